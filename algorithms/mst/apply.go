package mst

import (
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// Rough costs in nanoseconds, by which Auto decides. Only their ratios matter.
const (
	staticVertexCost = 500
	staticEdgeCost   = 30
	lookUpCost       = 200   // classifying a deleted or heavier edge
	climbCost        = 2500  // classifying a new or lighter edge
	enterCost        = 12000 // swapping an edge into the forest
	leaveCost        = 20000 // cutting an edge and linking its replacement
	scanCost         = 300   // a vertex, or a probed edge, in the search for a replacement

	// alwaysAffordable keeps small graphs from starting over for a handful of changes.
	alwaysAffordable = 100_000
	costSamples      = 256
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
		static := staticVertexCost*f.g.Bound() + staticEdgeCost*f.g.NumEdges()
		if f.predict(changes) > alwaysAffordable+static*2/3 {
			return false
		}
		budget = (alwaysAffordable + static/4) / scanCost
	}
	f.classify(changes)
	f.admit(changes)
	f.evict(changes)
	return f.reconnect(budget)
}

// predict estimates the cost of an update from an even sample of the changes.
func (f *Forest) predict(changes []graph.EdgeChange) int {
	if len(changes)*leaveCost <= staticVertexCost*f.g.Bound()/2 {
		return len(changes) * leaveCost // affordable even at worst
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
	return cost * stride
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
