package cc

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// shareEdges is the number of edges that are classified together. Their records fit the first-level cache.
const shareEdges = 256

// A share is what a run of shareEdges changed edges leaves to do. The runs are the same for any number of threads.
type share struct {
	deletions int
	edits     []edit
	joints    []joint
	freed     []tag // of the components that its joints have hung from others in the last round
	drifted   bool  // some level of those is beyond maxLevel
}

// An edit is a changed edge that its later end is to take as a link, or to drop as one.
type edit struct {
	late, early graph.Vertex
	drops       bool
	orphans     bool // it took the last link
}

// classify sorts the edges into edits and joints, leaves out those that change nothing, and returns the number of
// deletions. It only reads the records.
func (c *Components) classify(edges []graph.EdgeChange) (deletions int) {
	count := (len(edges) + shareEdges - 1) / shareEdges
	c.shares = slices.Grow(c.shares[:0], count)[:count]
	shared.For(threadsFor(c.threads, len(edges)), len(edges), shareEdges, func(_, lo, hi int) {
		c.classifyShare(&c.shares[lo/shareEdges], edges[lo:hi])
	})
	for i := range c.shares {
		deletions += c.shares[i].deletions
	}
	return deletions
}

func (c *Components) classifyShare(s *share, edges []graph.EdgeChange) {
	var apart, full [shareEdges]uint8 // whether the ends are in two components, and how many have no room
	joining := 0
	// This loop is short and predictable, so that its cache misses overlap.
	for i, e := range edges {
		from, to := c.record(e.From), c.record(e.To)
		differ := one(from.tag() != to.tag())
		apart[i], full[i] = uint8(differ), uint8(one(from.full())+one(to.full()))
		joining += differ
	}
	deletions, edits, joints := 0, slices.Grow(s.edits[:0], len(edges)/4), slices.Grow(s.joints[:0], joining)
	for i, e := range edges {
		switch {
		case apart[i] != 0:
			joints = append(joints, joint{arc: arc{e.From, e.To}})
		case e.Inserted() && full[i] < 2:
			edits = c.offer(edits, e.From, e.To)
		case e.Deleted():
			deletions++
			if late, early := c.lateFirst(e.From, e.To); slices.Contains(c.record(late).slots(), early) {
				edits = append(edits, edit{late: late, early: early, drops: true})
			}
		}
	}
	s.deletions, s.edits, s.joints = deletions, edits, joints
}

func (c *Components) lateFirst(u, v graph.Vertex) (late, early graph.Vertex) {
	if c.rank(u).before(c.rank(v)) {
		return v, u
	}
	return u, v
}

// offer appends the edit for a new edge within a component, if its later end has room for a link.
func (c *Components) offer(edits []edit, u, v graph.Vertex) []edit {
	if late, early := c.lateFirst(u, v); !c.record(late).full() {
		return append(edits, edit{late: late, early: early})
	}
	return edits
}

// relink carries out the edits.
func (c *Components) relink() {
	count := 0
	for i := range c.shares {
		count += len(c.shares[i].edits)
	}
	forOwners(threadsFor(c.threads, count), func(o owner) {
		for i := range c.shares {
			c.relinkOwn(o, c.shares[i].edits)
		}
	})
}

func (c *Components) relinkOwn(o owner, edits []edit) {
	var own [shareEdges]uint16
	n := 0
	for i := range edits {
		own[n] = uint16(i)
		n += one(o.owns(edits[i].late))
	}
	var full [shareEdges]bool
	for j, i := range own[:n] { // the cache misses of this loop overlap
		full[j] = c.record(edits[i].late).full()
	}
	for j, i := range own[:n] {
		e := &edits[i]
		if r := c.record(e.late); e.drops {
			if r.unlink(e.early); !r.linked() {
				e.orphans = true
			}
		} else if !full[j] {
			r.link(e.early)
		}
	}
}

// listOrphans lists the vertices that the edits have left without links, in the order of the batch.
func (c *Components) listOrphans() {
	for i := range c.shares {
		for _, e := range c.shares[i].edits {
			if e.orphans && !c.record(e.late).linked() {
				c.orphans = append(c.orphans, c.rank(e.late))
			}
		}
	}
}
