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
	var apart [shareEdges]uint8
	joining := 0
	// This loop is short and predictable, so that its cache misses overlap.
	for i, e := range edges {
		var differ uint8
		if c.record(e.From).tag() != c.record(e.To).tag() {
			differ = 1
		}
		apart[i] = differ
		joining += int(differ)
	}
	deletions, edits, joints := 0, slices.Grow(s.edits[:0], len(edges)/4), slices.Grow(s.joints[:0], joining)
	for i, e := range edges {
		switch {
		case apart[i] != 0:
			joints = append(joints, joint{arc: arc{e.From, e.To}})
		case e.Inserted():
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
			edits := c.shares[i].edits
			for j := range edits {
				switch e := &edits[j]; {
				case !o.owns(e.late):
				case e.drops:
					r := c.record(e.late)
					if r.unlink(e.early); !r.linked() {
						e.orphans = true
					}
				default:
					c.record(e.late).link(e.early)
				}
			}
		}
	})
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
