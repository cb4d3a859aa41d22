package sssp

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

var unreached = node{math.Float64bits(inf), graph.NoVertex}

// Apply absorbs the batch that the graph has just taken.
func (t *Tree) Apply(delta graph.Delta) Stats {
	s := t.options.Strategy
	fresh := t.width == 0 || s == shared.Recompute || s == shared.Auto && len(delta.Edges) > t.g.NumEdges()/16
	for len(t.nodes) < t.g.Bound() {
		t.nodes, t.counted = append(t.nodes, unreached), append(t.counted, inf)
	}
	t.frontier.Grow(len(t.nodes))
	t.touched.Grow(len(t.nodes))
	if fresh || !t.g.Has(t.source) && t.finite > 0 {
		for v := range t.nodes {
			t.nodes[v], t.counted[v] = unreached, inf
		}
		t.finite, t.farness, t.width, delta = 0, shared.Sum{}, t.chooseWidth(), graph.Delta{}
	}
	t.cut(delta.Edges)
	if t.g.Has(t.source) {
		t.offer(0, graph.NoVertex, t.source, 0)
	}
	t.relax()
	for edges := range slices.Chunk(delta.Edges, cmp.Or(max(0, t.options.SubBatch), math.MaxInt)) {
		shared.For(t.options.Threads, len(edges), 512, func(thread, lo, hi int) {
			for _, e := range edges[lo:hi] {
				t.offer(thread, e.From, e.To, t.Distance(e.From)+e.New)
				if !t.g.Directed() {
					t.offer(thread, e.To, e.From, t.Distance(e.To)+e.New)
				}
			}
		})
		t.relax()
	}
	for _, v := range t.touched.Advance() {
		if old := t.counted[v]; old < inf {
			t.finite--
			t.farness.Add(-old)
		}
		if t.counted[v] = t.Distance(graph.Vertex(v)); t.counted[v] < inf {
			t.finite++
			t.farness.Add(t.counted[v])
		}
	}
	return Stats{Recomputed: fresh}
}

// chooseWidth returns the mean weight over the mean degree, from a sample.
func (t *Tree) chooseWidth() float64 {
	sum, arcs, vertices := 0.0, 1.0, 1.0
	for v := 0; v < len(t.nodes); v += len(t.nodes)/1021 + 1 {
		_, weights := t.g.Out(graph.Vertex(v))
		for _, w := range weights {
			sum += w
		}
		arcs, vertices = arcs+float64(len(weights)), vertices+1
	}
	return cmp.Or(sum/arcs*vertices/arcs, 1)
}

// cut clears the subtrees below lengthened tree edges, and only then offers
// their vertices new parents, so that none can adopt its own descendant.
func (t *Tree) cut(edges []graph.EdgeChange) {
	shared.For(t.options.Threads, len(edges), 512, func(thread, lo, hi int) {
		for _, e := range edges[lo:hi] {
			if e.New > e.Old && t.Parent(e.To) == e.From {
				t.frontier.Mark(thread, uint32(e.To))
			} else if e.New > e.Old && !t.g.Directed() && t.Parent(e.From) == e.To {
				t.frontier.Mark(thread, uint32(e.From))
			}
		}
	})
	var all []uint32
	for level := t.frontier.Advance(); len(level) > 0; level = t.frontier.Advance() {
		all = append(all, level...)
		for _, v := range level {
			t.nodes[v] = unreached
			t.touched.Mark(0, v)
		}
		t.each(level, func(thread int, u graph.Vertex) {
			ends, _ := t.g.Out(u)
			for _, v := range ends {
				if t.nodes[v].parent == u {
					t.frontier.Mark(thread, uint32(v))
				}
			}
		})
	}
	t.each(all, func(thread int, v graph.Vertex) {
		ends, weights := t.g.In(v)
		for i, u := range ends {
			t.offer(thread, u, v, t.Distance(u)+weights[i])
		}
	})
}

func (t *Tree) each(vertices []uint32, body func(int, graph.Vertex)) {
	shared.For(t.options.Threads, len(vertices), 64, func(thread, lo, hi int) {
		for _, v := range vertices[lo:hi] {
			body(thread, graph.Vertex(v))
		}
	})
}

func (t *Tree) offer(thread int, u, v graph.Vertex, d float64) {
	if d < t.Distance(v) && t.lower(thread, u, v, d) {
		t.frontier.Mark(thread, uint32(v))
	}
}

// lower accepts only a strict gain, which keeps zero-weight cycles out of the tree.
func (t *Tree) lower(thread int, u, v graph.Vertex, d float64) bool {
	lock := &t.locks[int(v)%len(t.locks)]
	lock.Lock()
	defer lock.Unlock()
	if d >= t.Distance(v) {
		return false
	}
	t.nodes[v].parent = u
	atomic.StoreUint64(&t.nodes[v].bits, math.Float64bits(d))
	t.touched.Mark(thread, uint32(v))
	return true
}

// relax drains the frontier to a fixed point, nearest bucket first.
func (t *Tree) relax() {
	buckets := map[float64][]uint32{}
	var keys []float64 // falling
	for {
		for _, v := range t.frontier.Advance() {
			key := t.bucket(graph.Vertex(v))
			list, known := buckets[key]
			if !known {
				i, _ := slices.BinarySearchFunc(keys, key, func(a, b float64) int { return cmp.Compare(b, a) })
				keys = slices.Insert(keys, i, key)
			}
			buckets[key] = append(list, v)
		}
		if len(keys) == 0 {
			return
		}
		key := keys[len(keys)-1]
		keys = keys[:len(keys)-1]
		t.each(buckets[key], func(thread int, u graph.Vertex) {
			if t.bucket(u) == key {
				t.scan(thread, u, key, min(t.options.Asynchrony, 64))
			}
		})
		delete(buckets, key)
	}
}

func (t *Tree) bucket(v graph.Vertex) float64 { return math.Floor(t.Distance(v) / t.width) }

// scan relaxes the arcs of u, and follows gains within the bucket for so many levels.
func (t *Tree) scan(thread int, u graph.Vertex, key float64, levels int) {
	base := t.Distance(u)
	ends, weights := t.g.Out(u)
	for i, v := range ends {
		if d := base + weights[i]; d < t.Distance(v) && t.lower(thread, u, v, d) {
			if levels > 0 && t.bucket(v) == key {
				t.scan(thread, v, key, levels-1)
			} else {
				t.frontier.Mark(thread, uint32(v))
			}
		}
	}
}
