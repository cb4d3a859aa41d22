package recombine

import (
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

// shallow draws a sparse graph with unit weights, in several components.
func shallow(rng *rand.Rand, n int, directed bool) *graph.Graph {
	edges := make([]graph.Edge, 3*n/2)
	for i := range edges {
		edges[i] = graph.Edge{From: graph.Vertex(rng.IntN(n)), To: graph.Vertex(rng.IntN(1 + rng.IntN(n))), Weight: 1}
	}
	g, _ := graph.New(n, directed, edges)
	return g
}

func TestFloodsEqualTiles(t *testing.T) {
	for seed, n := range []int{400, 1100, 1700, 2600} {
		rng := rand.New(rand.NewPCG(uint64(seed), 0))
		g := shallow(rng, n, seed%2 == 0)
		tiles := simulate(t, g, Options{LaneBits: 16})
		if tiles.finish(); n < 500 {
			tiles.requireExact(oracle(g, false))
		}
		for _, keep := range []bool{false, true} {
			options := randomOptions(rng)
			options.Groups = 1 + seed/3
			options.LaneBits, options.Keep, options.Memory = 0, keep, []int64{0, 8 << 20}[seed/2]
			s := simulate(t, g, options)
			if s.round(); s.engines[0].tiles[0].phase != flooding {
				t.Fatalf("no flood on %d vertices with %+v", n, options)
			}
			if s.finish(); !maps.Equal(s.sums(), tiles.sums()) {
				t.Fatalf("floods differ from tiles on %d vertices with %+v", n, options)
			}
		}
	}
}

// A hub that all arcs enter makes the graph look shallow, though its one path is long.
func TestAFloodThatGoesTooDeepBecomesTiles(t *testing.T) {
	const n = 520
	var edges []graph.Edge
	for v := range graph.Vertex(n - 1) {
		edges = append(edges, graph.Edge{From: v + 1, To: 0, Weight: 1}, graph.Edge{From: v + 1, To: v, Weight: 1})
	}
	g, _ := graph.New(n, true, edges)
	truth := oracle(g, false)
	for _, keep := range []bool{false, true} {
		s := simulate(t, g, Options{Workers: 2, Keep: keep})
		if s.finish(); !s.engines[0].deep {
			t.Error("no flood went too deep")
		}
		s.requireExact(truth)
	}
}
