package cc

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/auto"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect BenchmarkRMAT and BenchmarkGrid measure.
const (
	parallelEdges = 4096    // the largest batch that starts no goroutine
	edgeGrain     = 256     // edges classified together; their records fit the first-level cache
	keptScratch   = 1 << 14 // the most entries of a scratch slice that outlive a batch
	ownedRun      = 64      // consecutive ids whose records one thread changes, so that threads seldom share a cache line
)

// A verdict is what a changed edge means for the links. The zero verdict is "nothing".
type verdict uint8

const (
	joins    verdict = 1 << iota // it was inserted between two components
	offers                       // it was inserted, and its later end has room for a link
	drops                        // it was deleted, and was a link of its later end
	fromLate                     // with offers or drops: the later end is From
)

// Apply brings the components up to date. The graph must have just taken the
// batch that gave delta, and Apply must see every batch.
//
// A safe deletion, or an insertion within a component, takes constant time.
// Splitting or joining costs the arcs of the smaller side, and any other unsafe
// deletion the search for a way around.
func (c *Components) Apply(delta graph.Delta) Stats {
	var stats Stats
	for _, e := range delta.Edges {
		if e.Deleted() {
			stats.Deletions++
		}
	}
	repaired := c.meter.Begin(c.buildWork()) && c.update(delta, &stats) && !c.drifted
	if c.meter.End(repaired); !repaired {
		c.build()
		stats.Recomputed = true
	}
	c.verdicts, c.orphans, c.path = recycle(c.verdicts), recycle(c.orphans), recycle(c.path)
	c.near.visits, c.far.visits = recycle(c.near.visits), recycle(c.far.visits)
	return stats
}

func recycle[T any](scratch []T) []T {
	if cap(scratch) > keptScratch {
		return nil
	}
	return scratch[:0]
}

// update reports false if the meter stopped it, which leaves the state fit only for build.
func (c *Components) update(delta graph.Delta, stats *Stats) bool {
	changes := auto.Work(len(delta.Edges)+len(delta.Added)+len(delta.Removed)) * changeWork
	if !c.meter.Worth(changes) {
		return false
	}
	c.meter.Spend(changes)
	c.grow()
	for _, v := range delta.Added {
		r := c.record(v)
		r.setTag(c.open(v, 1))
		r.setLevel(0)
		r.truncate(0)
	}
	c.classify(delta.Edges)
	c.relink(delta.Edges)
	stats.Unsafe = len(c.orphans)
	// Repairs keep within the old components, so they ignore the edges that join two.
	if !c.repairAll() {
		return false
	}
	for i, e := range delta.Edges {
		if c.verdicts[i] == joins && !c.join(e.From, e.To) {
			return false
		}
	}
	for _, v := range delta.Removed { // each has lost its edges, and is a component
		r := c.record(v)
		c.free = append(c.free, r.tag())
		r.setTag(absent)
	}
	return true
}

func (c *Components) threadsFor(edges []graph.EdgeChange) int {
	return min(c.threads, max(1, (len(edges)+parallelEdges-1)/parallelEdges))
}

// classify gives each edge its verdict. It only reads the records.
func (c *Components) classify(edges []graph.EdgeChange) {
	c.verdicts = slices.Grow(c.verdicts[:0], len(edges))[:len(edges)]
	shared.For(c.threadsFor(edges), len(edges), edgeGrain, func(_, lo, hi int) {
		edges, verdicts := edges[lo:hi], c.verdicts[lo:hi]
		// This loop is short and predictable, so that its cache misses overlap.
		for i, e := range edges {
			var v verdict
			if c.record(e.From).tag() != c.record(e.To).tag() {
				v = joins
			}
			verdicts[i] = v
		}
		for i, e := range edges {
			if verdicts[i] != joins {
				verdicts[i] = c.judge(e)
			}
		}
	})
}

// judge returns the verdict on an edge within a component.
func (c *Components) judge(e graph.EdgeChange) verdict {
	var side verdict
	early, late := e.From, e.To
	if c.rank(late).before(c.rank(early)) {
		early, late, side = late, early, fromLate
	}
	switch r := c.record(late); {
	case e.Inserted() && !r.full():
		return offers | side
	case e.Deleted() && slices.Contains(r.slots(), early):
		return drops | side
	}
	return 0
}

// relink carries out the verdicts, and lists the orphans: the vertices that lost
// their last link. One goroutine makes all changes to a record, in the batch's order.
func (c *Components) relink(edges []graph.EdgeChange) {
	shares := c.threadsFor(edges)
	orphans := make([][]rank, shares)
	orphans[0] = c.orphans[:0]
	shared.For(shares, shares, 1, func(_, share, _ int) {
		for i, v := range c.verdicts {
			if v&(offers|drops) == 0 {
				continue
			}
			early, late := edges[i].From, edges[i].To
			if v&fromLate != 0 {
				early, late = late, early
			}
			if shares > 1 && int(uint32(late/ownedRun)%uint32(shares)) != share {
				continue
			}
			if r := c.record(late); v&offers != 0 {
				r.link(early)
			} else if r.unlink(early); !r.linked() {
				orphans[share] = append(orphans[share], rank{r.level(), late})
			}
		}
	})
	for _, more := range orphans[1:] {
		orphans[0] = append(orphans[0], more...)
	}
	c.orphans = slices.DeleteFunc(orphans[0], func(o rank) bool { return c.record(o.vertex).linked() })
}

// join unites the components of the ends of an edge, by hanging the smaller from
// the larger in breadth-first order. It reports false if the meter stopped it.
func (c *Components) join(u, v graph.Vertex) bool {
	large, small := c.record(u).tag(), c.record(v).tag()
	if large == small {
		return true
	}
	if c.components[large].size < c.components[small].size {
		u, v, large, small = v, u, small, large
	}
	if !c.meter.Worth(auto.Work(c.components[small].size) * visitWork) {
		return false
	}
	c.components[large].size += c.components[small].size
	c.free = append(c.free, small)

	queue := slices.Grow(c.path[:0], int(c.components[small].size))
	hang := func(child graph.Vertex, parent rank) {
		r := c.record(child)
		r.setTag(large)
		r.truncate(0)
		r.link(parent.vertex)
		c.move(child, parent.level+levelGap)
		queue = append(queue, child)
	}
	hang(v, c.rank(u))
	for i := 0; i < len(queue); i++ {
		r := c.record(queue[i])
		own := rank{r.level(), queue[i]}
		ends, _ := c.g.Out(own.vertex)
		if !c.spend(1, len(ends)) {
			return false
		}
		for _, w := range ends {
			if t := c.record(w).tag(); t == small {
				hang(w, own)
			} else if t == large && !r.full() && c.rank(w).before(own) {
				r.link(w)
			}
		}
	}
	c.path = queue
	return true
}
