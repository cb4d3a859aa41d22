// Package multilevel is the partitioner behind package partition and the nested dissection.
//
// It contracts clusters of vertices until the graph is small, divides that
// several times and keeps the best, then undoes the contractions one level at a
// time, moving vertices while that lowers the cut.
package multilevel

import (
	"context"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// Part numbers a part, from 0.
type Part int32

// Split returns a part below k for each vertex id of g, as partition.Split
// promises. Weights may be nil. The only error is the cause of ctx.
func Split(ctx context.Context, g *graph.Graph, k int, weights []int32, imbalance float64, seed uint64) (_ []Part, err error) {
	defer interrupt.Catch(&err)
	watch := interrupt.NewWatch(ctx)
	watch.Check()
	parts := make([]Part, g.Bound())
	if k <= 1 {
		return parts, nil
	}
	l, vertices := finestLevel(watch, g, weights)
	if len(vertices) <= k {
		for i, v := range vertices {
			parts[v] = Part(i)
		}
		return parts, nil
	}
	l.trimHeavyVertices(k)
	s := newSolver(watch, seed, l.skewed())
	for i, p := range s.solve(l, goal{slices.Repeat([]int{1}, k), imbalance}) {
		parts[vertices[i]] = p
	}
	return parts, nil
}
