package mst

import (
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// Rough costs in nanoseconds, by which Auto decides. Only their ratios matter. BenchmarkRMAT,
// BenchmarkSmallRMAT and BenchmarkGrid time both sides of the decision, and count the recomputations.
const (
	staticVertexCost = 450
	staticEdgeCost   = 90
	lookUpCost       = 200     // classifying a deleted or heavier edge
	climbCost        = 2500    // classifying a new or lighter edge
	enterCost        = 30_000  // swapping an edge into the forest
	leaveCost        = 120_000 // replacing an edge; on a road-like graph most of it is the search
	scanCost         = 400     // a vertex, or a tested edge, in that search

	// alwaysAffordable keeps small graphs from starting over for a handful of changes.
	alwaysAffordable = 1_000_000
	// costSamples is about how many changes foretell the cost of a batch.
	costSamples = 256
	// An update is tried if it is foretold to cost at most affordablePercent of recomputing.
	affordablePercent = 75
	// One search may take one step in searchShare of the budget.
	searchShare = 4
	// arcsPerScan is how many arcs can be passed over for one scanCost.
	arcsPerScan = 64
	// Recomputing has parallelParts of work that threads share for each part that is serial.
	parallelParts = 2
)

// Apply brings the forest up to date. The graph must have just taken the batch that gave delta,
// and every batch must be passed on, in order.
func (f *Forest) Apply(delta graph.Delta) Stats {
	if f.options.Strategy != shared.Recompute && f.update(delta.Edges) {
		return Stats{}
	}
	f.recompute()
	return Stats{Recomputed: true}
}

// update repairs the forest, or gives up and leaves it fit only for recompute.
//
// It goes by way of the graph that has taken the insertions and decreases but nothing else. The
// edges of that graph's forest which are neither deleted nor increased are all in the final one.
func (f *Forest) update(changes []graph.EdgeChange) bool {
	f.grow()
	budget := math.MaxInt
	if f.options.Strategy == shared.Auto {
		static := max(f.staticCost(), alwaysAffordable)
		if !f.affordable(changes, static*affordablePercent/100) {
			return false
		}
		budget = static / scanCost
	}
	f.classify(changes)
	f.admit(changes)
	f.evict(changes)
	return f.reconnect(budget)
}

// staticCost estimates the cost of recompute.
func (f *Forest) staticCost() int {
	work := staticVertexCost*f.g.Bound() + staticEdgeCost*f.g.NumEdges()
	return (work + parallelParts*work/f.options.Threads) / (1 + parallelParts)
}

// affordable predicts, from an even sample of the changes, whether an update stays within limit.
func (f *Forest) affordable(changes []graph.EdgeChange, limit int) bool {
	if len(changes)*leaveCost <= limit {
		return true
	}
	cost, stride := 0, len(changes)/costSamples+1
	for i := 0; i < len(changes); i += stride {
		switch f.judge(changes[i]) {
		case harmless:
			cost += lookUpCost
		case staysOut, lightened:
			cost += climbCost
		case mayEnter:
			cost += enterCost
		case leaves:
			cost += leaveCost
		}
	}
	return cost*stride <= limit
}

// admit absorbs the new and the lighter edges. It takes those that may enter from the lightest
// up, so that none of them is linked only to be displaced by the next.
func (f *Forest) admit(changes []graph.EdgeChange) {
	f.entering = f.entering[:0]
	for i, c := range changes {
		switch e := changedEdge(c); f.verdicts[i] {
		case staysOut:
			f.setAside(e)
		case mayEnter:
			f.entering = append(f.entering, e)
		case lightened:
			f.paths.reweigh(f.edges.find(e), c.New)
			f.weight.Add(-c.Old)
			f.weight.Add(c.New)
		case harmless, leaves:
		}
	}
	slices.SortFunc(f.entering, compareEdges)
	for _, e := range f.entering {
		if s := f.paths.heaviest(e.From, e.To); s != noSlot {
			rival := f.edges.at[s]
			if lighter(rival, e) {
				f.setAside(e)
				continue
			}
			f.cut(s)
			f.setAside(rival)
		}
		f.link(e)
	}
}
