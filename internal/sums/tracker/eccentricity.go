package tracker

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search"
)

// Bounding goes on with four times as many far targets while those are fewer than a quarter of the
// doubtful vertices. If it settles none, it has cost a third of searching from each.
const boundGrowth = 4

// mend makes a patched tally table exact again. One far vertex can be the farthest target of all others,
// so when many are in doubt it bounds their longest distances from a few searches first.
func (c *covering) mend(p *patch) error {
	l := c.tallies
	for far := min(search.NarrowLanes, c.costs.lanes()) * c.costs.slots(); boundGrowth*far <= len(l.doubts); far *= boundGrowth {
		if err := c.boundLongest(far); err != nil {
			return err
		}
	}
	sources := slices.Concat(slices.Collect(maps.Keys(l.doubts)), slices.Collect(maps.Keys(l.worn)))
	slices.Sort(sources)
	p.reset(c.bound)
	if err := c.run(search.SumSources, slices.Compact(sources), nil, p); err != nil {
		return err
	}
	l.apply(p)
	return nil
}

// boundLongest takes a central doubtful vertex as its pivot, and measures all vertices against the targets
// that are farthest from it. No other target is farther from a vertex than its way to the pivot and
// then on to the next farthest, provided that the pivot reaches all that the vertex does. The method is that of
// Li et al., "On Scalable Computation of Graph Eccentricities".
func (c *covering) boundLongest(far int) error {
	l := c.tallies
	pivot := slices.MinFunc(slices.Collect(maps.Keys(l.doubts)), func(u, v graph.Vertex) int {
		a, b := l.tally(u), l.tally(v)
		return cmp.Or(cmp.Compare(b.Reached, a.Reached), cmp.Compare(a.Farness[0], b.Farness[0]), cmp.Compare(u, v))
	})
	measure := func(task search.Task, roots ...graph.Vertex) ([]search.Shift, error) {
		var shifts search.Shifts
		shifts.Reset(c.bound)
		err := c.run(task, roots, &shifts, nil)
		return shifts.List, err
	}
	onward, err := measure(search.MeasureFrom, pivot)
	if err != nil {
		return err
	}
	toPivot := slices.Clone(onward)
	if c.costs.directed {
		if toPivot, err = measure(search.MeasureTo, pivot); err != nil {
			return err
		}
	}
	onward = slices.DeleteFunc(onward, func(s search.Shift) bool { return !l.has(s.Vertex) })
	slices.SortFunc(onward, func(a, b search.Shift) int { return cmp.Or(cmp.Compare(b.Now, a.Now), cmp.Compare(a.Vertex, b.Vertex)) })
	var farthest []graph.Vertex
	for _, s := range onward[:min(far, len(onward))] {
		farthest = append(farthest, s.Vertex)
	}
	found, err := measure(search.MeasureTo, farthest...)
	if err != nil {
		return err
	}
	for _, s := range found {
		if least, doubtful := l.doubts[s.Vertex]; doubtful {
			l.narrow(s.Vertex, max(least, s.Now), l.longest(s.Vertex))
		}
	}
	for _, s := range toPivot {
		// A vertex that reaches the pivot, and no more targets than it, reaches the same ones.
		if least, doubtful := l.doubts[s.Vertex]; doubtful && l.tally(s.Vertex).Reached == int64(len(onward)) {
			most := least
			if far < len(onward) {
				most = s.Now + onward[far].Now
			}
			l.narrow(s.Vertex, least, most)
		}
	}
	return nil
}

// narrow notes that a doubtful vertex has a target at least this far, and that any farther one is within most.
func (l *tallyTable) narrow(v graph.Vertex, least, most float64) {
	if l.doubts[v] = least; reaches(least, most) {
		l.setLongest(v, least)
		delete(l.doubts, v)
	}
}
