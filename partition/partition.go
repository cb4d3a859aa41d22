// Package partition divides a graph into parts of about equal weight with few
// edges between them.
//
// The method is multilevel: contract clusters of vertices until the graph is
// small, divide that several times and keep the best, then undo the
// contractions one level at a time, moving vertices while that lowers the cut.
package partition

import (
	"context"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/multilevel"
)

// Part numbers a part, from 0.
type Part int32

// defaultImbalance is the default of gpmetis, so that suite partition compares like with like.
const defaultImbalance = 0.03

// Options adjusts Split. The zero value is ready to use.
type Options struct {
	// Seed chooses among the many good partitions.
	Seed uint64
	// Imbalance is the fraction by which a part may outweigh the mean; 0 means 0.03.
	Imbalance float64
	// Weights holds the weight of each vertex id; nil means 1 each. A weight
	// below 1 counts as 1.
	Weights []int32
}

// Split assigns each vertex of g to one of k parts and returns the parts by
// vertex id. Ids that are not vertices get part 0, and a k below 1 counts as 1.
// Arc direction and edge weights are ignored. The result depends only on the
// arguments, never on the number of threads.
//
// Without Weights, no part exceeds the larger of the allowed imbalance and the
// mean rounded up. With them, a part can exceed that by less than one vertex. A
// vertex heavier than a whole part counts as just filling one, so that the
// rest is spread evenly. Parts are empty only if there are too few vertices.
func Split(g *graph.Graph, k int, opts Options) []Part {
	parts, _ := SplitContext(context.Background(), g, k, opts) // It fails only when its context ends.
	return parts
}

// SplitContext is Split, but returns the cause of ctx and no parts soon after ctx ends.
func SplitContext(ctx context.Context, g *graph.Graph, k int, opts Options) ([]Part, error) {
	imbalance := defaultImbalance
	if opts.Imbalance > 0 {
		imbalance = min(opts.Imbalance, float64(k))
	}
	found, err := multilevel.Split(ctx, g, k, opts.Weights, imbalance, opts.Seed)
	if err != nil {
		return nil, err
	}
	parts := make([]Part, len(found))
	for v, p := range found {
		parts[v] = Part(p)
	}
	return parts, nil
}
