package graphtest

import (
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// Weights draws the weight of an edge.
type Weights func(*rand.Rand) float64

// OneOf draws each of the given weights equally often.
func OneOf(weights ...float64) Weights {
	return func(random *rand.Rand) float64 { return weights[random.IntN(len(weights))] }
}

// Churn draws batches with every kind of change, those that have no effect among them.
type Churn struct {
	Random *rand.Rand
	// Bound is above every id that a batch brings in. It may exceed the graph's, which then grows.
	Bound int
	// Edges is the number of edges at which insertions and deletions are equally likely. It must be positive.
	Edges int
	// Weights gives the new weights; nil means 1 or 7.
	Weights Weights
}

// Batch returns so many changes to g as it is now.
func (c Churn) Batch(g *graph.Graph, size int) []graph.Change {
	if c.Weights == nil {
		c.Weights = OneOf(1, 7)
	}
	existing := slices.Collect(g.Edges())
	batch := make([]graph.Change, size)
	for i := range batch {
		u, v := graph.Vertex(c.Random.IntN(c.Bound)), graph.Vertex(c.Random.IntN(c.Bound))
		switch kind := c.Random.IntN(40); {
		case kind == 0:
			batch[i] = Remove(u)
		case kind == 1:
			batch[i] = graph.Change{Op: graph.AddVertex, From: u}
		case kind == 2:
			batch[i] = Cut(u, v)
		case kind < 11 && len(existing) > 0:
			u, v = c.ends(g, existing)
			batch[i] = Set(u, v, c.Weights(c.Random))
		case c.Random.IntN(c.Edges+len(existing)) < c.Edges:
			batch[i] = Set(u, v, c.Weights(c.Random))
		default:
			batch[i] = Cut(c.ends(g, existing))
		}
	}
	return batch
}

// ends picks an edge, and names it from either end if g is undirected.
func (c Churn) ends(g *graph.Graph, existing []graph.Edge) (u, v graph.Vertex) {
	e := existing[c.Random.IntN(len(existing))]
	if !g.Directed() && c.Random.IntN(2) == 0 {
		return e.To, e.From
	}
	return e.From, e.To
}

// Deltas applies a batch of each size to g in turn, and yields its effect.
func (c Churn) Deltas(g *graph.Graph, sizes []int) iter.Seq[graph.Delta] {
	return func(yield func(graph.Delta) bool) {
		for _, size := range sizes {
			if !yield(g.Apply(c.Batch(g, size), 2)) {
				return
			}
		}
	}
}
