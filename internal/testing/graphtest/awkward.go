package graphtest

import (
	"iter"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

// awkward lists small graphs at which graph algorithms tend to go wrong. A row added here is
// tried on every updater.
var awkward = []struct {
	name     string
	vertices int
	edges    []graph.Edge
}{
	{"empty", 0, nil},
	{"one vertex", 1, nil},
	{"three lone vertices", 3, nil},
	{"thirty lone vertices", 30, nil},
	{"doubled edge and self-loop", 2, []graph.Edge{{From: 0, To: 1}, {From: 0, To: 1}, {From: 1, To: 0}, {From: 1, To: 1}}},
	{"separate pairs", 8, edgesWhere(8, func(u, v int) bool { return u/2 == v/2 })},
	{"path", 12, PathEdges(12)},
	{"ring", 12, ringEdges(12)},
	{"star", 20, edgesTo(20, func(graph.Vertex) graph.Vertex { return 0 })},
	{"binary tree", 15, edgesTo(15, func(v graph.Vertex) graph.Vertex { return (v - 1) / 2 })},
	{"clique", 8, edgesWhere(8, func(int, int) bool { return true })},
	{"two cliques and a bridge", 10, edgesWhere(10, func(u, v int) bool { return u/5 == v/5 || v == u+1 })},
	{"chain of triangles", 11, edgesWhere(11, func(u, v int) bool { return v == u+1 || v == u+2 && u%2 == 0 })},
	{"cycle behind one edge", 6, append(PathEdges(6), graph.Edge{From: 5, To: 1})},
	{"grid", 16, edgesWhere(16, func(u, v int) bool { return v == u+4 || v == u+1 && v%4 != 0 })},
}

// edgesWhere returns the edges from u to a higher v below n for which joined holds.
func edgesWhere(n int, joined func(u, v int) bool) (edges []graph.Edge) {
	for v := range n {
		for u := range v {
			if joined(u, v) {
				edges = append(edges, graph.Edge{From: graph.Vertex(u), To: graph.Vertex(v)})
			}
		}
	}
	return edges
}

// Weighted returns a graph of the given edges, each with a weight drawn afresh.
func Weighted(random *rand.Rand, n int, directed bool, edges []graph.Edge, weights Weights) *graph.Graph {
	edges = slices.Clone(edges)
	for i := range edges {
		edges[i].Weight = weights(random)
	}
	g, _ := graph.New(n, directed, edges)
	return g
}

// ForAwkward runs a subtest on each awkward graph. The test builds its updaters on g, and then ranges
// over deltas, each step of which applies a batch to g. The first batches are small, so that
// they meet the shape intact.
func ForAwkward(t *testing.T, directed bool, weights Weights, test func(t *testing.T, g *graph.Graph, deltas iter.Seq[graph.Delta])) {
	sizes := slices.Concat([]int{1, 1, 2, 1, 3}, slices.Repeat([]int{40, 1, 3, 10, 100}, 3))
	for seed, shape := range awkward {
		t.Run(shape.name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 0))
			g := Weighted(random, shape.vertices, directed, shape.edges, weights)
			churn := Churn{Random: random, Bound: shape.vertices + 3, Edges: max(g.NumEdges(), 2*shape.vertices, 1), Weights: weights}
			test(t, g, churn.Deltas(g, sizes))
		})
	}
}
