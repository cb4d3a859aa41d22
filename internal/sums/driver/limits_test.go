package driver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	measure "github.com/tidegraph/tidegraph/internal/sums/closeness"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/internal/sums/planner"
	"github.com/tidegraph/tidegraph/recombine"
)

// lowLimits make a graph of a few hundred vertices take the paths of a large one.
var lowLimits = planner.Limits{
	SmallGraph: 50, LargeVertices: 200, LargeEdges: 1 << 20, ShallowSample: 32, DeepSample: 8,
	InterimShare: 0.1, JobPasses: 1, LeastRenewal: time.Millisecond,
}

// plain hides all that a measure need not have, so its targets are finished by searchers alone.
type plain struct{ driver.Measure[measure.Board] }

type plainSums struct{ driver.Sums[measure.Board] }

func (p plain) Empty() driver.Sums[measure.Board] { return plainSums{p.Measure.Empty()} }

func (p plain) Restore(g *graph.Graph) driver.Sums[measure.Board] {
	return plainSums{p.Measure.Restore(g)}
}

// requireSound holds the bounds of a fresh board against the textbook algorithm.
func (r *rig) requireSound(every int) {
	r.Helper()
	table := r.read()
	for v := graph.Vertex(0); int(v) < r.graph.Bound(); v += graph.Vertex(every) {
		if !r.graph.Has(v) {
			continue
		}
		got, want := table.Score(v), closeness.Dijkstra(r.graph, v, r.direction)
		if got.HarmonicMin > want.Harmonic*(1+1e-9) || got.Eccentricity > want.Eccentricity*(1+1e-9) || math.IsNaN(got.Error) {
			r.Fatalf("vertex %d of version %d is estimated as %+v, but has %+v", v, r.Status().Version, got, want)
		}
	}
}

func TestLowLimitsUnderChurnLossesAndPauses(t *testing.T) {
	for seed := range uint64(24) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(seed, 5))
			weights, directed := weightSets[rng.IntN(6)], rng.IntN(3) == 0
			g := build(directed, []changes{scaleFree(t, 500, directed, weights...), grid(22), ring(500, weights[len(weights)-1])}[seed%3])
			config := driver.Config{Live: seed%2 == 0, Remote: rng.IntN(2) == 0, Limits: lowLimits, Options: recombine.Options{
				Workers: 3, Threads: 1 + rng.IntN(2), Groups: recombine.AutoGroups, Reverse: rng.IntN(2) == 0, Seed: seed,
			}}
			config.Method = []string{"", "", driver.Cover}[rng.IntN(3)]
			if rng.IntN(4) == 0 {
				config.Budget = driver.Budget{Start: time.Now(), End: time.Now().Add(time.Duration(rng.IntN(50)) * time.Millisecond)}
			}
			r := newRig(t, g, config, func(m *measure.Measure) driver.Measure[measure.Board] {
				if seed%8 >= 6 {
					return plain{m}
				}
				return m
			})
			r.must(r.load())
			survivors := r.nodes
			for range 24 {
				time.Sleep(time.Duration(rng.IntN(3000)) * time.Microsecond)
				switch draw := rng.IntN(16); {
				case draw < 1:
					weights = weightSets[rng.IntN(6)]
				case draw < 7:
					r.send(churn(rng, g, g.Bound()+1, []int{1, 3, 20}[rng.IntN(3)], weights)...)
				case draw < 8 && len(survivors) > 1:
					r.must(survivors[0].Close())
					survivors = survivors[1:]
				case draw < 10:
					r.must(r.Pause(t.Context(), true))
					r.requireSound(97)
					r.must(r.Pause(t.Context(), false))
				case draw < 12:
					r.must(r.Checkpoint(t.Context()))
				case draw < 13:
					r.requireExact(97)
				case config.Live:
					_, err := r.driver.Latest(t.Context())
					r.must(err)
				}
			}
			r.requireExact(7)
			if seed%8 >= 6 && r.Status().AllRounds > 0 {
				t.Errorf("the engines ran %d rounds for a measure that cannot use them", r.Status().AllRounds)
			}
		})
	}
}

func TestALargeGraphHasASampleAndExactLeadersBeforeItsPlan(t *testing.T) {
	const n = 6000
	limits := lowLimits
	limits.ShallowSample = 512
	for _, directed := range []bool{false, true} {
		g := build(directed, scaleFree(t, n, directed, 1))
		planning := make(chan struct{})
		r := newRig(t, g, driver.Config{Options: twoWorkers, Limits: limits}, func(m *measure.Measure) driver.Measure[measure.Board] {
			return hooked{m, &hooks{led: func() { close(planning) }}}
		})
		r.must(r.driver.Sample(t.Context()))
		if layout, done := r.driver.Layout(), r.driver.Progress().TargetsDone; layout.Method != results.Sample || done != limits.ShallowSample {
			t.Fatalf("before there is a crew the layout is %+v, with %d targets done", layout, done)
		}
		r.must(r.load())
		<-planning
		r.must(r.Pause(t.Context(), true))
		table := r.read()
		for _, top := range table.Outline().Top {
			v, _ := r.names.Lookup(top.Vertex)
			if want := closeness.WassermanFaust.Score(closeness.Dijkstra(g, v, closeness.Out), n); top.Error != 0 || top.Closeness != want {
				t.Errorf("directed %v: a leader has %+v, want exactly %g", directed, top, want)
			}
		}
		r.must(r.Pause(t.Context(), false))
		r.requireLayout(results.Engines)
		r.requireExact(211)
	}
}

func TestRoadsAreSweptAgainAfterALoss(t *testing.T) {
	r := start(t, build(false, roads(false, 1, 2, 3)), driver.Config{Options: recombine.Options{Workers: 3, Groups: recombine.AutoGroups}})
	r.requireLayout(results.Sweeps)
	r.must(r.nodes[1].Close())
	for began := time.Now(); r.driver.Layout().Groups != 2; time.Sleep(time.Millisecond) {
		if time.Since(began) > time.Minute {
			t.Fatalf("after a loss the layout stays %+v", r.driver.Layout())
		}
	}
	r.requireLayout(results.Sweeps)
	r.absorb(cut(0, 98))
	r.requireExact(97)
}

func TestALossKeepsTheEnginesWorkUpToTheLastCheckpoint(t *testing.T) {
	const n = 5000
	r := start(t, build(false, scaleFree(t, n, false, 1, 1.0/3)), driver.Config{Options: twoWorkers})
	for r.Status().TargetsDone == 0 {
		time.Sleep(time.Millisecond)
	}
	r.must(r.Pause(t.Context(), true))
	r.must(r.Checkpoint(t.Context()))
	r.must(r.nodes[1].Close())
	for r.Status().Losses == 0 {
		time.Sleep(time.Millisecond)
	}
	r.requireSound(997)
	if kept, saved := r.driver.Kept(), len(r.checkpoint.Finished); kept != saved {
		t.Errorf("%d targets were kept, and the checkpoint has %d", kept, saved)
	}
	r.must(r.Pause(t.Context(), false))
	r.requireExact(211)
}

func TestSumsOfAnotherScaleJoinThoseOfTheEngines(t *testing.T) {
	g := build(false, scaleFree(t, 300, false, 0.5, 2))
	r := start(t, g, driver.Config{Options: recombine.Options{Resume: partly(g, []graph.Vertex{3, 9}, nil)}})
	r.requireExact(1)
}
