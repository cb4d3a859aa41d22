//go:build !race

package driver_test

import (
	"math"
	"strconv"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/recombine"
)

const huge = 1 << 16

func (r *rig) pauseWhen(reached func() bool) {
	r.Helper()
	for !reached() {
		time.Sleep(time.Millisecond)
	}
	r.must(r.Pause(r.Context(), true))
}

func TestLargeGraphsHaveExactLeadersBeforeTheirPlan(t *testing.T) {
	for _, directed := range []bool{false, true} {
		g := build(directed, scaleFree(t, huge, directed, 1))
		r := start(t, g, driver.Config{Options: twoWorkers})
		r.pauseWhen(func() bool { return r.driver.Layout().Method == results.Engines })
		table := r.read()
		outline := table.Outline()
		for _, top := range outline.Top {
			v, _ := strconv.Atoi(top.Vertex)
			if want := closeness.WassermanFaust.Score(closeness.Dijkstra(g, graph.Vertex(v), closeness.Out), huge); top.Error != 0 || top.Closeness != want {
				t.Errorf("directed %v: a leader has %+v, want exactly %g", directed, top, want)
			}
		}
		if m := outline.Membership; table.Estimates == nil || m.Contenders > 0 || m.Confidence < 0.95 {
			t.Errorf("directed %v: the ranking's membership is %+v after %d targets", directed, m, r.Status().TargetsDone)
		}

		best, _ := strconv.Atoi(outline.Top[0].Vertex)
		r.send(set(graph.Vertex(best), huge, 1))
		r.must(r.Pause(t.Context(), false))
		r.pauseWhen(func() bool { return r.Status().TargetsDone > 0 })
		want := closeness.Dijkstra(g, graph.Vertex(best), closeness.Out)
		if got := r.read().Score(graph.Vertex(best)); got.Error == 0 && got.Farness != want.Farness {
			t.Errorf("directed %v: after a batch the first leader claims exactly %+v, but has %+v", directed, got, want)
		}
	}
}

func TestLargeClustersCarryOnTheSample(t *testing.T) {
	g := build(false, scaleFree(t, 4*huge, false, 1, 2, 3))
	budget := driver.Budget{Start: time.Now(), End: time.Now().Add(3 * time.Second)}
	r := start(t, g, driver.Config{Remote: true, Budget: budget, Options: recombine.Options{Workers: 3, Threads: 1, Groups: 1}})
	r.pauseWhen(func() bool { return r.Status().TargetsDone > 1500 || time.Now().After(budget.End) })
	table, done := r.read(), r.Status().TargetsDone
	for v := graph.Vertex(0); v < 4*huge; v += huge {
		got, want := table.Score(v), closeness.Dijkstra(g, v, closeness.Out)
		if share := got.HarmonicMin / want.Harmonic * 4 * huge / float64(done); math.Abs(got.Farness/want.Farness-1) > 0.05 || got.Error > 0 && math.Abs(share-1) > 0.1 {
			t.Errorf("after %d targets vertex %d has %+v, want about %+v", done, v, got, want)
		}
	}
}
