package sssp

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// settle gives the touched vertices their parents, and brings the totals up to date.
func (t *Tree) settle(touched []uint32) {
	if len(touched) > len(t.distance)/mostCut {
		touched = t.inOrder(touched)
	}
	t.visitor(func(_ int, v graph.Vertex) {
		t.parent[v] = t.firstTight(v, func(u graph.Vertex) bool { return t.distance[u] < t.distance[v] })
	})(touched)
	var level []graph.Vertex
	for _, id := range touched {
		v := graph.Vertex(id)
		if old := t.counted[v]; old < inf {
			t.finite--
			t.farness.Add(-old)
		}
		if t.counted[v] = t.Distance(v); t.counted[v] < inf {
			t.finite++
			t.farness.Add(t.counted[v])
			if t.orphan(v) {
				level = append(level, v)
			}
		}
	}
	t.adopt(level)
}

// inOrder sorts many distinct vertices in linear time, so that memory is read from front to back.
func (t *Tree) inOrder(vertices []uint32) []uint32 {
	listed := make([]bool, len(t.distance))
	for _, v := range vertices {
		listed[v] = true
	}
	vertices = vertices[:0]
	for v, ok := range listed {
		if ok {
			vertices = append(vertices, uint32(v))
		}
	}
	return vertices
}

// firstTight returns the first eligible tail of an arc that gives v its distance, or NoVertex.
func (t *Tree) firstTight(v graph.Vertex, eligible func(graph.Vertex) bool) graph.Vertex {
	if d := t.Distance(v); d < inf {
		tails, weights := t.g.In(v)
		for i, u := range tails {
			if weights[i] <= d && t.Distance(u)+weights[i] == d && eligible(u) {
				return u
			}
		}
	}
	return graph.NoVertex
}

func (t *Tree) orphan(v graph.Vertex) bool { return t.parent[v] == graph.NoVertex && v != t.source }

// adopt finds parents for the vertices that no nearer vertex leads to, because they lie behind arcs of
// zero weight or too light to change a sum. Each takes one that is in the tree already, so no cycle forms.
func (t *Tree) adopt(orphans []graph.Vertex) {
	slices.Sort(orphans)
	var adopted []graph.Vertex
	for _, v := range orphans {
		if t.parent[v] = t.firstTight(v, func(u graph.Vertex) bool { return !t.orphan(u) }); !t.orphan(v) {
			adopted = append(adopted, v)
		}
	}
	for next := 0; next < len(adopted); next++ {
		u := adopted[next]
		heads, weights := t.g.Out(u)
		for i, v := range heads {
			if t.orphan(v) && t.Distance(u)+weights[i] == t.Distance(v) {
				t.parent[v], adopted = u, append(adopted, v)
			}
		}
	}
}
