package cc

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
	"github.com/tidegraph/tidegraph/shared"
)

// costs takes Auto and Update through the batches. It returns the mean work of each in builds, and how often Auto built.
func costs(t *testing.T, g *graph.Graph, batches [][]graph.Change) (automatic, forced float64, rebuilt int) {
	t.Helper()
	a, u := New(g, Options{}), New(g, updating)
	for _, batch := range batches {
		delta := g.Apply(batch, 1)
		if a.Apply(delta).Recomputed {
			rebuilt++
		}
		u.Apply(delta)
		whole := float64(a.buildWork()) * float64(len(batches))
		automatic, forced = automatic+float64(a.Spent())/whole, forced+float64(u.Spent())/whole
		if a.Count() != u.Count() {
			t.Fatalf("Auto has %d components, and Update %d", a.Count(), u.Count())
		}
	}
	for _, c := range []*Components{a, u} {
		if err := c.Verify(); err != nil {
			t.Fatal(err)
		}
	}
	t.Logf("Auto costs %.4f builds with %d rebuilt, and Update %.4f", automatic, rebuilt, forced)
	return automatic, forced, rebuilt
}

// wantRepairs fails unless every batch is repaired, for at most so many builds in the mean.
func wantRepairs(t *testing.T, g *graph.Graph, batches [][]graph.Change, builds float64) {
	t.Helper()
	if automatic, forced, rebuilt := costs(t, g, batches); rebuilt > 0 || max(automatic, forced) > builds {
		t.Errorf("want only repairs, of at most %g builds", builds)
	}
}

// closures returns batches that each close some edges, and reopen those of the batch before.
func closures(g *graph.Graph, size, count int) [][]graph.Change {
	edges, random := slices.Collect(g.Edges()), rand.New(rand.NewPCG(1, 2))
	batches := make([][]graph.Change, count+1)
	for i := range count {
		for range size {
			e := edges[random.IntN(len(edges))]
			batches[i], batches[i+1] = append(batches[i], cut(e.From, e.To)), append(batches[i+1], set(e.From, e.To))
		}
	}
	return batches
}

func TestWorkOnAPath(t *testing.T) {
	const n, few = 10_000, 100
	c := New(graphtest.Path(n), updating)
	for _, step := range []struct {
		change        graph.Change
		count, visits int
	}{
		{cut(20, 21), 2, 2 * few}, // the root is on the smaller side
		{set(20, 21), 1, few},
		{cut(n-11, n-10), 2, few},
		{set(n-11, n-10), 1, few},
		{set(n/2-3, n/2+3), 1, 4},
		{cut(n/2, n/2+1), 1, few},
		{set(0, n-1), 1, 4},
		{cut(n/4, n/4+1), 1, 4 * n},
		{cut(n/8, n/8+1), 2, n},
	} {
		if apply(c, step.change); c.Count() != step.count || int(c.Spent()/visitWork) > step.visits {
			t.Fatalf("%+v: %d components for the work of %d visits", step, c.Count(), c.Spent()/visitWork)
		}
	}
	if err := c.Verify(); err != nil {
		t.Fatal(err)
	}
}

// roads returns a grid whose edges are chains, so every way around is long.
func roads(t *testing.T, side, chain int) *graph.Graph {
	var edges []graph.Edge
	next := graph.Vertex(side * side)
	for e := range graphtest.Generated(t, generate.Grid{Rows: side, Cols: side}).Edges() {
		for range chain {
			edges = append(edges, graph.Edge{From: e.From, To: next})
			e.From, next = next, next+1
		}
		edges = append(edges, e)
	}
	g, _ := graph.New(int(next), false, edges)
	return g
}

func TestRoadClosures(t *testing.T) {
	g := roads(t, 20, 25)
	wantRepairs(t, g, closures(g, 10, 30), 0.2)
}

