package cc

import (
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/shared"
)

// relabelGrain is the ids in one share of the pass that ends a batch.
const relabelGrain = 1 << 14

// connect adds candidates to the forest until none is between two trees, and returns how many. It uses up the lists.
//
// Edges that were added all at once could close a cycle. So it goes in rounds, as Borůvka's algorithm does, and in each
// a tree hangs from at most one other, which is larger. A tree that waits has seen its neighbours double, so the rounds
// are few. The highest edge wins a tree, which makes the forest the same for any number of threads.
func (f *forest) connect(candidates [][]arc) (added int) {
	moving := make([][]graph.Vertex, len(candidates))
	for pending := total(candidates); pending > 0; pending = total(candidates) {
		threads := threadsFor(f.threads, pending*jointItems)
		shared.For(threads, len(candidates), 1, func(_, i, _ int) {
			candidates[i], moving[i] = f.bid(candidates[i], moving[i][:0])
		})
		shared.For(threads, len(moving), 1, func(_, i, _ int) { f.hang(moving[i]) })
		shared.For(threads, len(moving), 1, func(_, i, _ int) { f.addSizes(moving[i]) })
		added += total(moving)
		f.meter.Spend(auto.Work(pending) * visitWork)
	}
	return added
}

func total[T any](lists [][]T) (n int) {
	for _, list := range lists {
		n += len(list)
	}
	return n
}

// bid lets each candidate bid for the smaller of its trees. It returns those that are still between two, and appends
// to moving the roots of the trees that had no bid before.
func (f *forest) bid(candidates []arc, moving []graph.Vertex) ([]arc, []graph.Vertex) {
	// This loop only fetches what the next one needs, with cache misses that overlap.
	for _, e := range candidates {
		atomic.LoadUint64(&f.trees[f.entry(e.from)].bid)
		atomic.LoadUint64(&f.trees[f.entry(e.to)].bid)
	}
	if cap(moving) < len(candidates) {
		moving = make([]graph.Vertex, 0, len(candidates))
	}
	kept := candidates[:0]
	for _, e := range candidates {
		small, large := f.find(e.from), f.find(e.to)
		if small == large {
			continue
		}
		if a, b := f.trees[small].size, f.trees[large].size; a > b || a == b && small < large {
			small, e = large, arc{e.to, e.from}
		}
		if raise(&f.trees[small].bid, uint64(e.from)<<32|uint64(e.to)) == 0 {
			moving = append(moving, small)
		}
		kept = append(kept, e)
	}
	return kept, moving
}

// hang hangs each of the trees by the edge that won it, reversing the path from that edge to the root.
func (f *forest) hang(roots []graph.Vertex) {
	for _, root := range roots {
		bid := f.trees[root].bid
		v, above := graph.Vertex(bid>>32), graph.Vertex(bid)
		for v != root {
			v, above, f.parent[v] = f.parent[v], v, above
		}
		f.parent[root] = above
	}
	for _, root := range roots {
		atomic.StoreUint32((*uint32)(&f.root[root]), uint32(f.entry(graph.Vertex(f.trees[root].bid))))
		f.trees[root].bid = 0
	}
}

// addSizes counts the trees that have been hung towards those that they are now part of.
func (f *forest) addSizes(roots []graph.Vertex) {
	var grown tally
	for _, root := range roots {
		grown.add(&f.trees[f.find(root)].size, f.trees[root].size)
	}
	grown.flush()
}

func (f *forest) entry(v graph.Vertex) graph.Vertex {
	return graph.Vertex(atomic.LoadUint32((*uint32)(&f.root[v])))
}

// find returns the root of v's tree, and shortens the way there. Threads may call it at once.
func (f *forest) find(v graph.Vertex) graph.Vertex {
	for v = f.entry(v); ; {
		next := f.entry(v)
		if next == v {
			return v
		}
		after := f.entry(next)
		if after == next {
			return next
		}
		atomic.CompareAndSwapUint32((*uint32)(&f.root[v]), uint32(next), uint32(after))
		v = after
	}
}

// relabel makes every entry of root a root again.
func (f *forest) relabel() {
	f.meter.Spend(auto.Work(len(f.root)) * relabelWork)
	shared.For(f.threads, len(f.root), relabelGrain, func(_, lo, hi int) {
		root := f.root
		for v := lo; v < hi; v++ {
			if r := atomic.LoadUint32((*uint32)(&root[v])); atomic.LoadUint32((*uint32)(&root[r])) != r {
				atomic.StoreUint32((*uint32)(&root[v]), uint32(f.find(graph.Vertex(r))))
			}
		}
	})
}
