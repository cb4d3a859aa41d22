package bcc

import (
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/shared"
)

// shortCycle is the most safe vertices of a cycle that is walked step by step.
const shortCycle = 24

// walker is one thread's part of the method Cycles.
type walker struct {
	*cycles
	// gained and lost have, by shard, a base edge for each cycle that the LCA graphs have yet to hear of.
	gained, lost [shards][]baseEdge
	queued       int  // how many those are
	carried      bool // a sweep is due
	ends         []graph.Vertex
	changed      [][2]graph.Vertex // for Touched
	work         auto.Work
	_            [64]byte // keeps threads off each other's cache lines
}

// walkFrom walks the cycles of a loose vertex. An edge with two loose ends is left to the lesser.
func (w *walker) walkFrom(v graph.Vertex, by int32) {
	out, _ := w.g.Out(v)
	ends, nodes, parent := w.ends[:0], w.nodes, w.nodes[v].parent
	// Listing the ends first lets their cache misses overlap.
	for _, u := range out {
		if nodes[u].parent != v && u != parent && (!w.isLoose[u] || v < u) {
			ends = append(ends, u)
		}
	}
	for _, u := range ends {
		w.walk(v, u, by)
	}
	w.ends, w.work = ends, w.work+times(len(out), arcWork)
}

// walk counts the cycle of u-v, which is no forest edge, so many more times. It reports whether there is one,
// and does nothing if the ends are in two trees.
func (w *walker) walk(u, v graph.Vertex, by int32) bool {
	var safe [shortCycle]graph.Vertex
	nodes := w.nodes
	x, y, atX, atY := u, v, nodes[u], nodes[v]
	for steps := range safe {
		if atX.depth < atY.depth {
			x, y, atX, atY = y, x, atY, atX
		}
		if atX.parent != y && atX.parent != atY.parent {
			safe[steps], x, atX = x, atX.parent, nodes[atX.parent]
			continue
		}
		if w.work += cycleWork + times(steps, climbWork); atX.parent == none {
			return false
		}
		for _, z := range safe[:steps] {
			w.add(&w.safeness[z], by)
		}
		if atX.parent != y {
			w.queue(x, y, by)
		}
		return true
	}
	return w.leap(u, v, by)
}

// leap is walk for a long cycle. It jumps to the base vertices, and leaves the vertices on the way to sweep.
func (w *walker) leap(u, v graph.Vertex, by int32) bool {
	w.work += cycleWork + times(2*shortCycle, climbWork)
	nodes := w.nodes
	if nodes[u].depth < nodes[v].depth {
		u, v = v, u
	}
	x, y := w.ancestor(u, nodes[v].depth+1), v
	if nodes[x].parent != v {
		for x = w.ancestor(x, nodes[v].depth); nodes[x].parent != nodes[y].parent; {
			if w.jump[x] != w.jump[y] {
				x, y = w.jump[x], w.jump[y]
			} else {
				x, y = nodes[x].parent, nodes[y].parent
			}
		}
		if nodes[x].parent == none {
			return false
		}
		w.queue(x, y, by)
		w.add(&w.carry[v], by)
		w.add(&w.carry[y], -by)
	}
	w.add(&w.carry[u], by)
	w.add(&w.carry[x], -by)
	w.carried = true
	return true
}

// ancestor returns that of v at the given depth, or v if it is no deeper.
func (c *cycles) ancestor(v graph.Vertex, depth int32) graph.Vertex {
	for c.nodes[v].depth > depth {
		if far := c.jump[v]; c.nodes[far].depth >= depth {
			v = far
		} else {
			v = c.nodes[v].parent
		}
	}
	return v
}

// sweep adds to the safeness of each vertex the carry of its subtree, so that all long cycles together cost one pass.
func (c *cycles) sweep() {
	due := false
	for _, w := range c.walkers {
		due, w.carried = due || w.carried, false
	}
	if !due {
		return
	}
	c.meter.Spend(times(len(c.nodes), climbWork))
	shared.For(c.options.Threads, len(c.nodes), vertexGrain, func(_, lo, hi int) {
		for _, at := range c.nodes[lo:hi] {
			if at.parent != none {
				c.add(&c.waiting[at.parent], 1)
			}
		}
	})
	// A vertex is reached by the loop and from each child. The last to come goes on to the parent.
	shared.For(c.options.Threads, len(c.nodes), vertexGrain, func(_, lo, hi int) {
		for v := graph.Vertex(lo); int(v) < hi; v++ {
			for x := v; x != none && c.add(&c.waiting[x], -1) < 0; x = c.nodes[x].parent {
				if carry := c.carry[x]; carry != 0 {
					c.safeness[x] += carry
					c.add(&c.carry[c.nodes[x].parent], carry) // at a root the carries have cancelled out
				}
				c.carry[x], c.waiting[x] = 0, 0
			}
		}
	})
}

// add changes a count that other threads may be changing, and returns its new value.
func (b *Blocks) add(count *int32, by int32) int32 {
	if b.options.Threads == 1 {
		*count += by
		return *count
	}
	return atomic.AddInt32(count, by)
}
