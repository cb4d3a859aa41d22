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
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/recombine"
)

// roads returns two towns of long streets between a few crossings. If directed, one street in five is one-way.
func roads(directed bool, weights ...float64) (batch changes) {
	const side, street = 7, 13
	rng, next := rand.New(rand.NewPCG(1, 2)), graph.Vertex(2*side*side)
	pave := func(from, to graph.Vertex) {
		oneWay := rng.IntN(5) == 0
		for i := range street + 1 {
			ahead := to
			if i < street {
				ahead, next = next, next+1
			}
			if batch = append(batch, set(from, ahead, weights[rng.IntN(len(weights))])); directed && !oneWay {
				batch = append(batch, set(ahead, from, weights[rng.IntN(len(weights))]))
			}
			from = ahead
		}
	}
	for v := range graph.Vertex(2 * side * side) {
		if v%side > 0 {
			pave(v-1, v)
		}
		if v%(side*side) >= side {
			pave(v, v-side)
		}
	}
	return batch
}

func (r *rig) requireLayout(method string) {
	r.Helper()
	r.must(r.Settle(r.Context()))
	if got := r.driver.Layout(); got.Method != method {
		r.Fatalf("the layout is %+v, want %s", got, method)
	}
}

func TestRoadsAreSweptUnderChurn(t *testing.T) {
	for seed, weights := range weightSets[1:] {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng, directed := rand.New(rand.NewPCG(uint64(seed), 1)), seed%3 == 1
			g := build(directed, roads(directed, weights...))
			r := start(t, g, driver.Config{Live: seed%2 == 0, Method: []string{"", driver.Cover}[seed/2%2], Options: recombine.Options{
				Workers: 1 + rng.IntN(3), Threads: 1 + rng.IntN(2), Groups: recombine.AutoGroups, Reverse: rng.IntN(2) == 0,
			}})
			r.requireLayout(results.Sweeps)
			r.requireExact(211)
			for range 4 {
				if r.send(churn(rng, g, g.Bound()+1, 1+rng.IntN(3), weightSets[1+(seed+rng.IntN(2))%4])...); rng.IntN(2) == 0 {
					r.requireExact(211)
				}
			}
			if r.requireExact(97); r.Status().AllRounds > 0 {
				t.Errorf("the engines ran %d rounds", r.Status().AllRounds)
			}
		})
	}
}

func TestRoadsAreSweptBesideASeparateHub(t *testing.T) {
	g := build(false, roads(false, 1, 2, 3))
	hub := graph.Vertex(g.Bound())
	for leaf := range graph.Vertex(9) {
		g.Apply(changes{set(hub, hub+1+leaf, 1)}, 1)
	}
	start(t, g, driver.Config{Options: twoWorkers}).requireLayout(results.Sweeps)
}

func TestSweepsGiveTheSameBitsAsTheEngines(t *testing.T) {
	g := build(false, roads(false, 0.1, 0.25, 7.5))
	swept := start(t, g, driver.Config{Options: twoWorkers}).sums()
	for v, want := range start(t, g, driver.Config{Options: recombine.Options{Workers: 2}}).sums() {
		if swept[v] != want {
			t.Fatalf("vertex %d has %+v by sweeps, and %+v by the engines", v, swept[v], want)
		}
	}
}

func TestSweepsGiveWayWhenRoadsBecomeANetwork(t *testing.T) {
	g := build(false, roads(false, 1, 2, 3))
	r := start(t, g, driver.Config{Options: twoWorkers})
	r.requireLayout(results.Sweeps)
	r.send(scaleFree(t, g.Bound(), false, 40, 50)...)
	r.requireLayout(results.Engines)
	r.requireExact(211)
}

func TestSweepsGoOnFromACheckpointAndAfterALoss(t *testing.T) {
	g := build(false, roads(false, 1, 2, 3))
	r := start(t, g, driver.Config{Options: recombine.Options{Workers: 3, Groups: recombine.AutoGroups, Resume: partly(g, []graph.Vertex{3, 9, 500}, []graph.Vertex{4, 5})}})
	r.must(r.nodes[1].Close())
	r.requireLayout(results.Sweeps)
	r.requireExact(97)
}

// short returns a budget that is too short for the engines, and that has just ended.
func short() driver.Budget {
	return driver.Budget{Start: time.Now().Add(-time.Hour), End: time.Now().Add(-time.Nanosecond)}
}

func TestABudgetThatIsOverSkipsThePlanUntilItIsLongOver(t *testing.T) {
	g := build(false, scaleFree(t, large, false, 1))
	r := start(t, g, driver.Config{Budget: short(), Options: recombine.Options{Workers: 2, Groups: 1}})
	r.must(r.Pause(t.Context(), true))
	if layout, done := r.driver.Layout(), r.Status().TargetsDone; layout.Method != results.Sample || done == 0 || done == large {
		t.Errorf("the layout is %+v, with %d targets done", layout, done)
	}
	covered := 0
	for v, e := range r.read().Estimates[:100] {
		if want := closeness.WassermanFaust.Score(closeness.Dijkstra(g, graph.Vertex(v), closeness.Out), large); math.Abs(e.Closeness-want) <= e.Error {
			covered++
		}
	}
	if covered < 80 {
		t.Errorf("%d of 100 intervals hold the true closeness", covered)
	}
	r.send(set(1, large, 1))
	r.must(r.Pause(t.Context(), false))
	r.requireLayout(results.Engines)
	r.requireExact(131)
}
