package adjacency

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

func TestTransposedTurnsEveryArcOnAnyNumberOfThreads(t *testing.T) {
	const n = 500
	rng, degrees := rand.New(rand.NewPCG(1, 0)), make([]uint32, n)
	for range 3 * leastShareArcs {
		degrees[rng.IntN(1+rng.IntN(n))]++
	}
	l := Packed(nil, degrees)
	l.Weigh()
	want := map[graph.Edge]int{}
	for row, span := range l.Spans {
		for i := span.Start; i < span.Start+span.Count; i++ {
			l.Ends[i], l.Weights[i] = uint32(rng.IntN(n)), float64(rng.IntN(3))
			want[graph.Edge{From: graph.Vertex(row), To: graph.Vertex(l.Ends[i]), Weight: l.Weights[i]}]++
		}
	}
	for _, threads := range []int{0, 3} {
		turned, got := l.Transposed(nil, threads), map[graph.Edge]int{}
		for row, span := range turned.Spans {
			ends := turned.EndsOf(uint32(row))
			if !slices.IsSorted(ends) {
				t.Fatalf("%d threads: the ends of row %d do not rise", threads, row)
			}
			for i, end := range ends {
				got[graph.Edge{From: graph.Vertex(end), To: graph.Vertex(row), Weight: turned.Weight(int(span.Start) + i)}]++
			}
		}
		if !maps.Equal(got, want) {
			t.Errorf("%d threads: the arcs differ", threads)
		}
	}
}

func TestByDegreeIsAStableSort(t *testing.T) {
	rng, degrees := rand.New(rand.NewPCG(2, 0)), make([]uint32, 1000)
	var vertices []graph.Vertex
	for _, v := range rng.Perm(len(degrees))[:900] {
		degrees[v] = uint32(rng.IntN(1 << rng.IntN(14)))
		vertices = append(vertices, graph.Vertex(v))
	}
	got := ByDegree(vertices, degrees)
	slices.SortStableFunc(vertices, func(u, v graph.Vertex) int {
		return cmp.Compare(min(degrees[v], hubDegree), min(degrees[u], hubDegree))
	})
	if !slices.Equal(got, vertices) {
		t.Errorf("got %v, want %v", got, vertices)
	}
}
