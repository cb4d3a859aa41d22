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
	"github.com/tidegraph/tidegraph/shared"
)

func TestALongCycleLosesAnEdge(t *testing.T) {
	const n = 5000
	g := graphtest.Ring(n)
	b := bcc.New(g, bcc.Options{Strategy: shared.Update})
	before := b.NumBlocks()
	stats := b.Apply(g.Apply([]graph.Change{cut(1, 2)}, 1))
	if got := [4]int{before, b.NumBlocks(), b.NumCutVertices(), b.NumBridges()}; got != [4]int{1, n - 1, n - 2, n - 1} || stats.Recomputed {
		t.Errorf("got %v and %+v, want one block to become %d bridges by a repair", got, stats, n-1)
	}
}

// follow verifies b as it is, and after each batch.
func follow(t *testing.T, b *bcc.Blocks, deltas iter.Seq[graph.Delta]) {
	t.Helper()
	if err := b.Verify(); err != nil {
		t.Fatal(err)
	}
	batches := 0
	for delta := range deltas {
		if batches++; batches%7 == 0 {
			b.AgeMarks()
		}
		b.Apply(delta)
		if err := b.Verify(); err != nil {
			t.Fatalf("batch %d: %v", batches, err)
		}
	}
}

func TestAwkwardGraphs(t *testing.T) {
	graphtest.ForAwkward(t, false, graphtest.OneOf(0, 1), func(t *testing.T, g *graph.Graph, deltas iter.Seq[graph.Delta]) {
		follow(t, bcc.New(g, bcc.Options{Strategy: shared.Update}), deltas)
	})
}

func TestMixedBatches(t *testing.T) {
	for seed := range 40 {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		n := 5 + seed
		if seed < 4 {
			n = 500
		}
		g := graphtest.Ring(n)
		if seed%5 == 0 { // dense enough for the parallel levels of the forest
			var chords []graph.Change
			for range 5 * n {
				chords = append(chords, join(graph.Vertex(r.IntN(n)), graph.Vertex(r.IntN(n))))
			}
			g.Apply(chords, 1)
		}
		b := bcc.New(g, bcc.Options{Threads: 4, Strategy: []shared.Strategy{shared.Update, shared.Update, shared.Auto, shared.Recompute}[seed%4]})
		churn, sizes := graphtest.Churn{Random: r, Bound: n + 3, Edges: n * (1 + seed%3)}, make([]int, 20)
		for i := range sizes {
			sizes[i] = 1 + r.IntN(2+churn.Edges/2)
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) { follow(t, b, churn.Deltas(g, sizes)) })
	}
}

// A forest of long paths makes ends climb far, while deleted edges still hold their trees together.
func TestDeepForests(t *testing.T) {
	const n = 300
	for seed := range uint64(20) {
		r, g := rand.New(rand.NewPCG(seed, 3)), graphtest.Path(n)
		follow(t, bcc.New(g, bcc.Options{Strategy: shared.Update}), func(yield func(graph.Delta) bool) {
			for range 6 {
				var batch []graph.Change
				for range 3 {
					v := graph.Vertex(r.IntN(n - 1))
					batch = append(batch, cut(v, v+1), cut(v/8, v/8+1), join(graph.Vertex(r.IntN(n/(1+r.IntN(40)))), graph.Vertex(r.IntN(n))))
				}
				if !yield(g.Apply(batch, 1)) {
					return
				}
			}
		})
	}
}

func TestThreadsBuildTheSameBlocks(t *testing.T) {
	for _, generator := range []graphtest.Generator{generate.RMAT{Scale: 13}, generate.Grid{Rows: 120, Cols: 120}} {
		if err := bcc.New(graphtest.Generated(t, generator), bcc.Options{Threads: 4}).Verify(); err != nil {
			t.Error(err)
		}
	}
}

// The spokes of a wheel make levels, and then a batch, wide enough for threads to share.
func TestWideLevelsAndBatches(t *testing.T) {
	const spokes = 4200
	var edges []graph.Edge
	var batch []graph.Change
	for i := range graph.Vertex(spokes) {
		inner, middle, outer := 1+i, 1+spokes+i, 1+2*spokes+i
		edges = append(edges, graph.Edge{To: inner}, graph.Edge{From: inner, To: middle}, graph.Edge{From: middle, To: outer})
		if batch = append(batch, join(outer, 1+2*spokes+(i+1)%spokes)); i%20 == 0 {
			batch = append(batch, cut(inner, middle))
		}
	}
	g, _ := graph.New(1+3*spokes, false, edges)
	cost(t, g, bcc.Options{Threads: 4, Method: bcc.Search}, batches{batch})
}
