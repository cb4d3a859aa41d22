package bcc

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
)

// deletion is an edge that the batch has deleted, and what a probe has learnt of it.
type deletion struct {
	u, v graph.Vertex
	// core has u and v, or in place of either its only neighbour. If proved is set, those share a block that is no bridge.
	core, branches [2]graph.Vertex
	proved         bool
	inForest       bool
	safe           bool           // two disjoint paths join u and v in the graph
	path           []graph.Vertex // one that joins them, or nil
}

// deleteAll takes the blocks of the graph plus the deleted edges to those of the graph,
// and reports whether it has finished.
func (b *Blocks) deleteAll() bool {
	b.pending.release()
	for _, s := range b.searches {
		s.paths = s.paths[:0]
	}
	if len(b.deleted) >= probeGrain && !b.dropSafe() {
		return false
	}
	b.holdDeleted()
	var usual auto.Work // the work so far, without that of outliers, which say little of the rest
	for i, e := range b.deleted {
		if i >= pilots && !b.meter.Worth(times(len(b.deleted)-i, usual/auto.Work(i))) {
			return false
		}
		before := b.meter.Spent()
		if b.pending.drop(e); !b.delete(e) {
			return false
		}
		usual += min(b.meter.Spent()-before, probeWork)
	}
	return true
}

// lowerFirst puts the child first, if u-v is a forest edge.
func (b *Blocks) lowerFirst(u, v graph.Vertex) (child, parent graph.Vertex) {
	if b.parent[v] == u {
		return v, u
	}
	return u, v
}

// delete removes a bridge, or else breaks the edge's block into the chain of blocks between its ends, which may be just one.
func (b *Blocks) delete(e deletion) bool {
	u, v := b.lowerFirst(e.u, e.v)
	id := b.Block(u, v)
	if b.sets[id].size == 1 {
		b.parent[u], b.label[u] = none, noBlock
		b.resize(id, 0)
		b.touch(u, -1)
		b.touch(v, -1)
		return b.meter.Spend(blockWork)
	}
	s, path := b.searches[0], e.path
	if s.within = id; path == nil {
		above, kept := b.parent[u], len(s.paths)
		if above == v {
			b.parent[u] = none
		}
		s.work, s.limit = 0, b.meter.Left()
		path = s.path(u, v)
		b.parent[u], s.paths = above, s.paths[:kept]
		if !b.meter.Spend(s.work) {
			return false
		}
	}
	// A long path that is no detour makes about as many blocks as it has vertices.
	return b.meter.Worth(times(len(path), 2*(turnWork+blockWork))) && b.replace(path) && b.split(id, path, &e)
}

// split breaks a block at the vertices that separate the ends of path. The last piece keeps the id,
// so the cost is that of the others.
func (b *Blocks) split(id uint32, path []graph.Vertex, e *deletion) bool {
	s, ends := b.searches[0], [2]graph.Vertex{path[0], path[len(path)-1]}
	s.work, s.limit = 0, b.meter.Left()
	s.chain(path, func(k uint32, cut graph.Vertex, rest []visit) (last bool) {
		s.work += blockWork + times(len(rest), copyWork)
		piece := b.create(cut, uint32(len(rest)))
		b.resize(id, b.sets[id].size-uint32(len(rest)))
		b.touchBridge(piece, ends[k], cut)
		b.touch(cut, 1)
		ends[k] = cut
		for _, member := range rest {
			x := member.vertex
			if x == b.sets[id].head {
				b.sets[piece].head, b.sets[id].head = x, cut
				x = cut
			}
			b.label[x] = piece
		}
		return e.proved && (ends == e.core || ends == [2]graph.Vertex{e.core[1], e.core[0]})
	})
	b.touchBridge(id, ends[0], ends[1])
	return b.meter.Spend(s.work)
}

// replace swaps the forest edge between the ends of path, if any, for the first edge of path that leaves the
// subtree below it. The reversed forest edges all lie in one block, so labels stay as they are.
func (b *Blocks) replace(path []graph.Vertex) bool {
	child, parent := b.lowerFirst(path[0], path[len(path)-1])
	if b.parent[child] != parent {
		return true
	}
	if path[0] != child {
		slices.Reverse(path)
	}
	i := b.leaving(path)
	for x, p := path[i-1], path[i]; p != child; b.meter.Spend(copyWork) {
		b.parent[x], x, p = p, b.parent[x], x
	}
	return b.meter.Left() >= 0
}

// leaving returns the first position of a path, from a child to its parent, that is outside the child's subtree.
// Each vertex climbs to one whose place is known. The parent climbs alongside, so that the last climb
// ends where the two meet, and not at the head of the block.
func (b *Blocks) leaving(path []graph.Vertex) int {
	s, ancestor, head := b.searches[0], path[len(path)-1], b.sets[b.above(path[0])].head
	s.begin()
	marks, below, outside := s.marks, s.base, s.base+1
	marks[path[0]], marks[ancestor], marks[head] = below, outside, outside
	for i := 1; ; i++ {
		// The way up is marked as below at once. If that is wrong, this climb is the last.
		x, steps, crossed := path[i], 0, false
		for ; marks[x] < below && !crossed; steps++ {
			marks[x], x = below, b.parent[x]
			if ancestor != head {
				ancestor = b.parent[ancestor]
				crossed, marks[ancestor] = marks[ancestor] == below, outside
			}
		}
		if b.meter.Spend(copyWork + times(steps, climbWork)); crossed || marks[x] == outside {
			return i
		}
	}
}
