package bcc

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// joinTrees notes that an inserted edge joins two trees. Of each group of joined trees one stays as it is,
// and the roots of the others go to the frontier. A root is in no LCA graph, so its set is free to hold its group.
func (c *cycles) joinTrees(thread int, u, v graph.Vertex) {
	groups := c.lca.rep
	for x, y := c.ancestor(u, 1), c.ancestor(v, 1); ; {
		if x, y = groups.find(x), groups.find(y); x == y {
			return
		}
		if c.standing(x) > c.standing(y) {
			x, y = y, x
		}
		if groups.attach(x, y) {
			c.frontier.Mark(thread, uint32(x))
			return
		}
	}
}

// standing ranks vertices as roots, without ties: by degree, which keeps trees shallow, and last those that had no edge.
func (c *cycles) standing(v graph.Vertex) uint64 {
	out, _ := c.g.Out(v)
	return uint64(min(c.degree[v], 1))<<63 | uint64(len(out))<<32 | uint64(^v)
}

// loosen lists the subtrees of the vertices in the frontier.
func (c *cycles) loosen() {
	for level := c.frontier.Advance(); len(level) > 0; level = c.frontier.Advance() {
		start := len(c.loose)
		c.loose = slices.Grow(c.loose, len(level))[:start+len(level)]
		shared.For(c.options.Threads, len(level), looseGrain, func(thread, lo, hi int) {
			for i := lo; i < hi; i++ {
				v := graph.Vertex(level[i])
				c.loose[start+i], c.isLoose[v] = v, true
				out, _ := c.g.Out(v)
				for _, u := range out {
					if c.parent[u] == v {
						c.frontier.Mark(thread, uint32(u))
					}
				}
				c.walkers[thread].work += times(len(out), arcWork)
			}
		})
	}
}

// reconnect gives the loose vertices, which no counted cycle passes, new places in the forest. They hang from
// the trees that have stayed where they can, and otherwise form new trees.
func (c *cycles) reconnect() {
	shared.For(c.options.Threads, len(c.loose), edgeGrain, func(thread, lo, hi int) {
		for _, v := range c.loose[lo:hi] {
			c.detach(thread, v)
		}
	})
	c.spread()
	var left []graph.Vertex
	for _, v := range c.loose {
		if c.nodes[v].depth == 0 {
			left = append(left, v)
		}
	}
	if len(left) == 0 {
		return
	}
	best := left[0]
	for _, v := range left {
		if c.standing(v) > c.standing(best) {
			best = v
		}
	}
	c.plant(best)
	left = slices.DeleteFunc(left, func(v graph.Vertex) bool { return c.nodes[v].depth != 0 })
	slices.Sort(left) // so that the forest does not depend on the threads
	for _, v := range left {
		if c.nodes[v].depth == 0 {
			c.plant(v)
		}
	}
}

// detach takes v out of the forest, and puts it in the frontier unless it is isolated.
func (c *cycles) detach(thread int, v graph.Vertex) {
	if w := c.walkers[thread]; c.roles[v].belowBridge {
		w.changed, c.roles[v].belowBridge = append(w.changed, [2]graph.Vertex{v, c.parent[v]}), false
	}
	c.parent[v], c.nodes[v], c.jump[v], c.lca.rep[v] = none, node{none, 1}, v, v
	if out, _ := c.g.Out(v); len(out) > 0 {
		c.nodes[v].depth = 0
		c.frontier.Mark(thread, uint32(v))
	}
}

// plant grows a new tree.
func (c *cycles) plant(root graph.Vertex) {
	c.nodes[root].depth = 1
	c.invite(0, root)
	c.spread()
}

// spread searches breadth first. Each vertex of the frontier hangs from its shallowest neighbour in the forest,
// if it has one, and then brings its other neighbours into the frontier.
func (c *cycles) spread() {
	var level []uint32
	choose := func(thread, lo, hi int) {
		for _, v := range level[lo:hi] {
			if c.nodes[v].depth != 0 {
				continue
			}
			out, _ := c.g.Out(graph.Vertex(v))
			best, least := none, ^uint32(0)
			for _, u := range out {
				if depth := uint32(c.nodes[u].depth - 1); depth < least { // no place counts as the deepest
					best, least = u, depth
				}
			}
			c.parent[v] = best
			c.walkers[thread].work += times(len(out), 2*arcWork)
		}
	}
	settle := func(thread, lo, hi int) {
		for _, v := range level[lo:hi] {
			p := c.parent[v]
			if p == none {
				continue
			}
			// Two jumps of one length make one of twice that and a step, as in Myers' "An applicative random-access stack".
			depth, far := c.nodes[p].depth, c.jump[p]
			if c.nodes[v], c.jump[v] = (node{p, depth + 1}), p; depth-c.nodes[far].depth == c.nodes[far].depth-c.nodes[c.jump[far]].depth {
				c.jump[v] = c.jump[far]
			}
			c.invite(thread, graph.Vertex(v))
		}
	}
	for level = c.frontier.Advance(); len(level) > 0; level = c.frontier.Advance() {
		shared.For(c.options.Threads, len(level), looseGrain, choose)
		shared.For(c.options.Threads, len(level), looseGrain, settle)
	}
}

// invite brings the loose neighbours of v that have no parent into the frontier.
func (c *cycles) invite(thread int, v graph.Vertex) {
	out, _ := c.g.Out(v)
	for _, u := range out {
		if c.isLoose[u] && c.parent[u] == none {
			c.frontier.Mark(thread, uint32(u))
		}
	}
}
