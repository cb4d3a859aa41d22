package bcc_test

import (
	"math/rand/v2"
	"testing"

	"github.com/tidegraph/tidegraph/algorithms/bcc"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

func ring(n int) *graph.Graph {
	var edges []graph.Edge
	for v := range n {
		edges = append(edges, graph.Edge{From: graph.Vertex(v), To: graph.Vertex((v + 1) % n)})
	}
	g, _ := graph.New(n, false, edges)
	return g
}

func TestALongCycleLosesAnEdge(t *testing.T) {
	const n = 50_000
	g := ring(n)
	b := bcc.New(g, bcc.Options{Strategy: shared.Update})
	before := b.NumBlocks()
	stats := b.Apply(g.Apply([]graph.Change{cut(1, 2)}, 1))
	if got := [4]int{before, b.NumBlocks(), b.NumCutVertices(), b.NumBridges()}; got != [4]int{1, n - 1, n - 2, n - 1} || stats.Recomputed {
		t.Errorf("got %v and %+v, want one block to become %d bridges by a repair", got, stats, n-1)
	}
}

func TestMixedBatches(t *testing.T) {
	for seed := range 60 {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		n := 5 + seed
		if seed < 4 {
			n = 1500
		}
		g := ring(n)
		if seed%5 == 0 { // dense enough for the parallel levels of the forest
			var chords []graph.Change
			for range 5 * n {
				chords = append(chords, join(graph.Vertex(r.IntN(n)), graph.Vertex(r.IntN(n))))
			}
			g.Apply(chords, 1)
		}
		b := bcc.New(g, bcc.Options{Threads: 4, Strategy: []shared.Strategy{shared.Update, shared.Update, shared.Auto, shared.Recompute}[seed%4]})
		for round := range 40 {
			var batch []graph.Change
			for e := range g.Edges() {
				if r.IntN(8) == 0 {
					batch = append(batch, graph.Change{Op: graph.DeleteEdge, From: e.From, To: e.To})
				}
			}
			for range r.IntN(2 + n*(1+seed%3)/5) {
				batch = append(batch, graph.Change{Op: graph.SetEdge, From: graph.Vertex(r.IntN(n + 3)), To: graph.Vertex(r.IntN(n + 3)), Weight: 1})
			}
			b.Apply(g.Apply(batch, 1))
			if err := b.Verify(); err != nil {
				t.Fatalf("seed %d, batch %d: %v", seed, round, err)
			}
		}
	}
}
