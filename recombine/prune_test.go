package recombine

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

func TestLeavingOutEdgesChangesNoDistance(t *testing.T) {
	for seed := range uint64(seeds(12)) {
		rng := rand.New(rand.NewPCG(seed, 3))
		const n = 120
		unit := []float64{1, 100, 1e-7}[seed%3]
		var edges []graph.Edge
		for range 8 * n {
			edges = append(edges, graph.Edge{From: graph.Vertex(rng.IntN(n)), To: graph.Vertex(rng.IntN(n)), Weight: float64(rng.IntN(100)) / unit})
		}
		g, _ := graph.New(n, seed%2 == 0, edges)
		g.Apply([]graph.Change{{Op: graph.RemoveVertex, From: 7}}, 1)
		options := Options{Workers: 2, Reverse: seed%4 == 0}
		s := simulate(t, g, options)
		if s.plan.omitted < g.NumEdges()/8 {
			t.Errorf("seed %d: only %d of %d edges were left out", seed, s.plan.omitted, g.NumEdges())
		}
		s.finish()
		s.requireExact(oracle(g, options.Reverse))

		// The edges that were left out are needed once the hubs are gone.
		var batch []graph.Change
		for _, hub := range largestHubs(g) {
			batch = append(batch, graph.Change{Op: graph.RemoveVertex, From: hub})
		}
		s.apply(batch...)
		s.finish()
		s.requireExact(oracle(g, options.Reverse))
	}
}

func TestAnEdgeThatTiesWithItsDetourStays(t *testing.T) {
	// Each heavy edge ties with the way round the other, so only one of them could go.
	g, _ := graph.New(3, false, []graph.Edge{{From: 0, To: 1, Weight: 0}, {From: 0, To: 2, Weight: 5}, {From: 1, To: 2, Weight: 5}})
	if s := simulate(t, g, Options{}); s.plan.omitted != 0 {
		t.Errorf("%d of %v were left out", s.plan.omitted, slices.Collect(g.Edges()))
	}
}
