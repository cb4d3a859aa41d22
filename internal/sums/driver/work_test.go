package driver_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/recombine"
	"github.com/tidegraph/tidegraph/shared"
)

const large = 3000

var twoWorkers = recombine.Options{Workers: 2, Groups: recombine.AutoGroups}

func (r *rig) requireCover(what string, line results.VersionCloseness, mostLanes int) {
	r.Helper()
	if line.Method != driver.Cover || line.Strategy != "update" || line.Computed > 0 || line.Lanes > mostLanes {
		r.Errorf("%s took %+v, want a cover of at most %d lanes", what, line, mostLanes)
	}
}

func TestSmallBatchesSearchFewLanes(t *testing.T) {
	const leaf = large
	for _, weights := range [][]float64{{1}, {1, 2, 3}, {1, 1.0 / 3}} {
		for _, directed := range []bool{false, true} {
			r := start(t, build(directed, scaleFree(t, large, directed, weights...)), driver.Config{Options: twoWorkers})
			r.requireCover("a new leaf", r.absorb(set(5, leaf, 1)), 12)
			r.requireCover("a lone vertex", r.absorb(graph.Change{Op: graph.AddVertex, From: leaf + 1}), 0)
			r.requireCover("a change that is taken back", r.absorb(cut(5, leaf), set(5, leaf, 1)), 0)
			r.requireCover("an edge on no shortest path", r.absorb(set(7, leaf, 99)), 8)
			r.requireExact(97)
		}
	}
}

func TestTheFarthestVertexLeavesWithoutASearchFromEveryone(t *testing.T) {
	for _, weight := range []float64{1, 2.0 / 3} {
		r := start(t, build(false, scaleFree(t, large, false, 1), path(large-1, 12, weight)), driver.Config{Options: twoWorkers})
		r.requireCover("the end of a tail", r.absorb(remove(large+10)), large/10)
		r.requireExact(31)
		r.requireCover("the rest of the tail", r.absorb(cut(large-1, large)), large/2)
		r.requireExact(31)
	}
}

func TestTheChoiceOfMethod(t *testing.T) {
	var shortcuts changes
	for v := range graph.Vertex(400) {
		shortcuts = append(shortcuts, set(large-1-v, 1000+v, 1))
	}
	for _, c := range []struct {
		config driver.Config
		batch  changes
		want   string
	}{
		{driver.Config{}, shortcuts, results.Restart},
		{driver.Config{Method: driver.Cover}, shortcuts, driver.Cover},
		{driver.Config{Method: driver.Tiles}, shortcuts, driver.Tiles},
		{driver.Config{Options: recombine.Options{Strategy: shared.Update}}, shortcuts, driver.Cover},
		{driver.Config{Options: recombine.Options{Strategy: shared.Recompute}}, shortcuts[:1], results.Restart},
		{driver.Config{Options: recombine.Options{Memory: 1}}, shortcuts[:1], results.Restart},
	} {
		r := start(t, build(false, scaleFree(t, large, false, 1)), c.config)
		if line := r.absorb(c.batch...); line.Method != c.want || (line.Computed > 0) != (c.want == results.Restart) {
			t.Errorf("with %+v got %+v, want %s", c.config, line, c.want)
		}
		r.requireExact(131)
	}
}

func TestTilesAreKeptOnlyWhileTheyPay(t *testing.T) {
	const side = 46
	r := start(t, build(false, grid(side)), driver.Config{Options: twoWorkers})
	kept := func() int { return r.driver.Layout().KeptTiles }
	if kept() > 0 {
		t.Error("the first computation keeps tiles")
	}
	for v := graph.Vertex(side * side / 2); r.absorb(cut(v, v+1)).Method != driver.Tiles; v += 3 {
		if v > side*side-9 {
			t.Fatal("single deletions from a grid never led to kept tiles")
		}
	}
	r.requireExact(53)
	if r.absorb(path(0, 200, 1)...); kept() > 0 {
		t.Error("tiles are still kept after a large batch")
	}
	r.requireExact(53)
}

