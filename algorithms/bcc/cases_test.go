package bcc_test

import (
	"math/rand/v2"
	"testing"

	"github.com/tidegraph/tidegraph/algorithms/bcc"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
	"github.com/tidegraph/tidegraph/shared"
)

var cut, join, path = graphtest.Cut, graphtest.Join, graphtest.PathEdges

func TestCases(t *testing.T) {
	for _, c := range []struct {
		name  string
		n     int
		edges []graph.Edge
		batch []graph.Change
		want  [3]int
	}{
		{"doubled row", 2, append(path(2), path(2)...), []graph.Change{join(1, 0)}, [3]int{1, 0, 1}},
		{"descendant back to the cut-off vertex", 5, path(5), []graph.Change{cut(1, 2), join(4, 2)}, [3]int{2, 0, 1}},
		{"only edge into a zero-weight cycle", 4, append(path(4), graph.Edge{From: 1, To: 3}), []graph.Change{cut(0, 1)}, [3]int{1, 0, 0}},
		{"long path", 1e4, path(1e4), []graph.Change{cut(5e3, 5e3+1)}, [3]int{9998, 9996, 9998}},
	} {
		g, _ := graph.New(c.n, false, c.edges)
		b := bcc.New(g, bcc.Options{Strategy: shared.Update})
		stats := b.Apply(g.Apply(c.batch, 1))
		if got := [3]int{b.NumBlocks(), b.NumCutVertices(), b.NumBridges()}; got != c.want || stats.Recomputed {
			t.Errorf("%s: got %v, %+v, want %v", c.name, got, stats, c.want)
		}
	}
}

// components counts the components left without a vertex and among the edges that keep admits.
func components(g *graph.Graph, without graph.Vertex, keep func(graph.Edge) bool) int {
	var sets shared.UnionFind
	sets.Reset(g.Bound())
	count := g.NumVertices()
	if g.Has(without) {
		count--
	}
	for e := range g.Edges() {
		if e.From != without && e.To != without && keep(e) && sets.Union(uint32(e.From), uint32(e.To)) {
			count--
		}
	}
	return count
}

func TestAgainstDefinitions(t *testing.T) {
	r, g := rand.New(rand.NewPCG(2, 2)), graphtest.Ring(16)
	b := bcc.New(g, bcc.Options{Strategy: shared.Update})
	churn := graphtest.Churn{Random: r, Bound: 20, Edges: 30}
	all := func(graph.Edge) bool { return true }
	for round := range 600 {
		// A vertex goes in every batch, which keeps the graph sparse and full of cut vertices.
		b.Apply(g.Apply(append(churn.Batch(g, 6), graphtest.Remove(graph.Vertex(r.IntN(20)))), 1))
		whole, forest := components(g, graph.NoVertex, all), 0
		for v := range graph.Vertex(20) {
			if b.IsCutVertex(v) != (components(g, v, all) > whole) {
				t.Fatalf("batch %d: vertex %d", round, v)
			}
		}
		for e := range g.Edges() {
			if b.InForest(e.From, e.To) {
				forest++
			}
			if b.IsBridge(e.From, e.To) != (components(g, graph.NoVertex, func(f graph.Edge) bool { return f != e }) > whole) {
				t.Fatalf("batch %d: edge %v", round, e)
			}
		}
		if forest != g.NumVertices()-whole || components(g, graph.NoVertex, func(e graph.Edge) bool { return b.InForest(e.From, e.To) }) != whole {
			t.Fatalf("batch %d: the forest does not span", round)
		}
	}
}
