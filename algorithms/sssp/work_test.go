package sssp_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/algorithms/sssp"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
	"github.com/tidegraph/tidegraph/shared"
)

func uniform(r *rand.Rand) float64 { return 1 + 99*r.Float64() }

// mixed gives a share of the edges one weight, and the others uniform ones.
func mixed(share, weight float64) graphtest.Weights {
	return func(r *rand.Rand) float64 {
		if r.Float64() < share {
			return weight
		}
		return uniform(r)
	}
}

func roads(t *testing.T, r *rand.Rand, side int) (*graph.Graph, []graph.Edge) {
	edges := slices.Collect(graphtest.Generated(t, generate.Grid{Rows: side, Cols: side}).Edges())
	g := graphtest.Weighted(r, side*side, false, edges, uniform)
	return g, slices.Collect(g.Edges())
}

func verify(t *testing.T, tree *sssp.Tree) {
	t.Helper()
	if err := tree.Verify(); err != nil {
		t.Fatal(err)
	}
}

// With one bucket vertices are scanned again and again, and with one for each distance there is a round for every vertex.
func TestQueueSuitsAnyWeights(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 3))
	g, edges := roads(t, r, 60)
	repaired := sssp.New(g, 0, sssp.Options{Threads: 1, Strategy: shared.Update})
	for _, c := range []struct {
		name    string
		weights graphtest.Weights
	}{
		{"closed roads", mixed(0.02, 1e9)},
		{"tiny", func(r *rand.Rand) float64 { return 1e-200 * uniform(r) }},
		{"two clusters", mixed(0.5, 1e12)},
		{"log-uniform", func(r *rand.Rand) float64 { return math.Pow(10, 500*r.Float64()-250) }},
		{"heavy tail", func(r *rand.Rand) float64 { return math.Pow(1-r.Float64(), -3) }},
		{"many zeros", mixed(0.4, 0)},
		{"far from the source", uniform},
	} {
		var batch []graph.Change
		for _, e := range edges {
			if e.Weight = c.weights(r); c.name == "far from the source" && e.From == 0 {
				e.Weight = 1e12
			}
			batch = append(batch, set(e.From, e.To, e.Weight))
		}
		bounded := func(tree *sssp.Tree, rounds0, fresh0, repeated0 int) {
			verify(t, tree)
			rounds, fresh, repeated := tree.Effort()
			if rounds, fresh, repeated = rounds-rounds0, fresh-fresh0, repeated-repeated0; repeated > fresh/4 || rounds > fresh/2 {
				t.Errorf("%s: %d first and %d repeated scans in %d rounds", c.name, fresh, repeated, rounds)
			}
		}
		rounds, fresh, repeated := repaired.Effort()
		repaired.Apply(g.Apply(batch, 1))
		bounded(repaired, rounds, fresh, repeated)
		bounded(sssp.New(g, 0, sssp.Options{Threads: 1}), 0, 0, 0)
	}
}

// Each vertex of the path has a direct edge from the source that is slightly too long, so one bucket takes quadratic time.
func TestQueueResistsFalseShortcuts(t *testing.T) {
	const n = 2000
	edges := graphtest.PathEdges(n)
	for v := graph.Vertex(2); v < n; v++ {
		edges = append(edges, graph.Edge{To: v, Weight: 2 * float64(v)})
	}
	g, _ := graph.New(n, false, edges)
	if _, fresh, repeated := sssp.New(g, 0, sssp.Options{Threads: 1}).Effort(); repeated > fresh/4 {
		t.Errorf("%d first and %d repeated scans", fresh, repeated)
	}
}

