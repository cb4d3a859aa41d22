package dissect

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// sharedSize is the fewest vertices of a piece that is worth handing to another thread.
const sharedSize = 256

// dissection orders a core. What becomes of a piece depends only on the piece
// and the seed, so it does not matter which thread takes it, or when.
type dissection struct {
	core    *core
	seed    uint64
	limit   float64      // on the upward arcs of the core's vertices
	work    atomic.Int64 // the upward arcs of those placed so far
	refused atomic.Bool  // work or a forecast has passed the limit

	waiting chan piece     // has room for all shared pieces, since those that wait are disjoint
	open    sync.WaitGroup // counts the shared pieces that wait or are in hand
}

// run returns the vertices of the core in order of elimination.
func (d *dissection) run(ctx context.Context, threads int) (piece, error) {
	all := make(piece, d.core.size())
	for v := range all {
		all[v] = int32(v)
	}
	d.waiting = make(chan piece, len(all)/sharedSize)
	first := newCutter(interrupt.NewWatch(ctx), d.core)
	d.attempt(ctx, func() { d.share(first, first.split(&d.core.network, all, nil)) })
	var workers sync.WaitGroup
	for thread := range min(threads, cap(d.waiting)) {
		workers.Go(func() {
			c := first
			if thread > 0 {
				c = newCutter(interrupt.NewWatch(ctx), d.core)
			}
			for p := range d.waiting {
				d.attempt(ctx, func() { d.dissect(c, p) })
				d.open.Done()
			}
		})
	}
	d.open.Wait()
	close(d.waiting)
	workers.Wait()
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if d.refused.Load() {
		return nil, ErrSeparators
	}
	return all, nil
}

// attempt takes a step unless ctx has ended, which may also cut the step short. A cutter is of no use after that.
func (d *dissection) attempt(ctx context.Context, step func()) {
	defer interrupt.Catch(new(error))
	if ctx.Err() == nil {
		step()
	}
}

// share leaves the large pieces to any thread, and orders the others.
func (d *dissection) share(c *cutter, pieces []piece) {
	for _, p := range pieces {
		if len(p) >= sharedSize {
			d.open.Add(1)
			d.waiting <- p
		} else {
			d.dissect(c, p)
		}
	}
}

// dissect orders p, apart from what it leaves to other threads.
func (d *dissection) dissect(c *cutter, p piece) {
	if d.refused.Load() {
		return
	}
	if len(p) <= leafSize {
		c.watch.Spend(len(p) * len(p))
		d.spend(c.leaf.order(d.core, p))
		return
	}
	border := c.load(p)
	separator := c.cut(d.seed + uint64(p[0])<<32 + uint64(len(p)))
	if forecast(len(p), len(separator)) > d.limit {
		d.refused.Store(true)
		return
	}
	// By the time a separator is eliminated, it is nearly always a clique that is joined to the whole border.
	size := int64(len(separator))
	d.spend(size*(size-1)/2 + size*int64(border))
	d.share(c, c.split(&c.local, p, separator))
}

// spend counts upward arcs against the limit. The count only grows, so whether it passes does not depend on the schedule.
func (d *dissection) spend(arcs int64) {
	if float64(d.work.Add(arcs)) > d.limit {
		d.refused.Store(true)
	}
}
