package sssp_test

import (
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/tidegraph/tidegraph/algorithms/sssp"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
	"github.com/tidegraph/tidegraph/shared"
)

var set = graphtest.Set

// check verifies a tree whose source is vertex 0, and compares it with gonum.
func check(t *testing.T, g *graph.Graph, tree *sssp.Tree) {
	t.Helper()
	if err := tree.Verify(); err != nil {
		t.Fatal(err)
	}
	oracle := simple.NewWeightedDirectedGraph(0, math.Inf(1))
	for u := range g.Bound() {
		ends, ws := g.Out(graph.Vertex(u))
		for i, v := range ends {
			oracle.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(u), T: simple.Node(v), W: ws[i]})
		}
	}
	want := path.DijkstraFrom(simple.Node(0), oracle)
	var sum shared.Sum
	for v := 1; v < g.Bound(); v++ {
		d := want.WeightTo(int64(v))
		if got := tree.Distance(graph.Vertex(v)); got != d {
			t.Fatalf("distance to %d is %v, want %v", v, got, d)
		}
		if !math.IsInf(d, 1) {
			sum.Add(d)
		}
	}
	if tree.Farness() != sum.Value() {
		t.Fatalf("farness is %v, want %v", tree.Farness(), sum.Value())
	}
}

// awkwardWeights include zero, one too small to change a sum, and some that add up with rounding.
var awkwardWeights = graphtest.OneOf(0, 1e-250, 0.1, 0.7, 1, 3, 9)

func TestAwkwardGraphs(t *testing.T) {
	for name, directed := range map[string]bool{"directed": true, "undirected": false} {
		t.Run(name, func(t *testing.T) {
			graphtest.ForAwkward(t, directed, awkwardWeights, func(t *testing.T, g *graph.Graph, deltas iter.Seq[graph.Delta]) {
				tree := sssp.New(g, 0, sssp.Options{Strategy: shared.Update})
				check(t, g, tree)
				for delta := range deltas {
					tree.Apply(delta)
					check(t, g, tree)
				}
			})
		})
	}
}

func TestAgainstGonum(t *testing.T) {
	const n = 500
	for seed := range 4 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(uint64(seed), 1))
			churn := graphtest.Churn{Random: r, Bound: n, Edges: 12 * n, Weights: awkwardWeights}
			g, _ := graph.New(0, seed%2 == 0, nil)
			tree := sssp.New(g, 0, sssp.Options{Threads: 4, Strategy: shared.Update, Asynchrony: seed / 2 * 3, SubBatch: seed / 2 * 200})
			for round := range 8 {
				batch := append(churn.Batch(g, 2*n), set(0, graph.Vertex(r.IntN(n)), awkwardWeights(r)))
				if round == 4 {
					batch = append(batch, graphtest.Remove(0))
				}
				tree.Apply(g.Apply(batch, 2))
				check(t, g, tree)
			}
		})
	}
}

// Cutting a path off its source must strand it, though an arc leads back to its head.
func TestCutOffCycle(t *testing.T) {
	for n, w := range map[int]float64{2000: 0, 3000: 1} {
		g := graphtest.Weighted(rand.New(rand.NewPCG(1, 1)), n, true, graphtest.PathEdges(n), graphtest.OneOf(w))
		tree := sssp.New(g, 0, sssp.Options{Strategy: shared.Update})
		before := tree.Reached()
		tree.Apply(g.Apply([]graph.Change{graphtest.Cut(0, 1), set(graph.Vertex(n-1), 1, w)}, 1))
		if err := tree.Verify(); err != nil || before != n-1 || tree.Reached() != 0 {
			t.Fatal(n, err, before, tree.Reached())
		}
	}
}

