// The race detector makes so many batches ten times slower, so make test runs them without it.

//go:build !race

package driver_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
)

func TestNoDriftAfterTenThousandBatches(t *testing.T) {
	const n, hub, far = 24, 24, 25
	for name, c := range map[string]struct {
		directed, whole bool
		weights         []float64
	}{
		"whole":   {false, true, []float64{0, 1, 1, 2, 7, 300}},
		"rounded": {true, false, []float64{0, 1.0 / 3, 0.1, math.Pi, 1e7 / 7}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(7, 2))
			var spokes changes
			for v := range graph.Vertex(n) {
				spokes = append(spokes, set(hub, v, c.weights[1]), set(v, hub, c.weights[2]))
			}
			heaviest := slices.Max(c.weights)
			scenes := []changes{
				ring(6, 0), {remove(hub)}, {set(3, far, heaviest), set(far, 3, heaviest)}, spokes, {remove(far)},
				slices.Concat(changes{remove(26), remove(27)}, path(26, 3, c.weights[1]), changes{set(9, 26, c.weights[3])}), {cut(9, 26)},
			}
			g := build(c.directed, ring(n, c.weights[1]), spokes)
			r := start(t, g, driver.Config{Method: driver.Cover})
			for i := range 10_000 {
				batch := churn(rng, g, n, 1+i%3, c.weights)
				if i%5 == 0 {
					batch = scenes[i/5%len(scenes)]
				}
				if line := r.absorb(batch...); line.Method != driver.Cover || line.Computed > 0 {
					t.Fatalf("batch %d was absorbed by %+v", i, line)
				}
				if i%101 == 0 {
					r.requireExact(1)
				}
			}
			r.requireExact(1)
			got, fresh := r.sums(), start(t, g, driver.Config{}).sums()
			for v := range graph.Vertex(g.Bound()) {
				if c.whole && g.Has(v) && got[v] != fresh[v] {
					t.Errorf("vertex %d has %+v, and afresh %+v", v, got[v], fresh[v])
				}
			}
		})
	}
}
