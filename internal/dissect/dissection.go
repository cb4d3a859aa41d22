package dissect

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/internal/interrupt"
)

// sharedSize is the fewest vertices of a piece that is worth handing to another thread.
const sharedSize = 256

// dissection orders a core. What becomes of a piece depends only on the piece
// and the seed, so it does not matter which thread takes it, or when.
type dissection struct {
	core  *core
	seed  uint64
	limit float64      // on the upward arcs of the core's vertices
	work  atomic.Int64 // the upward arcs of those placed so far

	waiting chan piece     // has room for all shared pieces, since those that wait are disjoint
	open    sync.WaitGroup // counts the shared pieces that wait or are in hand
}

// run returns the vertices of the core in order of elimination.
func (d *dissection) run(ctx context.Context, threads int) (piece, error) {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	all := make(piece, d.core.size())
	for v := range all {
		all[v] = int32(v)
	}
	d.waiting = make(chan piece, len(all)/sharedSize)
	var gaveUp atomic.Bool
	attempt := func(step func() error) {
		var err error
		defer interrupt.Catch(&err)
		if ctx.Err() == nil && step() != nil {
			gaveUp.Store(true)
			fail(ErrSeparators)
		}
	}
	first := newCutter(interrupt.NewWatch(ctx), d.core)
	attempt(func() error { return d.share(first, first.split(&d.core.network, all, nil)) })
	var workers sync.WaitGroup
	for thread := range min(threads, cap(d.waiting)) {
		workers.Go(func() {
			c := first
			if thread > 0 {
				c = newCutter(interrupt.NewWatch(ctx), d.core)
			}
			for p := range d.waiting {
				attempt(func() error { return d.dissect(c, p) })
				d.open.Done()
			}
		})
	}
	d.open.Wait()
	close(d.waiting)
	workers.Wait()
	if gaveUp.Load() {
		return nil, ErrSeparators
	}
	return all, ctx.Err()
}

// share leaves the large pieces to any thread, and orders the others.
func (d *dissection) share(c *cutter, pieces []piece) error {
	for _, p := range pieces {
		if len(p) >= sharedSize {
			d.open.Add(1)
			d.waiting <- p
		} else if err := d.dissect(c, p); err != nil {
			return err
		}
	}
	return nil
}

// dissect orders p, apart from what it leaves to other threads. The only error is ErrSeparators.
func (d *dissection) dissect(c *cutter, p piece) error {
	if len(p) <= leafSize {
		c.watch.Spend(len(p) * len(p))
		return d.spend(c.leaf.order(d.core, p))
	}
	border := c.load(p)
	separator := c.cut(d.seed + uint64(p[0])<<32 + uint64(len(p)))
	if forecast(len(p), len(separator)) > d.limit {
		return ErrSeparators
	}
	// By the time a separator is eliminated, it is nearly always a clique that is joined to the whole border.
	size := int64(len(separator))
	if err := d.spend(size*(size-1)/2 + size*int64(border)); err != nil {
		return err
	}
	return d.share(c, c.split(&c.local, p, separator))
}

// spend counts upward arcs against the limit.
func (d *dissection) spend(arcs int64) error {
	if float64(d.work.Add(arcs)) > d.limit {
		return ErrSeparators
	}
	return nil
}
