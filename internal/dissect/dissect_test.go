package dissect

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRandomGraphsGetTheSameOrderOnAnyThreads(t *testing.T) {
	for seed := range uint64(24) {
		rng := rand.New(rand.NewPCG(seed, 2))
		g := grid(1+rng.IntN(40), 1+rng.IntN(30))
		if seed%2 == 0 {
			g = make(arcs, 1+rng.IntN(600))
		}
		g.withRandom(rng.IntN(1+len(g)*int(seed%5)), seed)
		order := g.order(t, Options{Seed: seed})
		g.eliminate(t, order)
		if threads := 2 + rng.IntN(5); !slices.Equal(order, g.order(t, Options{Seed: seed, Threads: threads})) {
			t.Errorf("seed %d: %d threads changed the order", seed, threads)
		}
	}
}
