package mst

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/shared"
)

// crossing is an edge between the trees a and b.
type crossing struct {
	graph.Edge
	a, b uint32
}

// chunkSize is the most crossings that a thread takes at a time.
const chunkSize = 2048

// chunks are lists of at most chunkSize crossings.
type chunks [][]crossing

func chunksOf(lists ...[]crossing) (all chunks) {
	for _, list := range lists {
		all = slices.AppendSeq(all, slices.Chunk(list, chunkSize))
	}
	return all
}

// bid is the rank of a crossing's weight, above its place among the chunks.
type bid = uint64

const noBid bid = math.MaxUint64

func (c chunks) at(b bid) *crossing { return &c[uint32(b)/chunkSize][b%chunkSize] }

// contraction joins numbered trees by Borůvka's method, in parallel. Nothing in it depends on the threads,
// not even the numbers that the trees get.
type contraction struct {
	threads int
	trees   int
	edges   []graph.Edge // that have joined trees so far
}

// contract joins trees until no listed edge crosses, and returns the new number of each. It overwrites the lists.
func (s *contraction) contract(lists chunks) []uint32 {
	lists = slices.DeleteFunc(lists, func(list []crossing) bool { return len(list) == 0 })
	merged := huge.Make[uint32](s.trees, s.trees)
	if len(lists) == 0 {
		for t := range merged {
			merged[t] = uint32(t)
		}
		return merged
	}
	best := s.lightest(lists)
	shared.For(s.threads, len(merged), vertexGrain, func(_, lo, hi int) {
		for t := uint32(lo); t < uint32(hi); t++ {
			if merged[t] = t; best[t] != noBid {
				c := lists.at(best[t])
				merged[t] = c.a ^ c.b ^ t
			}
		}
	})
	s.fuse(merged, func(trees []uint32, edges []graph.Edge) {
		for i, t := range trees {
			edges[i] = lists.at(best[t]).Edge
		}
	})
	shared.For(s.threadsFor(lists), len(lists), 1, func(_, i, _ int) {
		list, kept := lists[i], 0
		for j := range list {
			list[j].a, list[j].b = merged[list[j].a], merged[list[j].b]
		}
		for j := range list {
			crosses := oneIf(list[j].a != list[j].b)
			list[kept] = list[j]
			kept += crosses
		}
		lists[i] = list[:kept]
	})
	final := s.contract(lists)
	shared.For(s.threads, len(merged), 4*vertexGrain, func(_, lo, hi int) {
		for t := lo; t < hi; t++ {
			merged[t] = final[merged[t]]
		}
	})
	return merged
}

// threadsFor spares the last rounds, whose lists are nearly empty, the start of threads.
func (s *contraction) threadsFor(lists chunks) int {
	total := 0
	for _, list := range lists {
		total += len(list)
	}
	return min(s.threads, total/chunkSize+1)
}

// lightest returns the bid of each tree's lightest crossing.
func (s *contraction) lightest(lists chunks) []bid {
	best := huge.Make[bid](s.trees, s.trees)
	shared.For(s.threads, len(best), 4*vertexGrain, func(_, lo, hi int) {
		for t := lo; t < hi; t++ {
			best[t] = noBid
		}
	})
	threads := s.threadsFor(lists)
	forStretches(threads, len(lists), 1, func(_, i, _ int) {
		// Most bids lose. A loop without branches drops those, and its cache misses overlap.
		var hopeful [2 * blockSize]struct {
			tree uint32
			bid  bid
		}
		for first := 0; first < len(lists[i]); first += blockSize {
			count := 0
			for j := first; j < min(first+blockSize, len(lists[i])); j++ {
				c := &lists[i][j]
				least := bid(rankOf(c.Weight)) << 32
				own := least | bid(i*chunkSize+j)
				hopeful[count].tree, hopeful[count].bid = c.a, own
				count += oneIf(least <= atomic.LoadUint64(&best[c.a]))
				hopeful[count].tree, hopeful[count].bid = c.b, own
				count += oneIf(least <= atomic.LoadUint64(&best[c.b]))
			}
			for _, h := range hopeful[:count] {
				for held := &best[h.tree]; ; {
					old, own := atomic.LoadUint64(held), h.bid
					if old>>32 == own>>32 {
						if !lighter(lists.at(own).Edge, lists.at(old).Edge) {
							break
						}
					} else {
						own = min(own, old)
					}
					if threads == 1 {
						*held = own
						break
					}
					if own == old || atomic.CompareAndSwapUint64(held, old, own) {
						break
					}
				}
			}
		}
	})
	return best
}

// uncounted, as a hook, says that a tree has no edges at all. It needs no number of its own, and gets 0.
const uncounted = math.MaxUint32

// fuse joins each tree t to hooks[t], where its lightest edge leads, or which is t if it has none. It replaces
// the hooks by the new numbers of the trees. It has fetch write the lightest edges of the given trees.
func (s *contraction) fuse(hooks []uint32, fetch func(trees []uint32, edges []graph.Edge)) {
	type tally struct{ trees, edges int }
	n := len(hooks)
	up, before := huge.Make[uint32](n, n), make([]tally, (n+vertexGrain-1)/vertexGrain+1)
	shared.For(s.threads, n, vertexGrain, func(_, lo, hi int) {
		var own tally
		for t := uint32(lo); t < uint32(hi); t++ {
			// Of two trees that have chosen each other, and so the same edge, the lower leads.
			idle := oneIf(hooks[t] == uncounted)
			to := hooks[t] &^ uint32(-idle)
			leads := oneIf(hooks[to] == t) & oneIf(t <= to) &^ idle
			up[t] = to&^uint32(-leads) | uint32(leads|idle)*summit | uint32(leads)
			own.trees, own.edges = own.trees+leads, own.edges+1-leads-idle
		}
		before[lo/vertexGrain+1] = own
	})
	before[0].edges = len(s.edges)
	for i := 1; i < len(before); i++ {
		before[i] = tally{before[i].trees + before[i-1].trees, before[i].edges + before[i-1].edges}
	}
	total := before[len(before)-1]
	s.trees, s.edges = total.trees, slices.Grow(s.edges, total.edges-len(s.edges))[:total.edges]
	shared.For(s.threads, n, vertexGrain, func(_, lo, hi int) {
		var led [vertexGrain]uint32
		next, count := before[lo/vertexGrain], 0
		for t := lo; t < hi; t++ {
			leads := oneIf(up[t] == summit|1)
			led[count] = uint32(t)
			count += oneIf(up[t] < summit)
			up[t] += uint32((next.trees - 1) & -leads)
			next.trees += leads
		}
		fetch(led[:count], s.edges[next.edges:])
	})
	findSummits(s.threads, up, hooks)
}
