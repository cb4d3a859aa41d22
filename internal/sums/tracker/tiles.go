package tracker

import (
	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/internal/wire"
)

// Kept tiles cost a byte or more for each pair of vertices, and a computation that takes up to three times as
// long. They pay only on deep graphs such as roads and meshes, where a few changes have a large cover
// and yet change few pairs. The suite updates set these, in restarts.
const (
	// keepingCost is what it costs to compute and keep all tiles.
	keepingCost = 3
	// A repair costs leastRepair, and repairCost times the share of all pairs that lie between the sides of its edges.
	leastRepair, repairCost = 0.02, 0.6
	// repairedEdges is the most that a batch may change for kept tiles to be worth trying.
	repairedEdges = 64
)

// weighTiles adds up what kept tiles would have saved on the recent batches, in restarts.
func (t *Tracker) weighTiles(s *step, patched bool) {
	c, n := s.covering, float64(s.vertices)
	if t.state().plan == nil || c.costs.shallow || s.limit == unlimited || n < smallGraph || len(s.delta.Edges) > repairedEdges {
		t.tilesSave = 0
		return
	}
	paid := c.spent / n
	if !patched {
		paid++
	}
	t.tilesSave = max(t.tilesSave+paid-leastRepair-repairCost*2*c.pairs/n/n, 0)
}

// tilesAreDue reports whether kept tiles would have paid for themselves by now, and fit.
func (t *Tracker) tilesAreDue(s *step) bool {
	if t.tilesSave < keepingCost || len(s.delta.Edges) > repairedEdges {
		return false
	}
	t.tilesSave = 0
	statuses, _ := t.crew.Watch()
	plan := t.state().plan
	metric := dvr.Metric{LaneBits: statuses[0].Progress.LaneBits}
	// A plan that keeps tiles leaves room to grow, and the cover's memory is not given back.
	const spare = 1.25
	bytes := spare * float64(plan.LeastMemory()) * float64(metric.Tiles(s.vertices)) / float64(plan.Groups())
	return t.options.Memory == 0 || bytes < float64(t.options.Memory)
}

// tilesPay reports whether the kept tiles are to take a step. They are given up for a large batch, and once
// most of them have had to start over for several versions in a row.
func (t *Tracker) tilesPay(s *step, statuses []wire.Status) bool {
	const mostRecomputed = 3
	if last := count(statuses); last.computed > last.repaired {
		t.recomputed++
	} else {
		t.recomputed = 0
	}
	return t.forced == Tiles || len(s.delta.Edges) <= repairedEdges && t.recomputed < mostRecomputed
}
