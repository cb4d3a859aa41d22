package cc

import (
	"cmp"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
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
// if the meter stopped it. Where there are many, scouts see to most. The others go one by
// one, the earliest first: then the links of any vertex before the orphan at hand lead to a root.
func (c *Components) repairAll() bool {
	if !c.meter.Worth(auto.Work(len(c.orphans))*orphanWork) || !c.scoutAll() {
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
			path = trace(path, near.visits, near.next-1)
			slices.Reverse(path)
			if c.record(w).tag() == farSide {
				path = trace(path, far.visits, far.index(w))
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
			path = trace(path, near.visits, near.index(w))
			slices.Reverse(path)
			path = trace(path, far.visits, far.next-1)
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
	if found := len(path); found > 2 {
		var step int64
		if path, step = c.makeRoom(path); step == 0 {
			step = levelGap // below a root there is always room
		}
		c.spend(len(path)-found, len(path)-found)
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
		c.spend(1, c.refill(c.record(v), v, path[i+1]))
	}
	c.path = path
}

// makeRoom extends the path along links until the levels of its ends are far enough
// apart, and returns it with the step between levels that fits, or 0 if the links end first.
// A longer path asks for a wider step, so that a crowded stretch is spread out well and seldom.
func (c *Components) makeRoom(path []graph.Vertex) ([]graph.Vertex, int64) {
	top := c.rank(path[0]).level
	for {
		end, edges := c.record(path[len(path)-1]), int64(len(path)-1)
		if step := (top - end.level()) / edges; step >= min(edges, levelGap/2) {
			return path, step
		}
		if !end.linked() {
			return path, 0
		}
		path = append(path, slices.MinFunc(end.links(), func(a, b graph.Vertex) int {
			return cmp.Compare(c.rank(a).level, c.rank(b).level)
		}))
	}
}

// refill replaces the links in r, a record for v, with parent and whatever earlier vertices the first arcs of v
// lead to. It returns the number of arcs that it took.
func (c *Components) refill(r record, v, parent graph.Vertex) (arcs int) {
	own := rank{r.level(), v}
	r.truncate(0)
	r.link(parent)
	ends, _ := c.g.Out(v)
	for ; arcs < min(len(ends), refillArcs) && !r.full(); arcs++ {
		if w := ends[arcs]; w != parent && c.record(w).tag() == r.tag() && c.rank(w).before(own) {
			r.link(w)
		}
	}
	return arcs
}
