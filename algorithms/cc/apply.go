package cc

import (
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/shared"
)

// keptScratch is the most entries of a scratch slice that outlive a batch.
const keptScratch = 1 << 14

// Apply brings the components up to date. The graph must have just taken the
// batch that gave delta, and Apply must see every batch.
//
// With Levels, a safe deletion or an insertion within a component takes constant
// time. Splitting or joining costs the arcs of the smaller side, and any other unsafe
// deletion the search for a way around. With RootedTree, a batch costs the arcs of
// the subtrees that it cuts off, and a pass over the ids if it connects any trees.
func (c *Components) Apply(delta graph.Delta) Stats {
	var stats Stats
	repaired := c.meter.Begin(c.buildWork()) && c.update(delta, &stats) && !c.drifted
	if c.meter.End(repaired); !repaired {
		c.build()
		stats = Stats{Recomputed: true, Deletions: c.countDeletions(delta.Edges), Unsafe: stats.Unsafe}
	}
	if cap(c.shares) > keptScratch/shareEdges {
		c.shares = nil
	}
	c.orphans, c.path = recycle(c.orphans), recycle(c.path)
	c.near.visits, c.far.visits = recycle(c.near.visits), recycle(c.far.visits)
	for _, s := range c.scouts {
		if s != nil {
			s.visits, s.path, s.words = recycle(s.visits), recycle(s.path), recycle(s.words)
		}
	}
	return stats
}

func recycle[T any](scratch []T) []T {
	if cap(scratch) > keptScratch {
		return nil
	}
	return scratch[:0]
}

func (c *Components) countDeletions(edges []graph.EdgeChange) int {
	var total atomic.Int64
	shared.For(c.threads, len(edges), 16*threadItems, func(_, lo, hi int) {
		var count int64
		for _, e := range edges[lo:hi] {
			if e.Deleted() {
				count++
			}
		}
		total.Add(count)
	})
	return int(total.Load())
}

// update reports false if the meter stopped it, which leaves the state fit only for build.
func (c *Components) update(delta graph.Delta, stats *Stats) bool {
	next, forecast := c.choose(delta)
	if next == Levels && c.forest == nil {
		stats.Method = Levels
		return c.updateLevels(delta, stats)
	}
	stats.Method = RootedTree
	if !c.updateForest(delta, stats, forecast) {
		c.choice.regret = 0 // the build brings Levels back
		return false
	}
	if next == Levels { // only now does the forest fit the graph again
		c.level()
	}
	return true
}

func (c *Components) updateForest(delta graph.Delta, stats *Stats, forecast auto.Work) bool {
	if !c.meter.Worth(forecast) {
		return false
	}
	if c.forest == nil {
		c.plant()
	}
	foretold := c.meter.Spent() + forecast
	ok := c.forest.update(delta, stats)
	c.choice.regret += max(c.meter.Spent()-foretold, 0) // no forecast sees that one edge holds a large subtree
	return ok
}

func changesOf(delta graph.Delta) auto.Work {
	return auto.Work(len(delta.Edges) + len(delta.Added) + len(delta.Removed))
}

// updateLevels is the method of McColl, Green and Bader.
func (c *Components) updateLevels(delta graph.Delta, stats *Stats) bool {
	changes := changesOf(delta) * changeWork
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
	stats.Deletions = c.classify(delta.Edges)
	c.relink()
	c.listOrphans()
	stats.Unsafe = len(c.orphans)
	// Repairs keep within the old components, so they ignore the edges that join two.
	if !c.repairAll() || !c.joinAll() {
		return false
	}
	for _, v := range delta.Removed { // each has lost its edges, and is a component
		r := c.record(v)
		c.free = append(c.free, r.tag())
		r.setTag(absent)
	}
	return true
}
