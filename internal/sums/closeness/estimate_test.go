package closeness

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/recombine"
)

// enoughSeeds is the fewest runs from which coverage is judged.
const enoughSeeds = 12

var seeds = flag.Uint64("seeds", defaultSeeds(), "how many runs measure the coverage on each graph")

// defaultSeeds spares the race detector, which slows the engines tenfold, all but one run.
func defaultSeeds() uint64 {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return 1
	}
	return enoughSeeds
}

// estimate goes by the engines alone, or by nothing if there are no snapshots.
func estimate(g *graph.Graph, snapshots []*recombine.Snapshot, formula closeness.Formula, reverse bool, seed uint64) (_ []closeness.Estimate, err error) {
	empty := &table{measure: &Measure{Formula: formula, Seed: seed}}
	if reverse {
		empty.measure.Direction = closeness.In
	}
	snapshot := empty.Snapshot(g)
	if snapshots != nil {
		if snapshot, err = empty.SnapshotWith(g, snapshots); err != nil {
			return nil, err
		}
	}
	return snapshot(driver.Subject{Graph: g}).Table.Estimates, nil
}

// run takes two engines through all their rounds, and shows visit the snapshots
// at the start, whenever another of steps shares of the targets is finished, and at the end.
func run(t *testing.T, g *graph.Graph, options recombine.Options, steps int, visit func(step int, snapshots []*recombine.Snapshot)) {
	t.Helper()
	_, engines := start(t, g, options)
	follow(t, engines, steps, visit)
}

func start(t *testing.T, g *graph.Graph, options recombine.Options) (*recombine.Plan, []*recombine.Engine) {
	t.Helper()
	options.Workers = 2
	plan := recombine.NewPlan(g, options)
	a, b := cluster.Pipe()
	var engines []*recombine.Engine
	for worker, links := range [][]recombine.Link{{nil, a}, {b, nil}} {
		setup := plan.Setup(worker)
		setup.Window = min(setup.Window, 4) // else a small graph finishes all at once
		e, err := recombine.NewEngine(setup, 1, links)
		if err != nil {
			t.Fatal(err)
		}
		engines = append(engines, e)
	}
	return plan, engines
}

func follow(t *testing.T, engines []*recombine.Engine, steps int, visit func(step int, snapshots []*recombine.Snapshot)) {
	t.Helper()
	for shown := -1; ; {
		progress := engines[0].Progress()
		if step := steps * progress.TargetsDone / max(progress.Targets, 1); step > shown {
			shown = step
			visit(step, []*recombine.Snapshot{new(engines[0].Snapshot()), new(engines[1].Snapshot())})
		}
		if engines[0].Done() {
			return
		}
		var group errgroup.Group
		for _, e := range engines {
			group.Go(func() error {
				_, err := e.Round(0)
				return err
			})
		}
		if err := group.Wait(); err != nil {
			t.Fatal(err)
		}
	}
}

func build(t *testing.T, directed bool, generator func() (int, []graph.Edge, error)) *graph.Graph {
	t.Helper()
	n, edges, err := generator()
	if err != nil {
		t.Fatal(err)
	}
	g, _ := graph.New(n, directed, edges)
	return g
}

func scattered(n, m int, weights ...float64) func() (int, []graph.Edge, error) {
	return func() (int, []graph.Edge, error) {
		rng, edges := rand.New(rand.NewPCG(1, 2)), make([]graph.Edge, m)
		for i := range edges {
			edges[i] = graph.Edge{From: graph.Vertex(rng.IntN(n)), To: graph.Vertex(rng.IntN(n)), Weight: weights[rng.IntN(len(weights))]}
		}
		return n, edges, nil
	}
}

// truthOf returns the sums of every stride-th vertex.
func truthOf(g *graph.Graph, reverse bool, stride int) map[int]closeness.Sums {
	direction, truth := closeness.Out, map[int]closeness.Sums{}
	if reverse {
		direction = closeness.In
	}
	for v := 0; v < g.Bound(); v += stride {
		truth[v] = closeness.Dijkstra(g, graph.Vertex(v), direction)
	}
	return truth
}

const slack = 1e-9

