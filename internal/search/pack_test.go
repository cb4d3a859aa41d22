package search

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

func TestUnpackingKeepsEveryArcOnAnyNumberOfThreads(t *testing.T) {
	const n = 3000
	rng, edges := rand.New(rand.NewPCG(1, 0)), make([]graph.Edge, 1<<18)
	for i := range edges {
		edges[i] = graph.Edge{From: graph.Vertex(rng.IntN(n)), To: graph.Vertex(rng.IntN(1 + rng.IntN(n))), Weight: float64(1 + rng.IntN(9))}
	}
	g, _ := graph.New(n, true, edges)
	for _, threads := range []int{0, 2, 7} {
		out, in, rows, err := Pack(g, false, true).unpack(threads)
		if err != nil {
			t.Fatal(err)
		}
		for _, a := range []*versions{out, in} {
			arcs := 0
			for row, span := range a.Spans {
				ends := a.Ends[span.Start:][:span.Count]
				if arcs += len(ends); !slices.IsSorted(ends) || len(slices.Compact(slices.Clone(ends))) != len(ends) {
					t.Fatalf("%d threads: the ends of row %d do not rise", threads, row)
				}
				for i, end := range ends {
					from, to := rows.vertex[row], rows.vertex[end]
					if a == in {
						from, to = to, from
					}
					if weight, _ := g.Weight(from, to); weight != a.Weights[int(span.Start)+i] {
						t.Fatalf("%d threads: arc %d → %d is not as in the graph", threads, from, to)
					}
				}
			}
			if arcs != g.NumEdges() {
				t.Errorf("%d threads: %d arcs, want %d", threads, arcs, g.NumEdges())
			}
		}
	}
}
