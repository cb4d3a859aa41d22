package bcc

import (
	"runtime"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

const (
	// classifyGrain is how many edges a thread classifies at a time.
	classifyGrain = 4096
	// shortClimb is how many blocks one end climbs alone for each turn at exploring the other end's tree.
	shortClimb = 16
	// warmEdges is how many insertions have their memory loaded together.
	warmEdges = 32
)

// insertAll takes the blocks to those of the graph plus the deleted edges.
func (b *Blocks) insertAll(edges []graph.EdgeChange) bool {
	b.meter.Spend(times(len(edges), changeWork))
	var group [2 * warmEdges]graph.Vertex
	ends := group[:0]
	for i, joins := range b.classify(edges) {
		if joins {
			ends = append(ends, edges[i].From, edges[i].To)
		}
		if len(ends) < len(group) && i < len(edges)-1 {
			continue
		}
		for b.warm(ends); len(ends) > 0; ends = ends[2:] {
			if !b.insert(ends[0], ends[1]) {
				return false
			}
		}
		ends = group[:0]
	}
	return true
}

// warm loads what insertions will first read of their ends, and of the parents of those. These loads do not depend
// on one another, so their cache misses overlap, as those of the insertions cannot.
func (b *Blocks) warm(ends []graph.Vertex) {
	marks, sum := b.searches[0].marks, uint32(0)
	for _, v := range ends {
		sum += uint32(b.parent[v]) + b.label[v] + uint32(b.degree[v]) + marks[v]
	}
	last := graph.Vertex(len(marks) - 1) // stands in for the parent of a root
	for _, v := range ends {
		p := min(b.parent[v], last)
		sum += b.sets[b.label[v]].link + uint32(b.parent[p]) + b.label[p] + uint32(b.degree[p]) + marks[p]
	}
	runtime.KeepAlive(sum)
}

// classify marks, in parallel, the insertions that join blocks or trees. The others lie inside one
// block, and stay there whatever else is inserted.
func (b *Blocks) classify(edges []graph.EdgeChange) []bool {
	b.joining = slices.Grow(b.joining[:0], len(edges))[:len(edges)]
	shared.For(b.options.Threads, len(edges), classifyGrain, func(_, lo, hi int) {
		for i, e := range edges[lo:hi] {
			b.joining[lo+i] = e.Inserted() && !b.inOneBlock(e.From, e.To)
		}
	})
	return b.joining
}

func (b *Blocks) inOneBlock(u, v graph.Vertex) bool {
	x, y := b.above(u), b.above(v)
	return x == y && x != noBlock || b.sets[x].head == v || b.sets[y].head == u
}

// insert merges the blocks on the fundamental cycle of u-v, or links two trees, and reports whether the repair may go on.
func (b *Blocks) insert(u, v graph.Vertex) bool {
	switch {
	case b.degree[u] == 0:
		b.hang(u, v)
	case b.degree[v] == 0:
		b.hang(v, u)
	case b.climb(u, v):
		b.merge(b.trails[0], b.trails[1])
	case b.meter.Left() >= 0:
		b.hang(b.shallowerFirst(u, v))
	}
	return b.meter.Left() >= 0
}

// climb goes up from u and v in turn, a block at a time, and reports whether they meet. If so, trails has the
// vertices from which each entered a block on the way there, and the first trail is not empty.
//
// Once one end is at its root, its tree is explored while the other climbs on. So to tell two trees
// apart costs in proportion to the smaller of them, however deep the other is.
func (b *Blocks) climb(u, v graph.Vertex) bool {
	s, trails := b.searches[0], &b.trails
	ends, at := [2]graph.Vertex{u, v}, [2]graph.Vertex{u, v}
	s.begin()
	s.marks[u], s.marks[v] = s.base, s.base // a mark counts the blocks that were crossed to get there
	trails[0], trails[1] = trails[0][:0], trails[1][:0]
	tree, alone, exploring := &s.sides[0], 0, true
	for k := 0; b.meter.Spend(climbWork); k ^= 1 {
		if b.parent[at[k]] == none {
			if k ^= 1; b.parent[at[k]] == none {
				return false
			}
			if alone++; alone == shortClimb {
				b.holdDeleted()
				tree.start(at[k^1])
			}
			if alone%shortClimb == 0 && exploring {
				if !tree.refill(b.g, &b.pending) {
					return false
				}
				exploring = !b.descend(tree, ends[k])
			}
		}
		trails[k] = append(trails[k], at[k])
		at[k] = b.sets[b.above(at[k])].head
		if mark := s.marks[at[k]]; mark >= s.base {
			trails[0], trails[1] = trails[k], trails[k^1][:mark-s.base]
			return true
		}
		s.marks[at[k]] = s.base + uint32(len(trails[k]))
		s.top = max(s.top, s.marks[at[k]]+1)
	}
	return false
}

// descend queues the children among the next few arcs of a tree, and reports whether one of them is sought.
func (b *Blocks) descend(tree *side, sought graph.Vertex) (found bool) {
	from, arcs := tree.queue[tree.next-1].vertex, tree.arcs[:min(len(tree.arcs), arcsPerTurn)]
	tree.arcs = tree.arcs[len(arcs):]
	b.meter.Spend(turnWork + times(len(arcs), arcWork))
	for _, w := range arcs {
		if b.parent[w] == from {
			tree.queue, found = append(tree.queue, visit{vertex: w}), found || w == sought
		}
	}
	return found
}

// shallowerFirst orders two vertices by their depth, at the cost of the lesser.
func (b *Blocks) shallowerFirst(u, v graph.Vertex) (shallower, deeper graph.Vertex) {
	for x, y := b.parent[u], b.parent[v]; x != none; x, y = b.parent[x], b.parent[y] {
		if b.meter.Spend(climbWork); y == none {
			return v, u
		}
	}
	return u, v
}

// hang makes u the root of its tree, and hangs that from v by a bridge.
// Each block on the reversed path is entered at its new head.
func (b *Blocks) hang(u, v graph.Vertex) {
	b.meter.Spend(blockWork)
	b.touch(u, 1)
	b.touch(v, 1)
	for id := b.create(v, 1); u != none; b.meter.Spend(climbWork) {
		p, up := b.parent[u], b.above(u)
		if up != id && up != noBlock {
			b.sets[up].head = u
		}
		b.parent[u], b.label[u] = v, id
		u, v, id = p, u, up
	}
}

// merge unites the blocks above two trails that end at one vertex; the second may be empty.
func (b *Blocks) merge(first, second []graph.Vertex) {
	b.meter.Spend(times(len(first)+len(second), blockWork))
	b.touched = slices.Grow(b.touched, 2*(len(first)+len(second)))
	last := len(first) - 1
	top := b.above(first[last])
	head := b.sets[top].head
	b.touchBridge(top, first[last], head)
	for _, trail := range [2][]graph.Vertex{first[:last], second} {
		for _, v := range trail {
			id := b.above(v)
			if id == top {
				continue
			}
			b.touchBridge(id, v, b.sets[id].head)
			b.touch(b.sets[id].head, -1)
			size := b.sets[id].size + b.sets[top].size
			if b.sets[id].rank > b.sets[top].rank || b.sets[id].rank == b.sets[top].rank && b.sets[id].size > b.sets[top].size {
				id, top = top, id
			}
			b.sets[top].rank = max(b.sets[top].rank, b.sets[id].rank+1)
			b.sets[id].link = top
			b.resize(id, 0)
			b.resize(top, size)
		}
	}
	b.sets[top].head = head
}