func TestParentsDoNotDependOnThreadsOrSettings(t *testing.T) {
	const n = 1200
	weights := graphtest.OneOf(0, 1e-20, 1, 1, 2, 5e9)
	for seed := range 4 {
		r := rand.New(rand.NewPCG(uint64(seed), 2))
		g, _ := graph.New(0, seed%2 == 0, nil)
		churn := graphtest.Churn{Random: r, Bound: n, Edges: 12 * n, Weights: weights}
		strategy := shared.Strategy(seed / 2)
		one := sssp.New(g, 0, sssp.Options{Threads: 1, Strategy: strategy})
		many := sssp.New(g, 0, sssp.Options{Threads: 4, Strategy: strategy, Asynchrony: 5, SubBatch: 50})
		for round := range 12 {
			batch := []graph.Change{graphtest.Remove(graph.Vertex(r.IntN(20))), set(0, graph.Vertex(r.IntN(n)), 1)}
			batch = append(batch, churn.Batch(g, []int{3 * n, 3, 200}[min(round, 1+round%2)])...)
			delta := g.Apply(batch, 1)
			one.Apply(delta)
			many.Apply(delta)
			if err := many.Verify(); err != nil {
				t.Fatal(seed, round, err)
			}
			for v := range graph.Vertex(n) {
				if one.Parent(v) != many.Parent(v) {
					t.Fatalf("seed %d, round %d: the parent of %d is %d or %d", seed, round, v, one.Parent(v), many.Parent(v))
				}
			}
		}
	}
}

func TestAutoStartsOverWhenMuchIsCutOff(t *testing.T) {
	const n = 10_000
	g := graphtest.Path(n)
	tree := sssp.New(g, 0, sssp.Options{})
	for _, c := range []struct {
		at         graph.Vertex
		recomputed bool
	}{{n - 10, false}, {10, true}} {
		stats := tree.Apply(g.Apply([]graph.Change{set(c.at, c.at+1, 2)}, 1))
		if err := tree.Verify(); err != nil || stats.Recomputed != c.recomputed {
			t.Errorf("a heavier edge at %d gave %+v and %v", c.at, stats, err)
		}
	}
}

// Rounds here are large enough for several threads, and full of ties.
func TestBuildPicksTheFirstNearerParent(t *testing.T) {
	const n = 4096
	edges := slices.Collect(graphtest.Generated(t, generate.RMAT{Scale: 12, Degree: 4, Seed: 1}).Edges())
	for i, weights := range []graphtest.Weights{graphtest.OneOf(1), graphtest.OneOf(0, 1, 2, 3, 4, 5), graphtest.OneOf(1, 2, 3, 1e9)} {
		g := graphtest.Weighted(rand.New(rand.NewPCG(1, 4)), n, false, edges, weights)
		for _, options := range []sssp.Options{{Threads: 1}, {Threads: 4}, {Threads: 4, Asynchrony: 3}} {
			tree := sssp.New(g, edges[0].From, options)
			verify(t, tree)
			for v := range graph.Vertex(n) {
				tails, ws := g.In(v)
				for j, u := range tails {
					if d := tree.Distance(u); d < tree.Distance(v) && d+ws[j] == tree.Distance(v) {
						if tree.Parent(v) != u {
							t.Fatalf("weights %d, %+v: the parent of %d is %d, want %d", i, options, v, tree.Parent(v), u)
						}
						break
					}
				}
			}
		}
	}
}

func TestVerifyChecksFarness(t *testing.T) {
	tree := sssp.New(graphtest.Path(5), 0, sssp.Options{})
	verify(t, tree)
	if tree.SpoilFarness(0.5); tree.Verify() == nil {
		t.Error("a wrong farness passed")
	}
}

func TestRelaxationNumbersStartAgain(t *testing.T) {
	g := graphtest.Path(20)
	tree := sssp.New(g, 0, sssp.Options{Strategy: shared.Update})
	tree.SetRelaxation(math.MaxUint32 - 5)
	for i := range 10 {
		tree.Apply(g.Apply([]graph.Change{set(1, 2, float64(2+i))}, 1))
		check(t, g, tree)
	}
}
