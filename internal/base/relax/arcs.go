package relax

import (
	"math"

	"github.com/tidegraph/tidegraph/internal/base/adjacency"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

// stepsPerArc makes buckets fine enough to order rows, and few enough to go through (suite closeness).
const stepsPerArc = 8

// Step returns the length of a bucket of Dijkstra's queue, for so many arcs of the given total weight.
func Step(lane kernel.Lane, total float64, arcs int) float64 {
	step := total / float64(max(arcs, 1)) / stepsPerArc
	if lane < kernel.Lane64 || step == 0 {
		return max(step, 1)
	}
	return step
}

// Arc returns an arc to a row. Its weight and the length of a bucket, step, are in the units of the lanes.
func Arc(row uint32, lane kernel.Lane, weight, step float64) kernel.Arc {
	return kernel.Arc{Row: row, Step: uint32(min(max(math.Round(weight/step), 1), buckets-1)), Weight: lane.Encode(weight)}
}

// Encode gives a list an Arc for each of its Ends that has none yet. A unit is a weight times scale.
// The caller sets Arcs to nil whenever the other arguments change.
func Encode(l *adjacency.List, lane kernel.Lane, scale, step float64) {
	if l.Arcs == nil {
		l.Arcs = huge.Make[kernel.Arc](0, cap(l.Ends))
	}
	var arc kernel.Arc
	first := len(l.Arcs)
	for i := first; i < len(l.Ends); i++ {
		if i == first || l.Weight(i) != l.Weight(i-1) {
			arc = Arc(0, lane, kernel.Units(l.Weight(i), scale), step)
		}
		l.Arcs = append(l.Arcs, kernel.Arc{Row: l.Ends[i], Step: arc.Step, Weight: arc.Weight})
	}
}
