package bcc

import (
	"slices"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/shared"
)

// BenchmarkMethods and BenchmarkRMAT measure the effect of these.
const (
	// A cycle through the hub is sought among the first screenArcs arcs of a vertex, and up to screenDepth below the hub.
	screenArcs, screenDepth = 8, 12
	// A batch is screened if it has a deletion for every hubArcsPerDeletion arcs of the hub.
	hubArcsPerDeletion = 32
)

// screen proves deletions safe without a search, by the LCA graph of the hub. A branch is a child of the hub with its
// subtree. A vertex that reaches two branches lies on a cycle through the hub, which puts the edges above both in one
// block. Two vertices whose branches are linked by such cycles therefore share a block that is no bridge.
//
// It drops the safe edges outside the forest, and marks the others, which still need a path.
// The deleted forest edges must be hidden.
func (b *Blocks) screen() {
	children, _ := b.g.Out(b.hub)
	if len(children) > hubArcsPerDeletion*len(b.deleted) || !b.nearHub() {
		return
	}
	branches := disjointSets(b.order)
	for _, v := range children {
		branches[v] = v
	}
	var total atomic.Int64
	shared.For(b.options.Threads, len(b.deleted), probeGrain, func(_, lo, hi int) {
		var work auto.Work
		for i := lo; i < hi; i++ {
			e := &b.deleted[i]
			for k, v := range [2]graph.Vertex{e.u, e.v} {
				if out, _ := b.g.Out(v); len(out) == 1 {
					v = out[0]
				}
				e.core[k] = v
				first, second := b.twoBranches(v, &work)
				if e.branches[k] = second; second != none {
					branches.unite(first, second)
				}
			}
		}
		total.Add(int64(work))
	})
	shared.For(b.options.Threads, len(b.deleted), classifyGrain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			e := &b.deleted[i]
			e.proved = e.branches[0] != none && e.branches[1] != none && branches.find(e.branches[0]) == branches.find(e.branches[1])
			e.safe = e.proved && e.core == [2]graph.Vertex{e.u, e.v}
		}
	})
	b.meter.Spend(auto.Work(total.Load()) + times(len(children), copyWork) + times(len(b.deleted), changeWork))
	b.deleted = slices.DeleteFunc(b.deleted, func(e deletion) bool { return e.safe && !e.inForest })
}

// nearHub reports whether most of an evenly spread few deletions lie in branches. In a deep forest they do not.
func (b *Blocks) nearHub() bool {
	var work auto.Work
	near := 0
	for i := range pilots {
		if b.branch(b.deleted[i*(len(b.deleted)/pilots)].u, &work) != none {
			near++
		}
	}
	b.meter.Spend(work)
	return near > pilots/2
}

// twoBranches returns different branches that have v or a neighbour. The second is none if it finds no two.
// If v is in a branch, that is the first, so the ways up from v to the two share no vertex.
func (b *Blocks) twoBranches(v graph.Vertex, work *auto.Work) (first, second graph.Vertex) {
	if v == b.hub {
		return none, none
	}
	*work += turnWork
	out, _ := b.g.Out(v)
	first = b.branch(v, work)
	// The last arcs are tried, since a vertex is apt to have taken its parent from the first.
	for _, w := range slices.Backward(out[max(len(out)-screenArcs, 0):]) {
		if w == b.parent[v] {
			continue
		}
		if second = b.branch(w, work); first == none {
			first = second
		} else if second != none && second != first {
			return first, second
		}
	}
	return none, none
}

// branch returns the child of the hub at or above v, or none if there is none nearby.
func (b *Blocks) branch(v graph.Vertex, work *auto.Work) graph.Vertex {
	for range screenDepth {
		*work += climbWork
		p := b.parent[v]
		if p == b.hub {
			return v
		}
		if v = p; v == none {
			break
		}
	}
	return none
}
