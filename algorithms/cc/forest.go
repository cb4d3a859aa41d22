package cc

import (
	"slices"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/auto"
	"github.com/tidegraph/tidegraph/internal/huge"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect suite methods measures.
const (
	treeEdges   = 1024 // changed edges that are classified together
	pieceGrains = 128  // the runs into which a batch's pieces are cut
	pieceItems  = 16   // what a piece counts for in threadsFor
	// A piece lists at most firstQuota candidates more than it has members, which bounds their memory. If it has
	// more, it lists again once those are connected, with quotaGrowth times the quota.
	firstQuota, quotaGrowth = 16, 4
)

// forest is the state of the method of Srinivasan et al.: a rooted spanning tree of each component. Every other edge
// is a remainder edge. An id that is no vertex is a tree of its own, which count leaves out.
type forest struct {
	g       *graph.Graph
	threads int
	meter   *auto.Meter

	parent []graph.Vertex // a root is its own
	// root has each vertex's root between batches. While trees are connected it is a union-find: an entry may be a
	// former root, whose own entry leads on.
	root  []graph.Vertex
	trees []tree // by root
	count int
}

type tree struct {
	bid  uint64 // the edge by which it is to hang from a larger tree, or 0
	size uint32
}

// A piece is a subtree that a deletion has cut off, without those that were cut off from it in turn.
type piece struct {
	members []graph.Vertex // the first is its root
	home    graph.Vertex   // the root of the tree that it was part of
}

// update is the paper's Algorithm 2. It reports false if the meter stopped it.
func (f *forest) update(delta graph.Delta, stats *Stats) bool {
	f.meter.Spend(changesOf(delta) * treeChangeWork)
	f.grow(f.g.Bound())
	cut, candidates := f.classify(delta.Edges, stats)
	pieces, ok := f.separate(cut)
	connected := 0
	for quota := firstQuota; ok && len(pieces)+len(candidates) > 0; quota *= quotaGrowth {
		candidates, pieces = f.searchRemainder(candidates, pieces, quota)
		connected += f.connect(candidates)
		candidates, ok = nil, f.meter.Left() >= 0 || len(pieces) == 0
	}
	if ok && connected > 0 {
		f.relabel()
	}
	f.count += len(delta.Added) - len(delta.Removed) + len(cut) - connected
	return ok
}

// extended returns s with n entries, of which the new ones are zero if s was never longer.
func extended[T any](s []T, n int) []T {
	if n > cap(s) {
		s = append(huge.Make[T](0, withSpare(n)), s...)
	}
	return s[:n]
}

func (f *forest) resize(n int) {
	f.parent, f.root, f.trees = extended(f.parent, n), extended(f.root, n), extended(f.trees, n)
}

// grow makes each new id below n a tree.
func (f *forest) grow(n int) {
	old := len(f.root)
	f.resize(n)
	for v := graph.Vertex(old); int(v) < n; v++ {
		f.parent[v], f.root[v], f.trees[v].size = v, v, 1
	}
	f.meter.Spend(auto.Work(n-old) * copyWork)
}

// classify returns the vertices whose edges to their parents are deleted, and lists of the candidates: the edges
// that may connect two trees.
func (f *forest) classify(edges []graph.EdgeChange, stats *Stats) (cut []graph.Vertex, candidates [][]arc) {
	runs := (len(edges) + treeEdges - 1) / treeEdges
	cuts, candidates := make([][]graph.Vertex, runs), make([][]arc, runs)
	var deletions atomic.Int64
	shared.For(f.threads, len(edges), treeEdges, func(_, lo, hi int) {
		// Neither loop branches on what it loads, so the cache misses overlap.
		var apart, deleted [treeEdges]arc
		joining, deleting := 0, 0
		for _, e := range edges[lo:hi] {
			apart[joining], deleted[deleting] = arc{e.From, e.To}, arc{e.From, e.To}
			joining += one(f.root[e.From] != f.root[e.To])
			deleting += one(e.Deleted())
		}
		var children [treeEdges + 1]graph.Vertex
		n := 0
		for _, e := range deleted[:deleting] {
			children[n] = e.from
			n += one(f.parent[e.from] == e.to)
			children[n] = e.to
			n += one(f.parent[e.to] == e.from)
		}
		cuts[lo/treeEdges], candidates[lo/treeEdges] = slices.Clone(children[:n]), slices.Clone(apart[:joining])
		deletions.Add(int64(deleting))
	})
	cut = slices.Concat(cuts...)
	stats.Deletions, stats.Unsafe = int(deletions.Load()), len(cut)
	return cut, candidates
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

// separate makes a tree of the piece below each cut vertex, and reports false if the meter stopped it. The graph
// has lost the deleted edges, so a walk from parents to children keeps to one piece.
func (f *forest) separate(cut []graph.Vertex) ([]piece, bool) {
	pieces, purse := make([]piece, len(cut)), purse{limit: f.meter.Left()}
	threads, grain := threadsFor(f.threads, len(cut)*pieceItems), 1+len(cut)/pieceGrains
	shared.For(threads, len(cut), grain, func(_, lo, hi int) {
		var shrunk tally
		members, arcs, left := make([]graph.Vertex, 0, 8*(hi-lo)), 0, purse.left()
		for i := lo; i < hi; i++ {
			top, first := cut[i], len(members)
			home := f.root[top]
			members = append(members, top)
			for next := first; next < len(members) && searchWork(next, arcs) <= left; next++ {
				v := members[next]
				f.root[v] = top
				ends, _ := f.g.Out(v)
				arcs += len(ends)
				for _, w := range ends {
					if f.parent[w] == v {
						members = append(members, w)
					}
				}
			}
			size := uint32(len(members) - first)
			pieces[i], f.trees[top].size = piece{members[first:], home}, size
			shrunk.add(&f.trees[home].size, -size)
		}
		shrunk.flush()
		purse.spend(searchWork(len(members), arcs))
	})
	shared.For(threadsFor(f.threads, len(cut)), len(cut), threadItems, func(_, lo, hi int) {
		for _, top := range cut[lo:hi] {
			f.parent[top] = top
		}
	})
	return pieces, purse.settle(f.meter)
}

// searchRemainder adds to the candidates the remainder edges that leave the pieces. It also returns the pieces that
// had more than their quota.
func (f *forest) searchRemainder(candidates [][]arc, pieces []piece, quota int) ([][]arc, []piece) {
	grain := 1 + len(pieces)/pieceGrains
	runs := (len(pieces) + grain - 1) / grain
	lists, unfinished := make([][]arc, runs), make([][]piece, runs)
	var work atomic.Int64
	shared.For(threadsFor(f.threads, len(pieces)*pieceItems), len(pieces), grain, func(_, lo, hi int) {
		list, total := make([]arc, 0, 2*(hi-lo)), 0
		for _, p := range pieces[lo:hi] {
			full, arcs := len(list)+len(p.members)+quota, 0
			if list, arcs = f.leaving(list, p, full); len(list) == full {
				unfinished[lo/grain] = append(unfinished[lo/grain], p)
			}
			total += arcs
		}
		lists[lo/grain] = list
		work.Add(int64(searchWork(len(list), total)))
	})
	f.meter.Spend(auto.Work(work.Load()))
	return append(candidates, lists...), slices.Concat(unfinished...)
}

// leaving appends edges from a piece to other trees until the list is full, and also returns the arcs that it took.
// It stops at one that leads home: an edge to a piece that does not get there is listed from that side.
func (f *forest) leaving(list []arc, p piece, full int) (_ []arc, arcs int) {
	own, home := f.find(p.members[0]), f.find(p.home)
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