func TestSmallBatchesTakeLittleWork(t *testing.T) {
	const batches, size = 12, 3
	for _, name := range []string{"penalties", "closures", "window"} {
		for _, strategy := range []shared.Strategy{shared.Auto, shared.Update} {
			r := rand.New(rand.NewPCG(2, 3))
			g, edges := roads(t, r, 60)
			if name == "window" {
				g = graphtest.Generated(t, generate.RMAT{Scale: 10, Weights: generate.Weights{Min: 1, Max: 100}, Seed: 1})
				edges = slices.Collect(g.Edges())
			}
			r.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
			tree := sssp.New(g, 0, sssp.Options{Strategy: strategy})
			_, built, _ := tree.Effort()
			var spent auto.Work
			for i := range batches {
				var batch []graph.Change
				for j := i * size; j < (i+1)*size; j++ {
					switch e, before := edges[j+size], edges[j]; name {
					case "penalties":
						batch = append(batch, set(e.From, e.To, 1e9))
					case "closures":
						batch = append(batch, graphtest.Cut(e.From, e.To), set(before.From, before.To, before.Weight))
					default:
						batch = append(batch, graphtest.Cut(e.From, e.To), set(e.From, before.To, e.Weight))
					}
				}
				if tree.Apply(g.Apply(batch, 1)).Recomputed {
					t.Errorf("%s, %v: batch %d was recomputed", name, strategy, i)
				}
				spent += tree.Spent()
			}
			verify(t, tree)
			if _, fresh, _ := tree.Effort(); spent == 0 || spent > batches*tree.BuildWork()/4 || fresh-built > batches*built/6 {
				t.Errorf("%s, %v: work %d and %d scans, beside %d and %d for a build", name, strategy, spent, fresh-built, tree.BuildWork(), built)
			}
		}
	}
}

func TestGrowingPathTakesConstantWork(t *testing.T) {
	const n = 5000
	g := graphtest.Path(n)
	tree := sssp.New(g, 0, sssp.Options{})
	room := tree.Room()
	for v := graph.Vertex(n); v < n+20; v++ {
		_, before, _ := tree.Effort()
		stats := tree.Apply(g.Apply([]graph.Change{graphtest.Join(v-1, v)}, 1))
		if _, fresh, _ := tree.Effort(); stats.Recomputed || fresh != before+1 || tree.Spent() > 500 || tree.Room() != room {
			t.Fatalf("vertex %d: %+v, %d scans, work %d, room for %d", v, stats, fresh-before, tree.Spent(), tree.Room())
		}
	}
	verify(t, tree)
}

func TestAutoWastesLittleOnCostlyBatches(t *testing.T) {
	const n, batches = 6000, 12
	g := graphtest.Path(n)
	tree := sssp.New(g, 0, sssp.Options{})
	var builds float64
	for i := range batches {
		if tree.Apply(g.Apply([]graph.Change{set(1, 2, float64(2+i))}, 1)).Recomputed {
			builds++
		}
		builds += float64(tree.Spent()) / float64(tree.BuildWork())
	}
	if verify(t, tree); builds > 1.4*batches {
		t.Errorf("%d batches took the work of %.1f builds", batches, builds)
	}
}

// Counted work decides whether a batch is recomputed, and so which of two tied parents a vertex has.
func TestCountedWorkDoesNotDependOnThreads(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	g := graphtest.Generated(t, generate.RMAT{Scale: 12, Degree: 4, Seed: 1})
	churn := graphtest.Churn{Random: r, Bound: g.Bound(), Edges: g.NumEdges(), Weights: graphtest.OneOf(0, 1, 1, 2)}
	one, many := sssp.New(g, 0, sssp.Options{Threads: 1}), sssp.New(g, 0, sssp.Options{Threads: 4, Asynchrony: 3})
	for delta := range churn.Deltas(g, []int{3000, 10, 500}) {
		if a, b := one.Apply(delta), many.Apply(delta); a != b || one.Spent() != many.Spent() {
			t.Fatalf("%+v with work %d, or %+v with %d", a, one.Spent(), b, many.Spent())
		}
		if got, want := many.BuildWork(), sssp.New(g, 0, sssp.Options{}).BuildWork(); got != want {
			t.Fatalf("a build is put at %d, and at %d by a new tree", got, want)
		}
	}
}
