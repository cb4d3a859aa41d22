package cc

import (
	"slices"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect suite methods measures.
const (
	fragmentGrains = 128  // the runs into which the fragments of a loop are cut
	fragmentItems  = 64   // what a fragment counts for in threadsFor
	fragmentArcs   = 4096 // after so many arcs, a walk leaves the rest of its piece to others
	fragmentSeeds  = 64   // the most vertices from which one of those starts
	// A fragment lists at most firstQuota candidates more than it has members, which bounds their memory. If it has
	// more, it lists again once those are connected, with quotaGrowth times the quota.
	firstQuota, quotaGrowth = 16, 4
)

// A piece is a subtree that a deletion has cut off, without those that were cut off from it in turn.
// A fragment is as much of a piece as one thread takes at a time.
type fragment struct {
	members []graph.Vertex
	top     graph.Vertex // the root of the piece
	home    graph.Vertex // the root of the tree that it was part of
}

// separate makes a tree of the piece below each cut vertex, and returns their fragments. It reports false if the
// meter stopped it.
func (f *forest) separate(cut []graph.Vertex) (fragments []fragment, ok bool) {
	fragments = make([]fragment, len(cut))
	shared.For(f.threads, len(cut), threadItems, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			top := cut[i]
			fragments[i] = fragment{cut[i : i+1], top, f.root[top]}
			f.parent[top], f.trees[top].size = top, 0
		}
	})
	purse := purse{limit: f.meter.Left()}
	for walked := 0; walked < len(fragments) && purse.left() >= 0; {
		fresh := fragments[walked:]
		grain := 1 + len(fresh)/fragmentGrains
		more := make([][]fragment, (len(fresh)+grain-1)/grain)
		shared.For(threadsFor(f.threads, len(fresh)*fragmentItems), len(fresh), grain, func(_, lo, hi int) {
			if purse.left() >= 0 {
				more[lo/grain] = f.walk(fresh[lo:hi], &purse)
			}
		})
		walked, fragments = len(fragments), append(fragments, slices.Concat(more...)...)
	}
	return fragments, purse.settle(f.meter)
}

// walk extends each fragment from parents to children, and moves its members to the tree of their piece. It returns
// new fragments for the vertices at which it stopped. The graph has lost the deleted edges, so it keeps to the pieces.
func (f *forest) walk(fragments []fragment, purse *purse) (more []fragment) {
	var shrunk tally
	var work auto.Work
	queue := make([]graph.Vertex, 0, 8*len(fragments))
	for i, p := range fragments {
		queue = append(queue[len(queue):], p.members...)
		size, arcs := 0, 0
		for size < len(queue) && arcs < fragmentArcs {
			// Fetching a block of adjacency lists ahead of their use overlaps the cache misses.
			var lists [16][]graph.Vertex
			block := queue[size:min(size+len(lists), len(queue))]
			for j, v := range block {
				lists[j], _ = f.g.Out(v)
				f.root[v] = p.top
			}
			for j, v := range block {
				queue = f.appendChildren(queue, v, lists[j])
				arcs += len(lists[j])
			}
			size += len(block)
		}
		fragments[i].members = queue[:size]
		for seeds := range slices.Chunk(queue[size:], fragmentSeeds) {
			more = append(more, fragment{seeds, p.top, p.home})
		}
		atomic.AddUint32(&f.trees[p.top].size, uint32(size))
		shrunk.add(&f.trees[p.home].size, -uint32(size))
		work += walkWork(size, arcs)
	}
	shrunk.flush()
	purse.spend(work)
	return more
}

// appendChildren appends the children of v among its neighbours. It looks up many at once, so the cache misses overlap.
func (f *forest) appendChildren(queue []graph.Vertex, v graph.Vertex, neighbours []graph.Vertex) []graph.Vertex {
	parent := f.parent
	for run := range slices.Chunk(neighbours, 64) {
		var parents [64]graph.Vertex
		for i, w := range run {
			parents[i] = parent[w]
		}
		for i, w := range run {
			if parents[i] == v {
				queue = append(queue, w)
			}
		}
	}
	return queue
}

// searchRemainder adds to the candidates the remainder edges that leave the fragments. It also returns the fragments
// that had more than their quota.
func (f *forest) searchRemainder(candidates [][]arc, fragments []fragment, quota int) ([][]arc, []fragment) {
	grain := 1 + len(fragments)/fragmentGrains
	runs := (len(fragments) + grain - 1) / grain
	lists, unfinished := make([][]arc, runs), make([][]fragment, runs)
	var work atomic.Int64
	shared.For(threadsFor(f.threads, len(fragments)*fragmentItems), len(fragments), grain, func(_, lo, hi int) {
		list, total := make([]arc, 0, 2*(hi-lo)), 0
		for _, p := range fragments[lo:hi] {
			full, arcs := len(list)+len(p.members)+quota, 0
			if list, arcs = f.leaving(list, p, full); len(list) == full {
				unfinished[lo/grain] = append(unfinished[lo/grain], p)
			}
			total += arcs
		}
		lists[lo/grain] = list
		work.Add(int64(walkWork(len(list), total)))
	})
	f.meter.Spend(auto.Work(work.Load()))
	return append(candidates, lists...), slices.Concat(unfinished...)
}

// leaving appends edges from a fragment to other trees until the list is full, and also returns the arcs that it took.
// It stops at one that leads home: an edge to a piece that does not get there is listed from that side.
func (f *forest) leaving(list []arc, p fragment, full int) (_ []arc, arcs int) {
	own, home := f.find(p.top), f.find(p.home)
	if own == home {
		return list, 0
	}
	first, last := len(list), own
	for _, v := range p.members {
		ends, _ := f.g.Out(v)
		for _, w := range ends {
			arcs++
			switch other := f.find(w); other {
			case own, last:
			case home:
				return append(list[:first], arc{v, w}), arcs
			default:
				if list, last = append(list, arc{v, w}), other; len(list) == full {
					return list, arcs
				}
			}
		}
	}
	return list, arcs
}
