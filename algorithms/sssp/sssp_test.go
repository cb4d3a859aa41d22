package sssp_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/tidegraph/tidegraph/algorithms/sssp"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

func set(u, v int, w float64) graph.Change {
	return graph.Change{From: graph.Vertex(u), To: graph.Vertex(v), Weight: w}
}

func TestAgainstGonum(t *testing.T) {
	const n = 1500
	weights := []float64{0, 1e-250, 0.1, 0.7, 1, 3, 9}
	for seed := range 4 {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		g, _ := graph.New(0, seed%2 == 0, nil)
		tree := sssp.New(g, 0, sssp.Options{Threads: 4, Strategy: shared.Update, Asynchrony: seed / 2 * 3, SubBatch: seed / 2 * 600})
		for round := range 8 {
			var batch []graph.Change
			for e := range g.Edges() {
				if k := r.IntN(10); k < 2 {
					batch = append(batch, graph.Change{Op: graph.Op(k), From: e.From, To: e.To, Weight: weights[r.IntN(7)]})
				}
			}
			for i := range n {
				batch = append(batch, set(i, r.IntN(n), weights[r.IntN(7)]))
			}
			if round == 4 {
				batch = append(batch, graph.Change{Op: graph.RemoveVertex})
			}
			tree.Apply(g.Apply(batch, 2))
			if err := tree.Verify(); err != nil {
				t.Fatal(seed, round, err)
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
			for v := 1; v < n; v++ {
				d := want.WeightTo(int64(v))
				if got := tree.Distance(graph.Vertex(v)); got != d {
					t.Fatalf("seed %d, round %d: distance to %d is %v, want %v", seed, round, v, got, d)
				}
				if !math.IsInf(d, 1) {
					sum.Add(d)
				}
			}
			if tree.Farness() != sum.Value() {
				t.Fatalf("farness is %v, want %v", tree.Farness(), sum.Value())
			}
		}
	}
}

// Cutting a path off its source must strand it, though an arc leads back to its head.
func TestCutOffCycle(t *testing.T) {
	for n, w := range map[int]float64{2000: 0, 3000: 1, 1000000: 1} {
		edges := make([]graph.Edge, n-1)
		for i := range edges {
			edges[i] = graph.Edge{From: graph.Vertex(i), To: graph.Vertex(i + 1), Weight: w}
		}
		g, _ := graph.New(n, true, edges)
		tree := sssp.New(g, 0, sssp.Options{Strategy: shared.Update})
		before := tree.Reached()
		tree.Apply(g.Apply([]graph.Change{{Op: graph.DeleteEdge, To: 1}, set(n-1, 1, w)}, 1))
		if err := tree.Verify(); err != nil || before != n-1 || tree.Reached() != 0 {
			t.Fatal(n, err, before, tree.Reached())
		}
	}
}

func TestParentsDoNotDependOnThreadsOrSettings(t *testing.T) {
	const n = 4000
	weights := []float64{0, 1e-20, 1, 1, 2, 5e9}
	for seed := range 4 {
		r := rand.New(rand.NewPCG(uint64(seed), 2))
		g, _ := graph.New(0, seed%2 == 0, nil)
		strategy := shared.Strategy(seed / 2)
		one := sssp.New(g, 0, sssp.Options{Threads: 1, Strategy: strategy})
		many := sssp.New(g, 0, sssp.Options{Threads: 4, Strategy: strategy, Asynchrony: 5, SubBatch: 50})
		for round := range 30 {
			batch := []graph.Change{{Op: graph.RemoveVertex, From: graph.Vertex(r.IntN(20))}, set(0, r.IntN(n), 1)}
			for range []int{3 * n, 3, 200}[min(round, 1+round%2)] {
				batch = append(batch, set(r.IntN(n), r.IntN(n), weights[r.IntN(len(weights))]))
			}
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
	const n = 20_000
	var path []graph.Change
	for v := range n - 1 {
		path = append(path, set(v, v+1, 1))
	}
	g, _ := graph.New(0, false, nil)
	g.Apply(path, 1)
	tree := sssp.New(g, 0, sssp.Options{})
	for _, c := range []struct {
		at         int
		recomputed bool
	}{{n - 10, false}, {10, true}} {
		stats := tree.Apply(g.Apply([]graph.Change{set(c.at, c.at+1, 2)}, 1))
		if err := tree.Verify(); err != nil || stats.Recomputed != c.recomputed {
			t.Errorf("a heavier edge at %d gave %+v and %v", c.at, stats, err)
		}
	}
}
