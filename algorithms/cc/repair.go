package cc

import (
	"cmp"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/auto"
)

// These are rules of thumb, whose effect BenchmarkRMAT and BenchmarkGrid measure.
const (
	headStart  = 64 // arcs that the orphan's search takes alone; most need no more
	leastTurn  = 32 // arcs that each search takes in a turn after that
	refillArcs = 32 // arcs in which a repaired vertex looks for spare links

	// The orphan's turns grow to one in turnShare of its arcs so far, and the root's to one in farShare of those.
	// A root is a hub where there is one, so its side is seldom the smaller.
	turnShare, farShare = 8, 4
)

// repairAll gives every orphan a link or a component of its own, and reports false
// if the meter stopped it. It takes the earliest first: then the links of any
// vertex before the orphan at hand lead to a root.
func (c *Components) repairAll() bool {
	if !c.meter.Worth(auto.Work(len(c.orphans)) * orphanWork) {
		return false
	}
	slices.SortFunc(c.orphans, func(a, b rank) int {
		return cmp.Or(cmp.Compare(a.level, b.level), cmp.Compare(a.vertex, b.vertex))
	})
	for _, orphan := range c.orphans {
		c.meter.Spend(orphanWork)
		// An orphan on an earlier one's detour has a link again.
		if !c.record(orphan.vertex).linked() && !c.repair(orphan) {
			return false
		}
	}
	return true
}

// repair searches in turns from the orphan and from its root, until there is a way
// from the orphan to an earlier vertex or one side has run out and is split off.
func (c *Components) repair(orphan rank) bool {
	near, far := &c.near, &c.far
	t := c.record(orphan.vertex).tag()
	root := c.components[t].root
	near.start(c, orphan.vertex, nearSide)
	far.start(c, root, farSide)
	nearTag, farTag := t, t
	path := c.path[:0]

	for arcs, taken := headStart, 0; ; arcs = max(leastTurn, taken/turnShare) {
		if taken += arcs; c.meter.Left() < 0 {
			return false
		}
		if w := near.advance(c, t, orphan, arcs); w != graph.NoVertex {
			path = near.trace(path, near.next-1)
			slices.Reverse(path)
			if c.record(w).tag() == farSide {
				path = far.trace(path, far.index(w))
			} else {
				path = append(path, w)
			}
			break
		}
		if near.exhausted() {
			nearTag = c.open(orphan.vertex, len(near.visits))
			c.components[t].size -= uint32(len(near.visits))
			break
		}
		if w := far.advance(c, t, orphan, max(leastTurn, arcs/farShare)); w != graph.NoVertex {
			path = near.trace(path, near.index(w))
			slices.Reverse(path)
			path = far.trace(path, far.next-1)
			break
		}
		if far.exhausted() {
			// The orphan is the earliest of what remains, so no level has to change.
			farTag = c.open(root, len(far.visits))
			c.components[t] = component{orphan.vertex, c.components[t].size - uint32(len(far.visits))}
			break
		}
	}
	near.finish(c, nearTag)
	far.finish(c, farTag)
	if len(path) > 0 {
		end := slices.IndexFunc(path, func(v graph.Vertex) bool { return c.rank(v).before(orphan) })
		c.reroute(path[:end+1])
	}
	return true
}

// reroute links each vertex of a path to the next. The path leads from an orphan
// over later vertices to an earlier one. Levels along it only fall, which breaks no
// link into the path: whatever hangs from it stays as it is.
func (c *Components) reroute(path []graph.Vertex) {
	if len(path) > 2 {
		var step int64
		path, step = c.makeRoom(path)
		level := c.rank(path[0]).level
		for i := 1; i < len(path); i++ {
			if level -= step; c.rank(path[i]).level <= level {
				path = path[:i+1]
				break
			}
			c.move(path[i], level)
		}
	}
	for i, v := range path[:len(path)-1] {
		c.refill(v, path[i+1])
	}
	c.path = path
}

// makeRoom extends the path along links until the levels of its ends are far enough
// apart, and returns it with the step between levels that fits. A longer path asks
// for a wider step, so that a crowded stretch is spread out well and seldom. Below
// a root there is always room.
func (c *Components) makeRoom(path []graph.Vertex) ([]graph.Vertex, int64) {
	top := c.rank(path[0]).level
	for {
		end, edges := c.record(path[len(path)-1]), int64(len(path)-1)
		if !end.linked() {
			return path, levelGap
		}
		if step := (top - end.level()) / edges; step >= min(edges, levelGap/2) {
			return path, step
		}
		c.spend(1, len(end.links()))
		path = append(path, slices.MinFunc(end.links(), func(a, b graph.Vertex) int {
			return cmp.Compare(c.rank(a).level, c.rank(b).level)
		}))
	}
}

// refill replaces the links of v with parent and whatever earlier vertices its first arcs lead to.
func (c *Components) refill(v, parent graph.Vertex) {
	r, own := c.record(v), c.rank(v)
	r.truncate(0)
	r.link(parent)
	ends, _ := c.g.Out(v)
	arcs := 0
	for ; arcs < min(len(ends), refillArcs) && !r.full(); arcs++ {
		if w := ends[arcs]; w != parent && c.record(w).tag() == r.tag() && c.rank(w).before(own) {
			r.link(w)
		}
	}
	c.spend(1, arcs)
}
