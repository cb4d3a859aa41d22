// Package dissect orders the vertices of a graph by nested dissection, so that
// eliminating them in that order adds few shortcuts and gives a low elimination tree.
//
// Vertices of degree 3 or less are peeled off first, which leaves a fraction of
// a road map. The multilevel partitioner bisects the rest, a maximum flow turns
// the cut into a vertex separator, and the separator goes last. The components
// that remain are treated alike, until they are small enough for minimum degree.
package dissect

import (
	"context"
	"errors"
	"math"

	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// ErrSeparators says that an order would need more shortcuts than Options.MostWork allows.
var ErrSeparators = errors.New("the graph has no small separators")

// Options adjusts Order. The zero value is ready to use.
type Options struct {
	// Threads is the most threads to use; below 1 it counts as 1. It never changes the result.
	Threads int
	// Seed chooses among the many good orders.
	Seed uint64
	// MostWork limits the upward arcs of the filled graph, edges and shortcuts
	// together, as a mean over all ids; 0 means no limit. It is held against a
	// forecast, so a graph near the limit may fall on either side.
	MostWork float64
}

// Order returns all ids in order of elimination, with separators after what
// they separate. Degrees has an element for each id, and heads has the arcs of
// one id after another. Direction, loops and repeated arcs are ignored, and the
// arguments are not changed. The error is ErrSeparators, or the cause of ctx.
func Order(ctx context.Context, degrees, heads []uint32, options Options) (_ []uint32, err error) {
	defer interrupt.Catch(&err)
	watch := interrupt.NewWatch(ctx)
	watch.Check()
	limit := math.Inf(1)
	if options.MostWork > 0 {
		limit = options.MostWork * float64(len(degrees))
	}
	if explodes(watch, degrees, heads, limit) {
		return nil, ErrSeparators
	}
	c, order, work := peel(watch, undirected(watch, degrees, heads), make([]uint32, 0, len(degrees)))
	limit -= float64(work)
	if float64(len(c.heads)/2) > limit {
		return nil, ErrSeparators
	}
	d := dissection{core: c, seed: options.Seed, limit: limit}
	rest, err := d.run(ctx, max(1, options.Threads))
	if err != nil {
		return nil, err
	}
	for _, v := range rest {
		order = append(order, c.ids[v])
	}
	return order, nil
}
