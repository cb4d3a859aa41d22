package tidegraph

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
)

// Change is one step of a batch. Vertices are named by any text but the empty one.
type Change struct {
	op       graph.Op
	from, to string
	weight   float64
}

// Insert adds an edge, or sets its weight. New names become vertices.
func Insert(from, to string, weight float64) Change { return Change{graph.SetEdge, from, to, weight} }

// Delete takes an edge away, if it is there. Its ends stay.
func Delete(from, to string) Change { return Change{op: graph.DeleteEdge, from: from, to: to} }

// AddVertex adds a vertex without edges, unless it is there.
func AddVertex(name string) Change { return Change{op: graph.AddVertex, from: name, to: name} }

// RemoveVertex takes a vertex away with its edges, if it is there.
func RemoveVertex(name string) Change { return Change{op: graph.RemoveVertex, from: name, to: name} }

// checked returns the change as the graph is to take it.
func (c Change) checked(options format.ChangeOptions) (Change, error) {
	switch size := math.Abs(c.weight); {
	case c.from == "" || c.to == "":
		return c, errors.New("a vertex has an empty name")
	case c.op != graph.SetEdge:
	case options.Unweighted:
		c.weight = 1
	case options.Strength && c.weight <= 0:
		return c, fmt.Errorf("the strength %v is not above 0", c.weight)
	case size == 0:
		c.weight = 0 // not -0
	case !(size >= graph.MinWeight && size <= graph.MaxWeight):
		return c, fmt.Errorf("the weight %v is neither 0 nor from %g to %g in size", c.weight, graph.MinWeight, graph.MaxWeight)
	case c.weight < 0 && !options.AllowNegative:
		return c, fmt.Errorf("the weight %v is negative, which closeness and sssp do not allow", c.weight)
	case options.Strength:
		c.weight = 1 / c.weight
	}
	return c, nil
}

// Apply makes the changes in order, as one batch, and returns the new version; the graph as opened is version 0.
// A batch with a bad change is refused whole, and an empty one makes no version. Apply waits for every
// analysis but closeness. If ctx ends first, the batch may still be applied.
func (g *Graph) Apply(ctx context.Context, changes ...Change) (version uint64, err error) {
	options, _ := g.app.ChangeOptions()
	batch := new(format.Batch)
	for i, c := range changes {
		if c, err = c.checked(options); err != nil {
			return 0, fmt.Errorf("change %d: %w", i, err)
		}
		batch.Add(c.op, c.from, c.to, c.weight)
	}
	err = g.do(ctx, func() (err error) {
		if version = g.app.Version(); len(changes) > 0 {
			version, err = g.app.Submit(ctx, batch, "")
		}
		return err
	})
	return version, err
}
