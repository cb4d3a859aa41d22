package sssp

import (
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect suite updaters measures.
const (
	// Relaxing never costs more than the static algorithm, so Auto only limits what comes on top:
	// it starts over when a batch changes more than one edge in mostChanged, or cuts off more
	// than one reached vertex in mostCut.
	mostChanged = 16
	mostCut     = 12
	// smallWork is a number of edges or vertices that is always repaired.
	smallWork = 256

	// A thread takes so many edges or vertices at a time.
	edgeGrain   = 512
	vertexGrain = 128
)

// Apply absorbs the batch that the graph has just taken.
func (t *Tree) Apply(delta graph.Delta) Stats {
	t.grow()
	limit := math.MaxInt
	if t.options.Strategy == shared.Auto {
		limit = t.finite/mostCut + smallWork
	}
	large := t.options.Strategy == shared.Auto && len(delta.Edges) > t.g.NumEdges()/mostChanged+smallWork
	if large || t.options.Strategy == shared.Recompute || !t.cut(delta.Edges, limit) {
		t.build()
		return Stats{Recomputed: true}
	}
	if t.g.NumEdges() > rechooseGrowth*t.buckets.edges {
		t.buckets.chooseWidth(t.g)
	}
	t.offerSource()
	for edges := delta.Edges; ; {
		size := len(edges)
		if t.options.SubBatch > 0 {
			size = min(size, t.options.SubBatch)
		}
		t.offerEdges(edges[:size])
		t.relax()
		if edges = edges[size:]; len(edges) == 0 {
			break
		}
	}
	t.settle(t.touched.Advance())
	return Stats{}
}

func (t *Tree) grow() {
	if missing := t.g.Bound() - len(t.distance); missing > 0 {
		t.distance = append(t.distance, slices.Repeat([]uint64{unreached}, missing)...)
		t.parent = append(t.parent, slices.Repeat([]graph.Vertex{graph.NoVertex}, missing)...)
		t.counted = append(t.counted, slices.Repeat([]float64{inf}, missing)...)
	}
	t.frontier.Grow(len(t.distance))
	t.touched.Grow(len(t.distance))
}

// build is the static algorithm.
func (t *Tree) build() {
	t.frontier.Advance()
	t.touched.Advance()
	for v := range t.distance {
		t.distance[v], t.parent[v], t.counted[v] = unreached, graph.NoVertex, inf
	}
	t.finite, t.farness = 0, shared.Sum{}
	t.buckets.chooseWidth(t.g)
	t.offerSource()
	t.relax()
	t.settle(t.touched.Advance())
}

// cut clears the subtrees below lengthened tree edges, and only then offers their vertices
// new distances, so that none can rest on its own descendant. It gives up beyond limit vertices.
func (t *Tree) cut(edges []graph.EdgeChange, limit int) bool {
	if !t.g.Has(t.source) && t.Distance(t.source) == 0 {
		t.frontier.Mark(0, uint32(t.source))
	}
	shared.For(t.options.Threads, len(edges), edgeGrain, func(thread, lo, hi int) {
		for _, e := range edges[lo:hi] {
			if e.New > e.Old && t.parent[e.To] == e.From {
				t.frontier.Mark(thread, uint32(e.To))
			} else if e.New > e.Old && !t.g.Directed() && t.parent[e.From] == e.To {
				t.frontier.Mark(thread, uint32(e.From))
			}
		}
	})
	var all []uint32
	markChildren := t.visitor(func(thread int, u graph.Vertex) {
		ends, _ := t.g.Out(u)
		for _, v := range ends {
			if t.parent[v] == u {
				t.frontier.Mark(thread, uint32(v))
			}
		}
	})
	for level := t.frontier.Advance(); len(level) > 0; level = t.frontier.Advance() {
		if all = append(all, level...); len(all) > limit {
			return false
		}
		for _, v := range level {
			t.distance[v], t.parent[v] = unreached, graph.NoVertex
			t.touched.Mark(0, v)
		}
		markChildren(level)
	}
	// Offers come only from outside the subtrees. Those from inside would be long detours.
	t.visitor(func(thread int, v graph.Vertex) {
		best := inf
		tails, weights := t.g.In(v)
		for i, u := range tails {
			if t.parent[u] != graph.NoVertex || u == t.source {
				best = min(best, t.Distance(u)+weights[i])
			}
		}
		t.offer(thread, v, best)
	})(all)
	return true
}

// visitor returns a function that calls visit for each of some vertices, in parallel if they are many.
func (t *Tree) visitor(visit func(thread int, v graph.Vertex)) func([]uint32) {
	var vertices []uint32
	body := func(thread, lo, hi int) {
		for _, v := range vertices[lo:hi] {
			visit(thread, graph.Vertex(v))
		}
	}
	return func(list []uint32) {
		vertices = list
		shared.For(t.options.Threads, len(list), vertexGrain, body)
	}
}

func (t *Tree) offerSource() {
	if t.g.Has(t.source) {
		t.offer(0, t.source, 0)
	}
}

func (t *Tree) offerEdges(edges []graph.EdgeChange) {
	shared.For(t.options.Threads, len(edges), edgeGrain, func(thread, lo, hi int) {
		for _, e := range edges[lo:hi] {
			if e.New > e.Old {
				continue
			}
			t.offer(thread, e.To, t.Distance(e.From)+e.New)
			if !t.g.Directed() {
				t.offer(thread, e.From, t.Distance(e.To)+e.New)
			}
		}
	})
}
