package mst

import (
	"fmt"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// Verify checks the edges, the totals and the trees against a serial run of Borůvka's method on
// the graph, and describes the first difference.
func (f *Forest) Verify() error {
	want, component := boruvka(f.g)
	got := slices.Collect(f.Edges())
	if len(got) != len(want) {
		return fmt.Errorf("mst: the forest has %d edges, want %d", len(got), len(want))
	}
	var weight shared.Sum
	for i, e := range want {
		if got[i] != e {
			return fmt.Errorf("mst: edge %d of the forest is %v, want %v", i, got[i], e)
		}
		weight.Add(e.Weight)
	}
	if f.Weight() != weight.Value() {
		return fmt.Errorf("mst: the forest weighs %v, want %v", f.Weight(), weight.Value())
	}
	for v := range graph.Vertex(f.g.Bound()) {
		if !f.g.Has(v) {
			continue
		}
		if root := f.Tree(v); root == graph.NoVertex || component[root] != component[v] || root != f.Tree(component[v]) {
			return fmt.Errorf("mst: the tree of vertex %d, with root %d, is not its component", v, root)
		}
	}
	return nil
}

// boruvka returns the forest of g sorted by ends, and for each vertex one that names its component.
func boruvka(g *graph.Graph) (forest []graph.Edge, component []graph.Vertex) {
	component = make([]graph.Vertex, g.Bound())
	for v := range component {
		component[v] = graph.Vertex(v)
	}
	find := func(v graph.Vertex) graph.Vertex {
		for component[v] != v {
			component[v] = component[component[v]]
			v = component[v]
		}
		return v
	}
	best := make([]graph.Edge, g.Bound())
	for before := -1; before < len(forest); {
		before = len(forest)
		for v := range best {
			best[v], component[v] = afterAll, find(graph.Vertex(v))
		}
		for e := range g.Edges() {
			a, b := component[e.From], component[e.To]
			if a != b && lighter(e, best[a]) {
				best[a] = e
			}
			if a != b && lighter(e, best[b]) {
				best[b] = e
			}
		}
		for _, e := range best {
			if a, b := find(e.From), find(e.To); a != b {
				component[a] = b
				forest = append(forest, e)
			}
		}
	}
	slices.SortFunc(forest, compareEnds)
	return forest, component
}
