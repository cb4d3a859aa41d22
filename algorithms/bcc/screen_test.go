package bcc_test

import (
	"math/rand/v2"
	"testing"

	"github.com/tidegraph/tidegraph/algorithms/bcc"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
)

// The hub is a cut vertex between sparse clusters, which deletions split and insertions link.
func TestScreeningAroundAHubInManyBlocks(t *testing.T) {
	const clusters, size = 20, 30
	for seed := range uint64(8) {
		r := rand.New(rand.NewPCG(seed, 6))
		var edges []graph.Edge
		for i := range clusters * size * 2 {
			first := graph.Vertex(1 + i%clusters*size)
			e := graph.Edge{From: first + graph.Vertex(r.IntN(size)), To: first + graph.Vertex(r.IntN(size))}
			if i < 6*clusters {
				e.From = 0
			}
			edges = append(edges, e)
		}
		g, _ := graph.New(1+clusters*size, false, edges)
		followMethod(t, g, bcc.Options{Threads: 4, Method: bcc.Search}, func(yield func(graph.Delta) bool) {
			for _, batch := range closures(g, 160, 4) {
				v := graph.Vertex(r.IntN(g.Bound()))
				if !yield(g.Apply(append(batch, join(v, v/2), graphtest.Remove(v/3+1)), 1)) {
					return
				}
			}
		})
	}
}

func TestScreeningSavesSearches(t *testing.T) {
	g := social(t)
	if mean, rebuilt := cost(t, g, bcc.Options{}, closures(g, 400, 4)); mean > 0.6 || rebuilt > 0 {
		t.Errorf("%v builds for each batch and %d rebuilt, want at most 0.6 and none", mean, rebuilt)
	}
}