func requireSound(t *testing.T, got closeness.Estimate, want closeness.Sums) {
	t.Helper()
	for _, x := range []float64{got.Closeness, got.Error, got.Harmonic, got.HarmonicMin, got.Reached, got.Farness, got.Eccentricity} {
		if !(x >= 0 && x <= math.MaxFloat64) {
			t.Fatalf("%+v has a number out of range", got)
		}
	}
	if got.Harmonic < got.HarmonicMin || got.HarmonicMin > want.Harmonic*(1+slack) || got.Eccentricity > want.Eccentricity*(1+slack) {
		t.Fatalf("%+v breaks a bound of %+v", got, want)
	}
}

// score follows the estimates that were not exact.
type score struct{ count, covered, miss, margin float64 }

func TestIntervalsCoverAndShrink(t *testing.T) {
	const steps = 5
	weights := generate.Weights{Min: 1, Max: 100}
	for name, g := range map[string]*graph.Graph{
		"scale-free":      build(t, false, generate.BarabasiAlbert{Vertices: 1000, Degree: 3, Weights: weights}.Generate),
		"flooded":         build(t, false, generate.BarabasiAlbert{Vertices: 3000, Degree: 2}.Generate),
		"mesh":            build(t, false, generate.Grid{Rows: 32, Cols: 32, Weights: weights}.Generate),
		"directed":        build(t, true, scattered(1500, 2800, 1, 2, 30)),
		"acyclic":         build(t, true, generate.Grid{Rows: 32, Cols: 32, Weights: weights}.Generate),
		"many components": build(t, false, scattered(2000, 1300, 1, 5, 50)),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			reverse := name == "directed"
			truth := truthOf(g, reverse, g.Bound()/100)
			var scores [steps + 1]score
			for seed := range *seeds {
				formula, floors := closeness.Formula(seed%3), map[int]float64{}
				options := recombine.Options{Seed: seed, Reverse: reverse, Keep: seed%2 == 0}
				if name != "flooded" {
					options.LaneBits = 64 // so that a small graph has many tiles
				}
				run(t, g, options, steps, func(step int, snapshots []*recombine.Snapshot) {
					estimates, err := estimate(g, snapshots, formula, reverse, seed)
					if err != nil {
						t.Fatal(err)
					}
					for v, sums := range truth {
						got, want := estimates[v], formula.Score(sums, g.NumVertices())
						requireSound(t, got, sums)
						if got.HarmonicMin < floors[v] {
							t.Fatalf("seed %d: harmonic_min of %d fell from %v to %v", seed, v, floors[v], got.HarmonicMin)
						}
						floors[v] = got.HarmonicMin
						miss, s := math.Abs(got.Closeness-want), &scores[step]
						if got.Error == 0 {
							if miss > slack*want {
								t.Fatalf("seed %d, step %d: vertex %d claims exactly %v, want %v", seed, step, v, got.Closeness, want)
							}
							continue
						}
						s.count, s.miss, s.margin = s.count+1, s.miss+miss/want, s.margin+got.Error/want
						if miss <= got.Error {
							s.covered++
						}
					}
				})
			}
			if scores[steps].count > 0 {
				t.Errorf("%v estimates have an error at the end", scores[steps].count)
			}
			if *seeds < enoughSeeds {
				return
			}
			var all score
			for step, s := range scores[:steps] {
				t.Logf("step %d: %.0f estimates, error %.4f, margin %.4f, coverage %.3f", step, s.count, s.miss/s.count, s.margin/s.count, s.covered/s.count)
				all.count, all.covered = all.count+s.count, all.covered+s.covered
			}
			// The errors of one run move together, so a few seeds leave coverage uncertain by several points.
			if coverage := all.covered / all.count; !(coverage >= 0.88) {
				t.Errorf("the intervals cover %.3f", coverage)
			}
			first, last := scores[0], scores[steps-1]
			if last.miss/last.count > 0.9*first.miss/first.count || last.margin/last.count > 0.9*first.margin/first.count {
				t.Errorf("the errors went from %+v only to %+v", first, last)
			}
		})
	}
}

