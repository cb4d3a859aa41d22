package sssp_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/algorithms/sssp"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/base/loopclock"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
	"github.com/tidegraph/tidegraph/shared"
)

// Every step is shared here, on shallow and deep graphs that are full of ties.
func TestSharedLoopsGiveTheSameTree(t *testing.T) {
	rmat, grid := generate.RMAT{Scale: 12, Degree: 4, Seed: 1}, generate.Grid{Rows: 80, Cols: 80}
	shallow, deep := slices.Collect(graphtest.Generated(t, rmat).Edges()), slices.Collect(graphtest.Generated(t, grid).Edges())
	for name, c := range map[string]struct {
		edges    []graph.Edge
		directed bool
		strategy shared.Strategy
	}{
		"shallow":  {shallow, false, shared.Update},
		"directed": {shallow, true, shared.Update},
		"deep":     {deep, false, shared.Update},
		"auto":     {deep, false, shared.Auto},
	} {
		t.Run(name, func(t *testing.T) {
			r, weights := rand.New(rand.NewPCG(1, 6)), graphtest.OneOf(0, 1, 1, 2, 2, 3, 4, 5, 6)
			g := graphtest.Weighted(r, 80*80, c.directed, c.edges, weights)
			one := sssp.New(g, 0, sssp.Options{Threads: 1, Strategy: c.strategy, Asynchrony: -1})
			many := sssp.New(g, 0, sssp.Options{Threads: 4, Strategy: c.strategy})
			for _, size := range []int{0, 10, 300, 60, 5000} {
				var batch []graph.Change
				for i := range size {
					if e := c.edges[r.IntN(len(c.edges))]; i%8 == 0 {
						batch = append(batch, graphtest.Cut(e.From, e.To))
					} else {
						batch = append(batch, set(e.From, e.To, weights(r)))
					}
				}
				delta, before := g.Apply(batch, 1), loopclock.Total()
				if a, b := one.Apply(delta), many.Apply(delta); a != b || one.Spent() != many.Spent() {
					t.Fatalf("%d changes: %+v with work %d, or %+v with %d", size, a, one.Spent(), b, many.Spent())
				}
				if size == 5000 && loopclock.Total() == before {
					t.Error("no loop was shared")
				}
				verify(t, many)
				for v := range graph.Vertex(g.Bound()) {
					if one.Parent(v) != many.Parent(v) {
						t.Fatalf("%d changes: the parent of %d is %d or %d", size, v, one.Parent(v), many.Parent(v))
					}
				}
			}
			check(t, g, many)
		})
	}
}

func TestAsynchronySavesRounds(t *testing.T) {
	g, _ := roads(t, rand.New(rand.NewPCG(1, 7)), 100)
	without, _, _ := sssp.New(g, 0, sssp.Options{Threads: 1, Asynchrony: -1}).Effort()
	if with, _, _ := sssp.New(g, 0, sssp.Options{Threads: 1}).Effort(); with >= without {
		t.Errorf("%d rounds with asynchrony, and %d without", with, without)
	}
}
