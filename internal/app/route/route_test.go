package route

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tidegraph/tidegraph/algorithms/sssp"
	"github.com/tidegraph/tidegraph/graph"
)

func TestShortestPathAgreesWithATree(t *testing.T) {
	const n = 60
	for seed := range uint64(20) {
		rng, edges := rand.New(rand.NewPCG(seed, 0)), make([]graph.Edge, 2*n)
		for i := range edges {
			edges[i] = graph.Edge{From: graph.Vertex(rng.IntN(n)), To: graph.Vertex(rng.IntN(n)), Weight: float64(rng.IntN(5))}
			if seed%4 > 1 {
				edges[i].Weight *= rng.Float64()
			}
		}
		g, _ := graph.New(n, seed%2 == 0, edges)
		tree := sssp.New(g, 0, sssp.Options{})
		for v := range graph.Vertex(n) {
			length, path := Shortest(g, 0, v)
			walked := 0.0
			for i := 1; i < len(path); i++ {
				weight, ok := g.Weight(path[i-1], path[i])
				if walked += weight; !ok {
					walked = math.NaN()
				}
			}
			if want := tree.Distance(v); (path == nil) != math.IsInf(want, 1) || path != nil && (length != want || walked != want || path[0] != 0 || path[len(path)-1] != v) {
				t.Fatalf("seed %d: to %d got %v by %v, want %v", seed, v, length, path, want)
			}
		}
	}
}
