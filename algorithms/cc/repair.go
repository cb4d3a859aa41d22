package cc

import (
	"cmp"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// These are rules of thumb, whose effect BenchmarkRMAT and BenchmarkGrid measure.
const (
	headStart  = 64 // arcs that the orphan's search takes alone; most need no more
	turnArcs   = 32 // arcs that each search takes in a turn after that
	refillArcs = 32 // arcs in which a repaired vertex looks for spare links

	orphanWork     = 32  // arcs that a typical repair takes
	sampleOrphans  = 512 // repairs from which the cost of the rest is foretold
	foretoldBuilds = 2   // builds that the repairs may cost, once they are foretold to cost less than one
)

// search is a breadth-first search that can pause between any two arcs, so that a
// hub on one side cannot hold up the other. It marks a vertex by replacing its tag.
type search struct {
	mark    tag
	visits  []visit
	next    int            // the first visit whose arcs have not been fetched
	pending []graph.Vertex // the remaining arcs of the visit before next
}

type visit struct {
	vertex graph.Vertex
	from   uint32 // the index of the visit that led here
}

func (s *search) start(c *Components, v graph.Vertex, mark tag) {
	*s = search{mark: mark, visits: append(s.visits[:0], visit{vertex: v})}
	c.record(v).setTag(mark)
}

func (s *search) exhausted() bool { return len(s.pending) == 0 && s.next == len(s.visits) }

// advance follows up to so many arcs within component t. It stops at a vertex that
// the other search has marked or, on the near side, that is earlier than the
// orphan, and returns it. Otherwise it returns NoVertex.
func (s *search) advance(c *Components, t tag, orphan rank, arcs int) graph.Vertex {
	for ; arcs > 0 && !s.exhausted(); arcs-- {
		c.work++
		if len(s.pending) == 0 {
			s.pending, _ = c.g.Out(s.visits[s.next].vertex)
			s.next++
			continue
		}
		w := s.pending[0]
		s.pending = s.pending[1:]
		switch r := c.record(w); r.tag() {
		case s.mark:
		case nearSide, farSide:
			return w
		case t:
			if s.mark == nearSide && (rank{r.level(), w}).before(orphan) {
				return w
			}
			r.setTag(s.mark)
			s.visits = append(s.visits, visit{w, uint32(s.next - 1)})
		}
	}
	return graph.NoVertex
}

// trace appends the way back from the visit at index i to the start.
func (s *search) trace(path []graph.Vertex, i int) []graph.Vertex {
	for ; i != 0; i = int(s.visits[i].from) {
		path = append(path, s.visits[i].vertex)
	}
	return append(path, s.visits[0].vertex)
}

// index returns where v is among the visits, or -1.
func (s *search) index(v graph.Vertex) int {
	return slices.IndexFunc(s.visits, func(x visit) bool { return x.vertex == v })
}

// finish replaces the marks with t.
func (s *search) finish(c *Components, t tag) {
	for _, x := range s.visits {
		c.record(x.vertex).setTag(t)
	}
	s.pending = nil // it would keep the graph's old arrays alive
}

// repairAll gives every orphan a link or a component of its own, and reports false
// if that is over budget. It takes the earliest first: then the links of any
// vertex before the orphan at hand lead to a root.
func (c *Components) repairAll() bool {
	if len(c.orphans) > max(c.budget, c.buildWork())/orphanWork {
		return false
	}
	slices.SortFunc(c.orphans, func(a, b rank) int {
		return cmp.Or(cmp.Compare(a.level, b.level), cmp.Compare(a.vertex, b.vertex))
	})
	for i, orphan := range c.orphans {
		// Many short repairs may outrun the budget and still beat a build.
		if i == sampleOrphans && c.work/i*len(c.orphans) <= c.buildWork() {
			c.budget = max(c.budget, foretoldBuilds*c.buildWork())
		}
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

	for arcs := headStart; ; arcs = turnArcs {
		if c.work > c.budget {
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
		if w := far.advance(c, t, orphan, turnArcs); w != graph.NoVertex {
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
		c.work++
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
	for _, w := range ends[:min(len(ends), refillArcs)] {
		if r.full() {
			return
		}
		c.work++
		if c.record(w).tag() == r.tag() && c.rank(w).before(own) {
			r.link(w)
		}
	}
}
