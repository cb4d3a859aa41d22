package closeness

import (
	"math"

	"github.com/tidegraph/tidegraph/graph"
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

// components returns the connected components of an undirected graph.
func components(g *graph.Graph) [][]graph.Vertex {
	var all [][]graph.Vertex
	marked, found := make([]bool, g.Bound()), make([]graph.Vertex, 0, g.NumVertices())
	for v := range graph.Vertex(g.Bound()) {
		if g.Has(v) && !marked[v] {
			start := len(found)
			found, _ = spread(g, v, Out, marked, found)
			all = append(all, found[start:])
		}
	}
	return all
}

// reachThroughHub counts what each vertex of a directed graph reaches, itself included,
// as far as budget allows; the other counts are 0. A vertex that reaches the hub reaches
// all that the hub does, so only the rest needs a search, and in most networks that is little.
func reachThroughHub(g *graph.Graph, direction Direction, budget int) []int {
	hub, most := graph.Vertex(0), math.MinInt
	for v := range graph.Vertex(g.Bound()) {
		out, _ := g.Out(v)
		in, _ := g.In(v)
		if paths := len(out) * len(in); paths > most {
			hub, most = v, paths
		}
	}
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