func TestTheCoverNeedsOnlyTheSums(t *testing.T) {
	g := build(false, scaleFree(t, large, false, 1))
	first := start(t, g, driver.Config{Options: twoWorkers})
	first.must(first.Settle(t.Context()))
	first.must(first.Checkpoint(t.Context()))
	first.Close()

	r := start(t, g, driver.Config{Options: recombine.Options{Workers: 3, Resume: first.checkpoint}})
	r.requireCover("the first batch after resuming", r.absorb(set(1, large, 1)), 6)
	r.must(r.nodes[1].Close())
	r.requireCover("the first batch after a loss", r.absorb(set(2, large+1, 1)), 12)
	if r.requireExact(61); r.Status().AllRounds > 0 || r.Status().Losses != 1 {
		t.Errorf("%d rounds were run, and %d workers lost", r.Status().AllRounds, r.Status().Losses)
	}
}

func TestBatchesThatWaitAreTakenTogether(t *testing.T) {
	r := start(t, build(false, scaleFree(t, large, false, 1)), driver.Config{Options: twoWorkers})
	r.must(r.Settle(t.Context()))
	r.must(r.Pause(t.Context(), true))
	for v := range graph.Vertex(600) {
		r.send(set(v, 2000, 1), set(0, large, 1))
		r.send(remove(large), cut(v, 2000))
	}
	r.must(r.Pause(t.Context(), false))
	if r.requireExact(61); r.Status().Method != driver.Cover || r.Status().Lanes > large {
		t.Errorf("batches that nearly cancel took %+v", r.Status().Effort)
	}
}

func TestTheDefaultLayout(t *testing.T) {
	social := build(false, scaleFree(t, large, false, 1))
	for _, c := range []struct {
		graph  *graph.Graph
		memory int64
		groups int
		reason string
	}{
		{social, 0, 2, "no good cut"},
		{social, 3 << 20, 1, "memory"},
		{build(false, grid(60)), 0, 2, "without a cut"},
		{build(false, scaleFree(t, 500, false, 1)), 0, 1, "small"},
	} {
		options := twoWorkers
		options.Memory = c.memory
		r := start(t, c.graph, driver.Config{Options: options})
		r.requireLayout(results.Engines)
		if got := r.driver.Layout(); got.Groups != c.groups || !strings.Contains(got.Reason, c.reason) {
			t.Errorf("got %+v, want %d groups for the reason %q", got, c.groups, c.reason)
		}
	}
}

func TestACheckpointOutlastsAVertexThatCameAndWent(t *testing.T) {
	const n = 300
	g := build(false, scaleFree(t, n, false, 1))
	first := start(t, g, driver.Config{})
	first.absorb(set(0, n, 1), remove(n), set(1, n-1, 1))
	first.must(first.Checkpoint(t.Context()))
	first.Close()

	r := start(t, g, driver.Config{Options: recombine.Options{Resume: first.checkpoint}})
	if kept := r.driver.Kept(); kept != n {
		t.Errorf("%d targets were kept, want %d", kept, n)
	}
	r.absorb(set(2, n, 1))
	r.requireExact(1)
}

func TestCoversKeepThePlanUntilARestartNeedsAnother(t *testing.T) {
	const n = 100
	rng, g := rand.New(rand.NewPCG(1, 4)), build(false, scaleFree(t, n, false, 1))
	r := start(t, g, driver.Config{Method: driver.Cover})
	for range 30 {
		r.absorb(churn(rng, g, n, 60, []float64{1, 2})...)
	}
	if r.requireLayout(results.Engines); r.Status().Repartitions > 0 {
		t.Errorf("there have been %d repartitions", r.Status().Repartitions)
	}
}

func TestACoverThatEndsKeptTilesIsCalledOne(t *testing.T) {
	const side = 80
	r := start(t, build(false, grid(side)), driver.Config{Live: true, Options: twoWorkers})
	for v := graph.Vertex(side * side / 2); r.absorb(cut(v, v+1)).Method != driver.Tiles; v += 3 {
		if v > side*side-9 {
			t.Fatal("single deletions from a grid never led to kept tiles")
		}
	}
	r.requireCover("a path apart from the grid", r.absorb(path(side*side, 70, 1)...), side*side)
	r.requireExact(53)
}
