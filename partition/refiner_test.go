package partition

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

func TestRefinerTracksCutAndGhostsThroughMoves(t *testing.T) {
	const n, k = 80, 5
	rng := rand.New(rand.NewPCG(1, 4))
	edges := make([]graph.Edge, 3*n)
	for i := range edges {
		edges[i] = graph.Edge{From: graph.Vertex(rng.IntN(n)), To: graph.Vertex(rng.IntN(n)), Weight: 1}
	}
	g, _ := graph.New(n, false, edges)
	l, _ := finestLevel(g, nil)
	parts := make([]Part, n)
	for v := range parts {
		parts[v] = Part(rng.IntN(k))
	}
	var r refiner
	r.reset(l, parts, slices.Repeat([]int64{n}, k))
	for range 500 {
		v := rng.Int32N(n)
		links := r.linksOf(v)
		if len(links) == 0 {
			continue
		}
		to := Part(links[rng.IntN(len(links))].to)
		predicted := int(r.ghosts()) + r.addedGhosts(v, to)
		r.move(v, to)
		if q := Measure(g, parts, k); q.Cut != int(r.cut) || q.Ghosts != predicted {
			t.Fatalf("tracked cut %d and predicted %d ghosts, but measured %+v", r.cut, predicted, q)
		}
	}
}
