package sssp

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// pickParent gives v the first nearer vertex that leads to it, if there is one. Since that follows
// from the final distances and the order of the arcs, threads and timing have no say in it.
func (t *Tree) pickParent(v graph.Vertex) {
	t.parent[v] = t.firstTight(v, func(u graph.Vertex) bool { return t.distance[u] < t.distance[v] })
}

// resolveDoubts picks the parents that the scans could not be sure of.
func (t *Tree) resolveDoubts() {
	if doubtful := t.doubtful.Advance(); len(doubtful) > 0 {
		t.each(t.worth(len(doubtful), vertexGrain), len(doubtful), groupSize/2, func(_ *thread, lo, hi int) {
			for _, v := range doubtful[lo:hi] {
				t.pickParent(graph.Vertex(v))
			}
		})
	}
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

// adoptFound adopts the orphans that the threads have found, and returns their number.
func (t *Tree) adoptFound() int {
	first := t.threads[0]
	for _, own := range t.threads[1:] {
		first.found = append(first.found, own.found...)
	}
	t.adopt(first.found)
	return len(first.found)
}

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
