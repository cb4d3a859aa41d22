package partition

import (
	"context"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// Quality describes a partition.
type Quality struct {
	// Cut counts the edges between parts. In a directed graph each arc counts.
	Cut int
	// Ghosts counts, over all parts, the distinct vertices outside a part that
	// an arc leaving it points to.
	Ghosts int
	// Imbalance is the number of vertices in the largest part over the mean, minus 1.
	Imbalance float64
}

// Measure rates parts, which gives each vertex id of g a part below k.
func Measure(g *graph.Graph, parts []Part, k int) Quality {
	q, _ := MeasureContext(context.Background(), g, parts, k) // It fails only when its context ends.
	return q
}

// MeasureContext is Measure, but returns the cause of ctx soon after ctx ends.
func MeasureContext(ctx context.Context, g *graph.Graph, parts []Part, k int) (_ Quality, err error) {
	defer interrupt.Catch(&err)
	watch := interrupt.NewWatch(ctx)
	var q Quality
	if g.NumVertices() == 0 {
		return q, nil
	}
	sizes := make([]int, slices.Max(parts)+1)
	lastGhost := slices.Repeat([]graph.Vertex{graph.NoVertex}, len(sizes))
	for v := range graph.Vertex(g.Bound()) {
		if !g.Has(v) {
			continue
		}
		sizes[parts[v]]++
		tails, _ := g.In(v)
		watch.Spend(len(tails))
		for _, u := range tails {
			if p := parts[u]; p != parts[v] {
				q.Cut++
				if lastGhost[p] != v {
					lastGhost[p] = v
					q.Ghosts++
				}
			}
		}
	}
	if !g.Directed() {
		q.Cut /= 2
	}
	// Subtracting first keeps a part at exactly 3% from rounding to just above 0.03.
	q.Imbalance = float64(slices.Max(sizes)*k-g.NumVertices()) / float64(g.NumVertices())
	return q, nil
}
