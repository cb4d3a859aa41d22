package graph_test

import (
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

func TestACloneSharesNothing(t *testing.T) {
	const leaves = 1500 // make a hub, and more than one segment
	for _, directed := range []bool{false, true} {
		var star []graph.Edge
		batch := []graph.Change{{Op: graph.RemoveVertex, From: 7}}
		for v := graph.Vertex(8); v <= leaves; v++ {
			star = append(star, graph.Edge{From: 0, To: v, Weight: 2})
			batch = append(batch, graph.Change{Op: graph.SetEdge, From: v % 2 * (v + 1), To: v, Weight: 3})
			batch = append(batch, graph.Change{Op: graph.SetEdge, From: 0, To: leaves + v, Weight: 1})
		}
		g, _ := graph.New(leaves+1, directed, star)
		before, clone := slices.Collect(g.Edges()), g.Clone()
		clone.Apply(batch, 1)
		if !slices.Equal(slices.Collect(g.Edges()), before) || !g.Has(7) {
			t.Fatal("a change to the clone has reached the graph")
		}
		g.Apply(batch, 1)
		for e := range g.Edges() {
			tails, _ := clone.In(e.To)
			if weight, _ := clone.Weight(e.From, e.To); weight != e.Weight || !slices.Contains(tails, e.From) {
				t.Fatalf("the clone lacks %v", e)
			}
		}
		if clone.Fingerprint() != g.Fingerprint() || clone.NumEdges() != g.NumEdges() {
			t.Error("the same batch has made the two differ")
		}
	}
}