func TestToggledBridge(t *testing.T) {
	n, edges, _ := generate.RMAT{Scale: 13}.Generate()
	more, side, _ := generate.RMAT{Scale: 7}.Generate()
	for _, e := range side {
		edges = append(edges, graph.Edge{From: e.From + graph.Vertex(n), To: e.To + graph.Vertex(n)})
	}
	u, v := edges[0].From, edges[len(edges)-1].From
	g, _ := graph.New(n+more, false, append(edges, graph.Edge{From: u, To: v}))
	wantRepairs(t, g, slices.Repeat([][]graph.Change{{cut(u, v)}, {set(u, v)}}, 10), 0.05)
}

func TestGrowingPath(t *testing.T) {
	const n = 10_000
	var batches [][]graph.Change
	for v := range graph.Vertex(20) {
		batches = append(batches, []graph.Change{set(n+v-1, n+v)})
	}
	wantRepairs(t, graphtest.Path(n), batches, 0.001)
}

func TestManyShortRepairs(t *testing.T) {
	const n, tails = 20_000, 300
	var grow, prune []graph.Change
	for v := range graph.Vertex(tails) {
		grow = append(grow, set(v, n+2*v), set(n+2*v, n+2*v+1))
		prune = append(prune, cut(v, n+2*v))
	}
	c := New(graphtest.Path(n), Options{})
	apply(c, grow...)
	if stats := apply(c, prune...); stats.Recomputed || stats.Unsafe != tails || c.Count() != tails+1 {
		t.Errorf("%+v, %d components", stats, c.Count())
	}
}

func TestFailingRing(t *testing.T) {
	const n = 20_000
	var batches [][]graph.Change
	for i := range graph.Vertex(10) {
		v := (i*7919 + 1000) % (n - 1)
		batches = append(batches, []graph.Change{cut(v, v+1)}, []graph.Change{set(v, v+1)})
	}
	if automatic, forced, _ := costs(t, graphtest.Ring(n), batches); forced > 0.75 || automatic > 1.5*forced {
		t.Error("a way around the ring costs too much")
	}
}

// Each batch moves so many cuts of a ring that its repair costs more than a build. The last is small.
func TestAutoGivesUpCostlyBatches(t *testing.T) {
	const n = 6000
	g := graphtest.Ring(n)
	batches := append(closures(g, n/14, 12), []graph.Change{set(0, 2)})
	automatic, forced, rebuilt := costs(t, g, batches)
	if automatic > 1.4 || automatic >= forced || rebuilt == 0 || rebuilt == len(batches) {
		t.Error("Auto should have stayed near the cost of building")
	}
}

// A search of either clique looks at all its arcs, and a build at few of them.
func TestAutoAbandonsLongSearches(t *testing.T) {
	const size = 300
	edges := []graph.Edge{{From: 0, To: size}}
	for v := range graph.Vertex(size) {
		for u := range v {
			edges = append(edges, graph.Edge{From: u, To: v}, graph.Edge{From: size + u, To: size + v})
		}
	}
	g, _ := graph.New(2*size, false, edges)
	c := New(g, Options{})
	if !apply(c, cut(0, size)).Recomputed || c.Count() != 2 || !apply(c, set(0, size)).Recomputed || apply(c, cut(1, 2)).Recomputed {
		t.Error("only the short repair should have been finished")
	}
	if err := c.Verify(); err != nil {
		t.Fatal(err)
	}
}

func TestHugeBatchIsNotTried(t *testing.T) {
	const n = 6000
	var batch []graph.Change
	for v := range graph.Vertex(n - 2) {
		batch = append(batch, set(v, v+2))
	}
	if c := New(graphtest.Path(n), Options{}); !apply(c, batch...).Recomputed || c.Spent() != c.buildWork() {
		t.Errorf("the batch cost %d, and a build costs %d", c.Spent(), c.buildWork())
	}
}

func TestRecomputeIsCounted(t *testing.T) {
	if c := New(graphtest.Path(100), Options{Strategy: shared.Recompute}); !apply(c, set(0, 2)).Recomputed || c.Spent() != c.buildWork() {
		t.Errorf("the batch cost %d, and a build costs %d", c.Spent(), c.buildWork())
	}
}
