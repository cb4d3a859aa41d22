package multilevel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

func TestRefinerTracksCutAndGhostsThroughMoves(t *testing.T) {
	const n, k = 80, 5
	rng := rand.New(rand.NewPCG(1, 4))
	edges := make([]graph.Edge, 3*n)
	for i := range edges {
		edges[i] = graph.Edge{From: graph.Vertex(rng.IntN(n)), To: graph.Vertex(rng.IntN(n)), Weight: 1}
	}
	g, _ := graph.New(n, false, edges)
	watch := interrupt.NewWatch(t.Context())
	l, _ := finestLevel(watch, g, nil)
	parts := make([]Part, n)
	for v := range parts {
		parts[v] = Part(rng.IntN(k))
	}
	r := refiner{watch: watch}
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
		cut, ghosts := 0, map[[2]int]bool{}
		for e := range g.Edges() {
			if parts[e.From] != parts[e.To] {
				cut++
				ghosts[[2]int{int(parts[e.From]), int(e.To)}] = true
				ghosts[[2]int{int(parts[e.To]), int(e.From)}] = true
			}
		}
		if cut != int(r.cut) || len(ghosts) != predicted {
			t.Fatalf("tracked cut %d and predicted %d ghosts, but counted %d and %d", r.cut, predicted, cut, len(ghosts))
		}
	}
}
