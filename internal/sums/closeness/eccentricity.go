package closeness

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
)

// Bounding goes on with four times as many far targets while those are fewer than a quarter of the
// doubtful vertices. If it settles none, it has cost a third of searching from each.
const boundGrowth = 4

// Repair makes a patched table exact again. One far vertex can be the farthest target of all others,
// so when many are in doubt it bounds their longest distances from a few searches first.
func (t *table) Repair(s *driver.Searchers) error {
	for far := s.FewRoots(); boundGrowth*far <= len(t.doubts); far *= boundGrowth {
		if err := t.boundLongest(s, far); err != nil {
			return err
		}
	}
	sources := slices.AppendSeq(slices.Collect(maps.Keys(t.doubts)), maps.Keys(t.imprecise))
	slices.Sort(sources)
	p := t.emptyPatch(s.Graph.Bound())
	if err := s.Search(search.SumSources, slices.Compact(sources), p.addSums); err != nil {
		return err
	}
	t.apply(p)
	return nil
}

// boundLongest takes a central doubtful vertex as its pivot, and measures all vertices against the targets
// that are farthest from it. No other target is farther from a vertex than its way to the pivot and
// then on to the next farthest, provided that the pivot reaches all that the vertex does. The method is that of
// Li et al., "On Scalable Computation of Graph Eccentricities".
func (t *table) boundLongest(searchers *driver.Searchers, far int) error {
	pivot := slices.MinFunc(slices.Collect(maps.Keys(t.doubts)), func(u, v graph.Vertex) int {
		a, b := t.tally(u), t.tally(v)
		return cmp.Or(cmp.Compare(b.Reached, a.Reached), cmp.Compare(a.Farness[0], b.Farness[0]), cmp.Compare(u, v))
	})
	measure := func(task search.Task, roots ...graph.Vertex) ([]search.Shift, error) {
		var shifts search.Shifts
		shifts.Reset(searchers.Graph.Bound())
		err := searchers.Search(task, roots, func(_ []graph.Vertex, results []*search.Result) error {
			return addShifts(&shifts, searchers.Graph.Bound(), results)
		})
		return shifts.List, err
	}
	onward, err := measure(search.MeasureFrom, pivot)
	if err != nil {
		return err
	}
	toPivot := slices.Clone(onward)
	if searchers.Graph.Directed() {
		if toPivot, err = measure(search.MeasureTo, pivot); err != nil {
			return err
		}
	}
	onward = slices.DeleteFunc(onward, func(s search.Shift) bool { return !t.Has(s.Vertex) })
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
		if least, doubtful := t.doubts[s.Vertex]; doubtful {
			t.narrow(s.Vertex, max(least, s.Now), t.longest(s.Vertex))
		}
	}
	for _, s := range toPivot {
		// A vertex that reaches the pivot, and no more targets than it, reaches the same ones.
		if least, doubtful := t.doubts[s.Vertex]; doubtful && t.tally(s.Vertex).Reached == int64(len(onward)) {
			most := least
			if far < len(onward) {
				most = s.Now + onward[far].Now
			}
			t.narrow(s.Vertex, least, most)
		}
	}
	return nil
}

// narrow notes that a doubtful vertex has a target at least this far, and that any farther one is within most.
func (t *table) narrow(v graph.Vertex, least, most float64) {
	t.doubts[v] = least
	if reaches(least, most) {
		t.setLongest(v, least)
		delete(t.doubts, v)
	}
}
