package mst

import (
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect the static cases of BenchmarkRMAT and BenchmarkGrid measure.
const (
	// A thread takes so many vertices at a time.
	vertexGrain = 2048
	// A graph with at least denseEdges edges for each vertex has light edges: about one in lightShare, but at most
	// lightPercent for a hundred vertices. That is usually enough for one tree to dominate.
	denseEdges, lightShare, lightPercent = 3, 10, 75
	// The first round has a quota of quotaPerTree edges for each tree, or of one edge in quotaShare if that is more.
	// It grows by the factor quotaGrowth in each round.
	quotaPerTree, quotaShare, quotaGrowth = 8, 32, 4
	// A round takes all edges that are left if they exceed its quota by at most one in excessShare.
	excessShare = 2
	// A round is planned from about sampledArcs arcs, but at most one in leastStep, of about sampledVertices vertices.
	sampledArcs, leastStep, sampledVertices = 1024, 61, 4096
)

// spanning computes the minimum spanning forest from scratch.
type spanning struct {
	contraction
	g    *graph.Graph
	tree []uint32 // by vertex, and below trees; vertices without edges may have any

	// These are found on the way, and spare the floors a pass over the graph.
	light     [][]graph.Edge // in a list for each thread
	lastLight graph.Edge     // the light edges are those up to this, and the rest with its weight and its lower end
	second    []grade        // of each vertex's second lightest edge
}

// span computes the forest of g. Only if asked does it leave the final numbers in tree.
//
// One pass gives every vertex its lightest edge, and lists the lightest edges of all. Borůvka's method joins the
// trees by those. Each round then gathers the lightest edges that still join two trees, as filter-Kruskal does
// (Osipov, Sanders and Singler). Most edges are inside a tree by their turn and are never copied, and the
// vertices of a dominant tree are not read again.
func span(g *graph.Graph, threads int, numbered bool) *spanning {
	n := boundOf(g)
	s := &spanning{contraction: contraction{threads: threads}, g: g, tree: huge.Make[uint32](n, n), lastLight: beforeAll}
	if g.NumEdges() >= denseEdges*g.Bound() {
		s.lastLight, _ = s.plan(lightQuota(g), func(v graph.Vertex) uint32 { return uint32(v) })
	}
	s.takeLightest()
	s.merge(s.lightCrossings())
	for quota := max(quotaPerTree*s.trees, g.NumEdges()/quotaShare); s.trees > 1; quota *= quotaGrowth {
		pivot, dominant := s.plan(quota, func(v graph.Vertex) uint32 { return s.tree[v] })
		lists := s.gather(pivot, dominant, quota)
		if pivot == afterAll && !numbered {
			s.contract(lists)
		} else {
			s.merge(lists)
		}
		if pivot == afterAll {
			break
		}
	}
	return s
}

func lightQuota(g *graph.Graph) int { return min(g.NumEdges()/lightShare, g.Bound()*lightPercent/100) }

// takeLightest starts the forest with the lightest edge of each vertex, and fills light and second.
func (s *spanning) takeLightest() {
	n := s.g.Bound()
	lightest := huge.Make[float64](n, n)
	lighterThanLast := math.Nextafter(s.lastLight.Weight, beforeAll.Weight)
	s.light, s.second = make([][]graph.Edge, s.threads), huge.Make[grade](n, n)
	shared.For(s.threads, n, vertexGrain, func(thread, lo, hi int) {
		light := s.light[thread]
		if light == nil && s.lastLight != beforeAll {
			light = huge.Make[graph.Edge](0, 2*lightQuota(s.g)/s.threads)
		}
		for v := graph.Vertex(lo); v < graph.Vertex(hi); v++ {
			ends, weights := s.g.Out(v)
			if len(ends) == 0 {
				s.tree[v], s.second[v] = uncounted, noGrade
				continue
			}
			u, w, second := lightestTwo(v, ends, weights)
			s.tree[v], lightest[v], s.second[v] = uint32(u), w, second
			if light == nil {
				continue
			}
			limit := s.lastLight.Weight
			if v > s.lastLight.From {
				limit = lighterThanLast
			}
			light = appendUpTo(light, v, ends, weights, limit)
		}
		s.light[thread] = light
	})
	s.edges = huge.Make[graph.Edge](0, min(n, s.g.NumEdges()))
	s.fuse(s.tree, func(vertices []uint32, edges []graph.Edge) {
		for i, v := range vertices {
			e := &edges[i]
			e.From, e.To, e.Weight = graph.Vertex(min(v, s.tree[v])), graph.Vertex(max(v, s.tree[v])), lightest[v]
		}
	})
}

// lightCrossings returns the light edges that join two trees.
func (s *spanning) lightCrossings() chunks {
	lists := make([][]crossing, len(s.light))
	shared.For(min(s.threads, len(s.tree)/vertexGrain+1), len(lists), 1, func(_, i, _ int) {
		list, kept := huge.Make[crossing](len(s.light[i]), len(s.light[i])), 0
		for j, e := range s.light[i] {
			c := &list[j]
			c.Edge, c.a, c.b = e, s.tree[e.From], s.tree[e.To]
		}
		for j := range list {
			crosses := oneIf(list[j].a != list[j].b)
			list[kept] = list[j]
			kept += crosses
		}
		lists[i] = list[:kept]
	})
	return chunksOf(lists...)
}

// merge is contract, and gives the vertices the new numbers of their trees.
func (s *spanning) merge(lists chunks) {
	before := s.trees
	merged := s.contract(lists)
	if s.trees == before {
		return
	}
	shared.For(s.threads, len(s.tree), 8*vertexGrain, func(_, lo, hi int) {
		for v := lo; v < hi; v++ {
			s.tree[v] = merged[s.tree[v]]
		}
	})
}

// plan returns an edge that about quota crossing edges precede, or afterAll if there are not many more than that.
// It also returns the tree that has most of the arcs, if one does. A poor choice of either costs only time.
func (s *spanning) plan(quota int, treeOf func(graph.Vertex) uint32) (pivot graph.Edge, dominant uint32) {
	stride := len(s.tree)/sampledVertices | 1
	step := max(2*s.g.NumEdges()/sampledArcs, leastStep)/stride + 1
	var sample []graph.Edge
	lead, i := 0, 0
	for u := stride / 2; u < len(s.tree); u += stride {
		ends, weights := s.g.Out(graph.Vertex(u))
		for ; i < len(ends); i += step {
			own := treeOf(graph.Vertex(u))
			if treeOf(ends[i]) != own {
				sample = append(sample, edgeOf(graph.Vertex(u), ends[i], weights[i]))
			}
			if lead == 0 || own == dominant { // Boyer and Moore's majority vote
				dominant, lead = own, lead+1
			} else {
				lead--
			}
		}
		i -= len(ends)
	}
	k := 2 * quota / (stride * step)
	if len(sample) <= k+k/excessShare {
		return afterAll, dominant
	}
	slices.SortFunc(sample, compareEdges)
	return sample[k], dominant
}

// gather returns the crossing edges up to pivot, of which it expects about quota.
func (s *spanning) gather(pivot graph.Edge, dominant uint32, quota int) chunks {
	lists, spares := make([][]crossing, s.threads), make([][]crossing, s.threads)
	shared.For(s.threads, len(s.tree), vertexGrain/8, func(thread, lo, hi int) {
		list, arcs := lists[thread], spares[thread][:0]
		if list == nil {
			list = huge.Make[crossing](0, min(2*quota, s.g.NumEdges()-len(s.edges))/s.threads)
		}
		for u := graph.Vertex(lo); u < graph.Vertex(hi); u++ {
			if s.tree[u] != dominant {
				arcs = s.appendArcs(arcs, u, pivot)
			}
		}
		lists[thread], spares[thread] = s.appendCrossings(list, arcs, dominant), arcs
	})
	return chunksOf(lists...)
}

// appendArcs appends the edges of u up to pivot, with the other end in place of its tree.
func (s *spanning) appendArcs(arcs []crossing, u graph.Vertex, pivot graph.Edge) []crossing {
	ends, weights := s.g.Out(u)
	for i, w := range weights[:len(ends)] {
		if w < pivot.Weight || w == pivot.Weight && !lighter(pivot, edgeOf(u, ends[i], w)) {
			arcs = append(arcs, crossing{})
			c := &arcs[len(arcs)-1]
			c.Edge, c.a, c.b = edgeOf(u, ends[i], w), s.tree[u], uint32(ends[i])
		}
	}
	return arcs
}

// appendCrossings appends those of the arcs from appendArcs that cross, each edge once. The arcs of dominant are not read.
func (s *spanning) appendCrossings(list, arcs []crossing, dominant uint32) []crossing {
	for i := range arcs { // a loop of its own, so that the cache misses overlap
		arcs[i].b = s.tree[arcs[i].b]
	}
	for i := range arcs {
		if c := &arcs[i]; c.a < c.b || c.b == dominant {
			list = append(list, *c)
		}
	}
	return list
}
