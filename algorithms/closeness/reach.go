package closeness

import (
	"math"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// spread appends to found the source and all that it reaches without entering
// a marked vertex, and marks them. It also returns the work that this took.
func spread(g *graph.Graph, source graph.Vertex, direction Direction, marked []bool, found []graph.Vertex) ([]graph.Vertex, int) {
	next, work := len(found), 0
	found, marked[source] = append(found, source), true
	for ; next < len(found); next++ {
		ends, _ := direction.arcs(g, found[next])
		work += 1 + len(ends)
		for _, v := range ends {
			if !marked[v] {
				marked[v], found = true, append(found, v)
			}
		}
	}
	return found, work
}

// components returns the connected components of an undirected graph. Joining each vertex to one
// neighbour makes most of a large component, whose other edges then need no look.
func components(g *graph.Graph, threads int) [][]graph.Vertex {
	var sets shared.UnionFind
	sets.Reset(g.Bound())
	join := func(most int, skipped func(v uint32) bool) {
		shared.For(threads, g.Bound(), grain, func(_, lo, hi int) {
			for v := uint32(lo); v < uint32(hi); v++ {
				if skipped(v) {
					continue
				}
				ends, _ := g.Out(graph.Vertex(v))
				for _, u := range ends[:min(len(ends), most)] {
					sets.Union(v, uint32(u))
				}
			}
		})
	}
	hub := uint32(hubOf(g))
	join(1, func(uint32) bool { return false })
	join(math.MaxInt, func(v uint32) bool { return sets.Find(v) == sets.Find(hub) })

	var all [][]graph.Vertex
	index := make([]int32, g.Bound()) // by the least member
	for v := range graph.Vertex(g.Bound()) {
		if !g.Has(v) {
			continue
		}
		least := sets.Find(uint32(v))
		if least == uint32(v) {
			index[v], all = int32(len(all)), append(all, nil)
		}
		all[index[least]] = append(all[index[least]], v)
	}
	return all
}

// hubOf returns the vertex that the most paths of two arcs lead through.
func hubOf(g *graph.Graph) graph.Vertex {
	hub, most := graph.Vertex(0), math.MinInt
	for v := range graph.Vertex(g.Bound()) {
		out, _ := g.Out(v)
		in, _ := g.In(v)
		if paths := len(out) * len(in); paths > most {
			hub, most = v, paths
		}
	}
	return hub
}

// reachThroughHub counts what each vertex of a directed graph reaches, itself included,
// as far as budget allows; the other counts are 0. A vertex that reaches the hub reaches
// all that the hub does, so only the rest needs a search, and in most networks that is little.
func reachThroughHub(g *graph.Graph, direction Direction, budget int) []int {
	hub := hubOf(g)
	reach, marked := make([]int, g.Bound()), make([]bool, g.Bound())
	upstream, _ := spread(g, hub, direction.opposite(), marked, nil)
	clear(marked)
	found, _ := spread(g, hub, direction, marked, nil)
	downstream := len(found)
	for _, v := range upstream {
		switch {
		case marked[v]:
			reach[v] = downstream
		case budget > 0:
			var work int
			found, work = spread(g, v, direction, marked, found[:0])
			reach[v], budget = downstream+len(found), budget-work
			for _, u := range found {
				marked[u] = false
			}
		}
	}
	return reach
}
