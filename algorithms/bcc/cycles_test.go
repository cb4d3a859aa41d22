package bcc_test

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"testing"

	"github.com/tidegraph/tidegraph/algorithms/bcc"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
)

// answers returns the bridges, lesser end first, and each cut vertex as a pair with itself.
func answers(g *graph.Graph, b *bcc.Blocks) map[[2]graph.Vertex]bool {
	all := map[[2]graph.Vertex]bool{}
	for e := range g.Edges() {
		if b.IsBridge(e.From, e.To) {
			all[[2]graph.Vertex{e.From, e.To}] = true
		}
	}
	for v := range graph.Vertex(g.Bound()) {
		if b.IsCutVertex(v) {
			all[[2]graph.Vertex{v, v}] = true
		}
	}
	return all
}

// followMethod verifies a forced method after each batch, and that Touched has every answer that changed.
func followMethod(t *testing.T, g *graph.Graph, options bcc.Options, deltas iter.Seq[graph.Delta]) {
	t.Helper()
	b := bcc.New(g, options)
	before := answers(g, b)
	for delta := range deltas {
		if stats := b.Apply(delta); stats.Recomputed || stats.Method != options.Method {
			t.Fatalf("got %+v with %+v", stats, options)
		}
		if err := b.Verify(); err != nil {
			t.Fatal(err)
		}
		after, told := answers(g, b), map[[2]graph.Vertex]bool{}
		for _, e := range delta.Edges {
			told[[2]graph.Vertex{e.From, e.To}] = true
		}
		for _, pair := range b.Touched() {
			if int(max(pair[0], pair[1])) >= g.Bound() {
				t.Fatalf("%v is no pair of vertices", pair)
			}
			told[[2]graph.Vertex{min(pair[0], pair[1]), max(pair[0], pair[1])}] = true
		}
		for _, pairs := range []map[[2]graph.Vertex]bool{before, after} {
			for pair := range pairs {
				if before[pair] != after[pair] && !told[pair] {
					t.Fatalf("%v has changed untouched", pair)
				}
			}
		}
		before = after
	}
}

func TestCyclesOnAwkwardGraphs(t *testing.T) {
	graphtest.ForAwkward(t, false, graphtest.OneOf(0, 1), func(t *testing.T, g *graph.Graph, deltas iter.Seq[graph.Delta]) {
		followMethod(t, g, bcc.Options{Threads: 1, Method: bcc.Cycles}, deltas)
	})
}

// Rings make long cycles, and sparse churn makes trees part and join.
func TestCyclesUnderChurn(t *testing.T) {
	for seed := range 30 {
		r, n := rand.New(rand.NewPCG(uint64(seed), 4)), 5+6*seed
		g, churn := graphtest.Ring(n), graphtest.Churn{Random: r, Bound: n + 3, Edges: n * (1 + seed%3)}
		sizes := []int{1, 2, 3, 2, 5, 1, n / 4, 3, n, 2, n / 2, 1}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			followMethod(t, g, bcc.Options{Threads: 1 + 3*(seed%2), Method: bcc.Cycles}, churn.Deltas(g, sizes))
		})
	}
}

func TestMethodsOnLargeBatches(t *testing.T) {
	for _, generator := range []graphtest.Generator{generate.RMAT{Scale: 13, Degree: 2}, generate.Grid{Rows: 70, Cols: 70}} {
		for _, options := range []bcc.Options{{Threads: 1, Method: bcc.Cycles}, {Threads: 4, Method: bcc.Cycles}, {Threads: 4, Method: bcc.Search}} {
			g := graphtest.Generated(t, generator)
			churn := graphtest.Churn{Random: rand.New(rand.NewPCG(5, 5)), Bound: g.Bound() + 100, Edges: g.NumEdges()}
			followMethod(t, g, options, churn.Deltas(g, []int{1500, 10, 3000}))
		}
	}
}

func TestCyclesWalkOnlyWhatChanges(t *testing.T) {
	var means [2]float64
	for i, threads := range []int{1, 4} {
		g := social(t)
		means[i], _ = cost(t, g, bcc.Options{Threads: threads, Method: bcc.Cycles}, closures(g, 20, 6))
	}
	// To walk every cycle counts as more than ten builds.
	if means[0] > 1 || means[0] != means[1] {
		t.Errorf("%v builds for each batch on one thread and on four, want the same and at most 1", means)
	}
}

func TestLongCyclesAreNotWalkedStepByStep(t *testing.T) {
	const n = 20_000
	var chords []graph.Change
	for v := range graph.Vertex(n / 20) {
		chords = append(chords, join(v, n-1-2*v))
	}
	if mean, _ := cost(t, graphtest.Path(n), bcc.Options{Threads: 4, Method: bcc.Cycles}, batches{chords}); mean > 2 {
		t.Errorf("%v builds, want at most 2", mean)
	}
}
