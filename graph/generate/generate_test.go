package generate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
)

type generator interface {
	Generate() (int, []graph.Edge, error)
}

func mustGenerate(t testing.TB, s generator) (int, []graph.Edge) {
	t.Helper()
	n, edges, err := s.Generate()
	if err != nil {
		t.Fatal(err)
	}
	return n, edges
}

func TestSeedDecidesShapeAndWeightsStayInRange(t *testing.T) {
	for _, settings := range []func(generate.Weights, uint64) generator{
		func(w generate.Weights, seed uint64) generator {
			return generate.BarabasiAlbert{Vertices: 300, Degree: 3, Weights: w, Seed: seed}
		},
		func(w generate.Weights, seed uint64) generator {
			return generate.RMAT{Scale: 8, Weights: w, Seed: seed}
		},
		func(w generate.Weights, seed uint64) generator {
			return generate.Grid{Rows: 12, Cols: 20, Weights: w, Seed: seed}
		},
	} {
		_, plain := mustGenerate(t, settings(generate.Weights{}, 1))
		_, other := mustGenerate(t, settings(generate.Weights{}, 2))
		_, weighted := mustGenerate(t, settings(generate.Weights{Min: 3, Max: 5}, 1))
		seen := map[float64]bool{}
		for i, e := range weighted {
			seen[e.Weight], weighted[i].Weight = true, 1
		}
		if !slices.Equal(plain, weighted) || slices.Equal(plain, other) || len(seen) != 3 || !seen[3] || !seen[5] {
			t.Errorf("%T: the shape does not follow the seed, or the weights are %v", settings(generate.Weights{}, 1), seen)
		}
	}
}

func TestConnectedSimpleAndShaped(t *testing.T) {
	for s, hub := range map[generator][2]int{
		generate.BarabasiAlbert{Vertices: 5000, Degree: 2}: {60, 600},
		generate.Grid{Rows: 40, Cols: 70}:                  {5, 8},
		generate.Grid{Rows: 9, Cols: 1}:                    {2, 2},
	} {
		n, edges := mustGenerate(t, s)
		oracle, largest := simple.NewUndirectedGraph(), 0
		for _, e := range edges {
			oracle.SetEdge(simple.Edge{F: simple.Node(e.From), T: simple.Node(e.To)})
		}
		for v := range n {
			largest = max(largest, oracle.From(int64(v)).Len())
		}
		parts := topo.ConnectedComponents(oracle)
		if len(parts[0]) != n || oracle.Edges().Len() != len(edges) || largest < hub[0] || largest > hub[1] {
			t.Errorf("%+v: %d components, largest degree %d", s, len(parts), largest)
		}
	}
}

func TestRMATQuadrantsAtEveryLevel(t *testing.T) {
	const scale = 13
	_, edges := mustGenerate(t, generate.RMAT{Scale: scale, A: 0.5, B: 0.25, C: 0.1})
	for level := range scale {
		var shares [4]float64
		for _, e := range edges {
			shares[e.From>>level&1*2+e.To>>level&1] += 1 / float64(len(edges))
		}
		for i, want := range []float64{0.5, 0.25, 0.1, 0.15} {
			if math.Abs(shares[i]-want) > 0.01 {
				t.Fatalf("level %d has shares %v", level, shares)
			}
		}
	}
}

func TestInvalidSettings(t *testing.T) {
	for _, s := range []generator{
		generate.BarabasiAlbert{Vertices: 3, Degree: 3}, generate.RMAT{Scale: 64}, generate.RMAT{Scale: 30},
		generate.RMAT{Scale: 3, A: 0.9, B: 0.2}, generate.RMAT{Scale: 3, A: math.NaN()},
		generate.Grid{Rows: 1 << 40, Cols: 1 << 40}, generate.Grid{Rows: 1, Cols: 1, Weights: generate.Weights{Min: 2, Max: 1}},
	} {
		if _, _, err := s.Generate(); err == nil {
			t.Errorf("%+v was accepted", s)
		}
	}
}
