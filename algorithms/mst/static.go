package mst

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect the static cases of BenchmarkRMAT and BenchmarkGrid measure.
const (
	// A thread takes so many vertices, or edges to sort, at a time.
	vertexGrain, sortGrain = 2048, 1 << 13
	// digitBits is the width of a digit of the radix sort.
	digitBits = 11
	// The first round has a quota of one edge for each vertex, and one more for each spareShare vertices. It grows by
	// the factor quotaGrowth in each round.
	spareShare, quotaGrowth = 4, 2
	// A round takes all edges that are left if they exceed its quota by at most one in excessShare.
	excessShare = 2
	// A pivot is chosen from the edges of at most about pivotSamples vertices. The stride between them has the bits of
	// leastStride set, so it is odd.
	pivotSamples, leastStride = 2048, 15
)

// filterKruskal returns the edges of the minimum spanning forest (after Osipov, Sanders and
// Singler). Each round gathers the lightest edges that still join two trees and gives them to
// Kruskal's method. Most edges are inside a tree by their turn, and are never copied or sorted.
func filterKruskal(g *graph.Graph, threads int) []graph.Edge {
	n := g.Bound()
	trees := make(disjointSets, n)
	for v := range trees {
		trees[v] = graph.Vertex(v)
	}
	forest := make([]graph.Edge, 0, min(n, g.NumEdges()))
	for quota := n + n/spareShare + 1; ; quota *= quotaGrowth {
		pivot := choosePivot(g, trees, quota)
		for _, e := range sortByWeight(gather(g, trees, pivot, threads), threads) {
			if trees.union(e.From, e.To) {
				forest = append(forest, e)
			}
		}
		if pivot == afterAll || len(forest) == g.NumVertices()-1 {
			return forest
		}
		trees.flatten()
	}
}

// disjointSets is a serial union-find in which no vertex points to a higher one.
type disjointSets []graph.Vertex

// union is Rem's algorithm with splicing. It reports whether the sets were apart.
func (d disjointSets) union(u, v graph.Vertex) bool {
	for d[u] != d[v] {
		if d[u] < d[v] {
			u, v = v, u
		}
		next := d[u]
		d[u] = d[v]
		if next == u {
			return true
		}
		u = next
	}
	return false
}

// flatten points each vertex at the lowest of its set.
func (d disjointSets) flatten() {
	for v, p := range d {
		d[v] = d[p]
	}
}

// appendCrossing appends the edges from u to higher vertices of other trees, up to pivot.
// The sets must be flat.
func appendCrossing(list []graph.Edge, g *graph.Graph, trees disjointSets, u graph.Vertex, pivot graph.Edge) []graph.Edge {
	ends, weights := g.Out(u)
	own := trees[u]
	for i, v := range ends {
		if e := (graph.Edge{From: u, To: v, Weight: weights[i]}); u < v && !lighter(pivot, e) && trees[v] != own {
			list = append(list, e)
		}
	}
	return list
}

// choosePivot returns an edge that about quota crossing edges precede, or afterAll if there are
// not many more than that. A poor choice costs only time.
func choosePivot(g *graph.Graph, trees disjointSets, quota int) graph.Edge {
	if g.NumEdges() <= quota+quota/excessShare {
		return afterAll
	}
	var sample []graph.Edge
	stride := len(trees)/pivotSamples | leastStride
	for u := stride / 2; u < len(trees); u += stride {
		sample = appendCrossing(sample, g, trees, graph.Vertex(u), afterAll)
	}
	k := quota / stride
	if len(sample) <= k+k/excessShare {
		return afterAll
	}
	slices.SortFunc(sample, compareEdges)
	return sample[k]
}

// gather returns the crossing edges up to pivot, sorted by their ends.
func gather(g *graph.Graph, trees disjointSets, pivot graph.Edge, threads int) []graph.Edge {
	blocks := make([][]graph.Edge, (len(trees)+vertexGrain-1)/vertexGrain)
	buffers := make([][]graph.Edge, threads)
	shared.For(threads, len(blocks), 1, func(thread, lo, hi int) {
		for b := lo; b < hi; b++ {
			list := buffers[thread][:0]
			for u := b * vertexGrain; u < min((b+1)*vertexGrain, len(trees)); u++ {
				start := len(list)
				if list = appendCrossing(list, g, trees, graph.Vertex(u), pivot); len(list) > start+1 {
					slices.SortFunc(list[start:], compareEnds)
				}
			}
			blocks[b], buffers[thread] = slices.Clone(list), list
		}
	})
	return slices.Concat(blocks...)
}

// sortByWeight is a stable parallel radix sort that skips the bits in which all weights agree.
// It overwrites edges.
func sortByWeight(edges []graph.Edge, threads int) []graph.Edge {
	var varying uint64
	for _, e := range edges {
		varying |= weightKey(e.Weight) ^ weightKey(edges[0].Weight)
	}
	if varying == 0 {
		return edges
	}
	spare := make([]graph.Edge, len(edges))
	places := make([][1 << digitBits]int, min(threads, len(edges)/sortGrain+1))
	eachShare := func(body func(place *[1 << digitBits]int, share []graph.Edge)) {
		shared.For(threads, len(places), 1, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				body(&places[i], edges[i*len(edges)/len(places):(i+1)*len(edges)/len(places)])
			}
		})
	}
	for shift := 0; varying>>shift != 0; shift += digitBits {
		for varying>>shift&1 == 0 {
			shift++
		}
		clear(places)
		eachShare(func(place *[1 << digitBits]int, share []graph.Edge) {
			for _, e := range share {
				place[digitOf(e, shift)]++
			}
		})
		next := 0
		for d := range 1 << digitBits {
			for i := range places {
				places[i][d], next = next, next+places[i][d]
			}
		}
		eachShare(func(place *[1 << digitBits]int, share []graph.Edge) {
			for _, e := range share {
				d := digitOf(e, shift)
				spare[place[d]] = e
				place[d]++
			}
		})
		edges, spare = spare, edges
	}
	return edges
}

func digitOf(e graph.Edge, shift int) uint64 { return weightKey(e.Weight) >> shift % (1 << digitBits) }