func TestEstimatesFollowABatch(t *testing.T) {
	g := build(t, false, scattered(600, 1500, 1, 2, 30))
	plan, engines := start(t, g, recombine.Options{Keep: true, LaneBits: 64})
	follow(t, engines, 0, func(int, []*recombine.Snapshot) {})
	updates, ok := plan.Apply(g.Apply([]graph.Change{
		{Op: graph.RemoveVertex, From: 0}, {Op: graph.RemoveVertex, From: 1},
		{Op: graph.SetEdge, From: 2, To: 600, Weight: 3}, {Op: graph.AddVertex, From: 603},
	}, 1))
	if !ok {
		t.Fatal("the plan refused a small batch")
	}
	for worker, e := range engines {
		if err := e.Apply(updates[worker]); err != nil {
			t.Fatal(err)
		}
	}
	truth := truthOf(g, false, 1)
	follow(t, engines, 10, func(step int, snapshots []*recombine.Snapshot) {
		estimates, err := estimate(g, snapshots, closeness.WassermanFaust, false, 1)
		if err != nil {
			t.Fatal(err)
		}
		for v, sums := range truth {
			got, want := estimates[v], closeness.WassermanFaust.Score(sums, g.NumVertices())
			requireSound(t, got, sums)
			if math.Abs(got.Closeness-want) > 3*got.Error+slack*want || engines[0].Done() && got.Error > 0 {
				t.Fatalf("step %d: vertex %d has %+v, want closeness %v", step, v, got, want)
			}
		}
	})
}

func TestAwkwardGraphsGiveSoundEstimates(t *testing.T) {
	for _, weights := range [][]float64{{0}, {0, 0, 1}, {1e250}, {1e-250}, {1e-250, 1, 1e250}} {
		for _, n := range []int{1, 2, 40, 300} {
			for _, directed := range []bool{false, true} {
				g := build(t, directed, scattered(n, 2*n, weights...))
				truth := truthOf(g, false, 7)
				run(t, g, recombine.Options{}, 3, func(step int, snapshots []*recombine.Snapshot) {
					estimates, err := estimate(g, snapshots, closeness.Formula(step%3), false, 1)
					if err != nil {
						t.Fatal(err)
					}
					for v, sums := range truth {
						requireSound(t, estimates[v], sums)
					}
				})
			}
		}
	}
}

func TestNoSnapshotsAreLikeNothingFinished(t *testing.T) {
	g := build(t, false, scattered(300, 600, 1, 2))
	run(t, g, recombine.Options{}, 0, func(_ int, snapshots []*recombine.Snapshot) {
		want, _ := estimate(g, snapshots, closeness.Raw, false, 1)
		got, err := estimate(g, nil, closeness.Raw, false, 1)
		if err != nil || !slices.EqualFunc(got, want, func(a, b closeness.Estimate) bool { return a.Closeness == b.Closeness }) {
			t.Errorf("the estimates differ, with error %v", err)
		}
	})
}

func TestInconsistentSnapshotsAreRefused(t *testing.T) {
	type snapshots = []*recombine.Snapshot
	g := build(t, false, scattered(50, 100, 1))
	for name, spoil := range map[string]func(snapshots) snapshots{
		"one is missing":      func(s snapshots) snapshots { return s[:1] },
		"twice":               func(s snapshots) snapshots { return append(s, s[0]) },
		"another round":       func(s snapshots) snapshots { s[1].Strata[1].Finished++; return s },
		"too many draws":      func(s snapshots) snapshots { s[0].Strata[1].Draws++; s[1].Strata[1].Draws++; return s },
		"other targets":       func(s snapshots) snapshots { s[1].Strata[1].Targets++; return s },
		"harmonic not finite": func(s snapshots) snapshots { s[0].Strata[1].Moments[0].Harmonic = math.Inf(1); return s },
		"lacks bounds":        func(s snapshots) snapshots { s[0].HarmonicMin = nil; return s },
		"has sums for 0":      func(s snapshots) snapshots { s[0].Strata[0].Moments = nil; return s },
		"not finite":          func(s snapshots) snapshots { s[0].Strata[1].Moments[0].Farness = math.NaN(); return s },
	} {
		run(t, g, recombine.Options{}, 0, func(_ int, s snapshots) {
			if _, err := estimate(g, spoil(s), closeness.Raw, false, 1); !errors.Is(err, driver.ErrMisfit) {
				t.Errorf("%s: got %v", name, err)
			}
		})
	}
}
