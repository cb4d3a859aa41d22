package driver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/recombine"
)

var weightSets = [][]float64{
	{1}, {1}, {1, 2, 3, 50, 100}, {0, 0, 1, 2}, {0.1, 0.25, 7.5}, {0.1, 0.3, 1.0 / 3}, {1, 250, 70000, 5e9}, {1e-20, 0.9, 1.1}, {1e-100, 1.0 / 7, 1e100},
}

func TestRandomSettingsUnderChurn(t *testing.T) {
	for seed := range uint64(60) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(seed, 1))
			n, weights, directed := []int{8, 40, 150, 300}[rng.IntN(4)], weightSets[rng.IntN(len(weightSets))], rng.IntN(2) == 0
			g := build(directed, []changes{scaleFree(t, n, directed, weights...), ring(graph.Vertex(n), weights[0]), nil}[rng.IntN(3)])
			r := start(t, g, driver.Config{Live: seed%2 == 0, Method: []string{"", driver.Cover, driver.Cover, driver.Tiles}[rng.IntN(4)], Options: recombine.Options{
				Workers: 1 + rng.IntN(3), Threads: 1 + rng.IntN(3), Groups: 1 + rng.IntN(3), Reverse: rng.IntN(2) == 0,
				Memory: []int64{0, 0, 1, 100_000}[rng.IntN(4)], Seed: seed,
			}})
			for range 12 {
				if rng.IntN(12) == 0 {
					weights = weightSets[rng.IntN(len(weightSets))]
				}
				r.send(churn(rng, g, n+3, []int{1, 2, 5, 90}[rng.IntN(4)], weights)...)
				if rng.IntN(2) == 0 {
					r.requireExact(1 + n/50)
				}
			}
			r.requireExact(1)
		})
	}
}

// partly returns a checkpoint of g in which only some targets are finished, worked out by the textbook algorithm.
func partly(g *graph.Graph, sampled, grouped []graph.Vertex) *recombine.Checkpoint {
	c := &recombine.Checkpoint{Fingerprint: g.Fingerprint(), Scale: 1, Finished: slices.Concat(sampled, grouped)}
	for i, targets := range [][]graph.Vertex{sampled, grouped} {
		c.Accounts[i] = dvr.Account{Targets: len(targets), Draws: len(targets), Tallies: make([]dvr.Tally, g.Bound())}
		for _, target := range targets {
			for v, d := range distancesTo(g, target) {
				tally := dvr.Tally{Reached: 1, Farness: [2]float64{d}, Longest: d, Moments: [3]float64{1, d, d * d}}
				if d > 0 {
					tally.Harmonic[0] = 1 / d
				}
				c.Accounts[i].Tallies[v].Add(&tally)
			}
		}
	}
	return c
}

func distancesTo(g *graph.Graph, target graph.Vertex) map[graph.Vertex]float64 {
	distances := map[graph.Vertex]float64{target: 0}
	for queue := []graph.Vertex{target}; len(queue) > 0; queue = queue[1:] {
		tails, weights := g.In(queue[0])
		for i, u := range tails {
			if old, met := distances[u]; !met || distances[queue[0]]+weights[i] < old {
				distances[u], queue = distances[queue[0]]+weights[i], append(queue, u)
			}
		}
	}
	return distances
}

func TestTheCoverPatchesOnlyWhatIsFinished(t *testing.T) {
	const n = 400
	for variant := range 8 {
		directed, weights := variant%2 == 1, [][]float64{{1}, {1, 2, 9}}[variant/2%2]
		rng, g := rand.New(rand.NewPCG(uint64(variant), 3)), build(directed, scaleFree(t, n, directed, weights...))
		var sampled, grouped []graph.Vertex
		for v := range graph.Vertex(n / 4) {
			sampled, grouped = append(sampled, 4*v), append(grouped, 4*v+1)
		}
		if variant >= 4 {
			slices.Reverse(sampled) // as in a checkpoint that does not say which targets are sampled
		}
		r := start(t, g, driver.Config{Method: driver.Cover, Options: recombine.Options{Workers: 2, Resume: partly(g, sampled, grouped)}})
		for range 4 {
			r.send(churn(rng, g, n+2, 6, weights)...)
			for v, e := range r.read().Estimates {
				if v := graph.Vertex(v); v%9 == 0 && g.Has(v) && (e.HarmonicMin > closeness.Dijkstra(g, v, closeness.Out).Harmonic*(1+1e-12) || math.IsNaN(e.Error)) {
					t.Errorf("variant %d: vertex %d is estimated as %+v", variant, v, e)
				}
			}
		}
		r.requireExact(1)
	}
}

func TestFloodsGiveWayToTilesOnALongPath(t *testing.T) {
	r := start(t, build(false, ring(400, 1)), driver.Config{Method: driver.Cover})
	r.absorb(cut(10, 11))
	r.requireExact(1)
}

func TestAHugeEccentricityShrinksByOne(t *testing.T) {
	r := start(t, build(false, changes{set(0, 1, 1e14), set(1, 2, 3), set(1, 3, 1)}), driver.Config{Method: driver.Cover})
	r.absorb(set(1, 2, 1))
	if got := r.sums()[0].Eccentricity; got != 1e14+1 {
		t.Errorf("the eccentricity is %f, want 1e14+1", got)
	}
}
