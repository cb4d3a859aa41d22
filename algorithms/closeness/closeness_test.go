package closeness_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
)

func Example() {
	g, _ := graph.New(4, false, []graph.Edge{{From: 0, To: 1, Weight: 1}, {From: 1, To: 2, Weight: 2}})
	sums := closeness.Dijkstra(g, 0, closeness.Out)
	for _, formula := range []closeness.Formula{closeness.WassermanFaust, closeness.Reachable, closeness.Raw} {
		fmt.Printf("%v %.3f\n", formula, formula.Score(sums, g.NumVertices()))
	}
	// Output:
	// wf 0.333
	// reachable 0.500
	// raw 0.250
}

func TestVerifyAgreesWithFloydWarshall(t *testing.T) {
	const n = 20
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 0))
		edges := make([]graph.Edge, 2*seed)
		for i := range edges {
			edges[i] = graph.Edge{From: graph.Vertex(rng.IntN(n)), To: graph.Vertex(rng.IntN(n)), Weight: float64(rng.IntN(5)) / 3}
		}
		g, _ := graph.New(n, true, edges)
		oracle := simple.NewWeightedDirectedGraph(0, math.Inf(1))
		for e := range g.Edges() {
			oracle.SetWeightedEdge(oracle.NewWeightedEdge(simple.Node(e.From), simple.Node(e.To), e.Weight))
		}
		paths, _ := path.FloydWarshall(oracle)
		for v := range int64(n) {
			var out, in closeness.Sums
			for u := range int64(n) {
				if u != v {
					add(&out, paths.Weight(v, u))
					add(&in, paths.Weight(u, v))
				}
			}
			for direction, want := range map[closeness.Direction]closeness.Sums{closeness.Out: out, closeness.In: in} {
				if err := closeness.Verify(g, graph.Vertex(v), direction, want); err != nil {
					t.Fatalf("seed %d, vertex %d, %v: %v", seed, v, direction, err)
				}
			}
		}
	}
}

func add(s *closeness.Sums, d float64) {
	if math.IsInf(d, 1) {
		return
	}
	s.Reached, s.Farness, s.Eccentricity = s.Reached+1, s.Farness+d, max(s.Eccentricity, d)
	if d > 0 {
		s.Harmonic += 1 / d
	}
}

func TestVerifyFindsEachDifference(t *testing.T) {
	g, _ := graph.New(2, false, []graph.Edge{{From: 0, To: 1, Weight: 2}})
	for _, wrong := range []closeness.Sums{
		{Reached: 2, Farness: 2, Harmonic: 0.5, Eccentricity: 2},
		{Reached: 1, Farness: 2.000001, Harmonic: 0.5, Eccentricity: 2},
		{Reached: 1, Farness: 2, Harmonic: math.NaN(), Eccentricity: 2},
		{Reached: 1, Farness: 2, Harmonic: 0.5, Eccentricity: math.Inf(1)},
	} {
		if closeness.Verify(g, 0, closeness.Out, wrong) == nil {
			t.Errorf("%+v passed", wrong)
		}
	}
}

func TestTopKeepsTiesInOrder(t *testing.T) {
	scores := []float64{1, 3, 2, 3, 2}
	ranking := []graph.Vertex{1, 3, 2, 4, 0}
	for k := range 7 {
		got := closeness.Top([]graph.Vertex{0, 1, 2, 3, 4}, func(v graph.Vertex) float64 { return scores[v] }, k)
		if want := ranking[:min(k, 5)]; !slices.Equal(got, want) {
			t.Errorf("top %d: got %v, want %v", k, got, want)
		}
	}
}
