package search

import (
	"cmp"
	"errors"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/adjacency"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
	"github.com/tidegraph/tidegraph/internal/search/sweep"
)

// version is one of the two graphs of a batch, or the graph of the arcs that they have in common.
type version = sweep.Version

const (
	before = sweep.Before
	after  = sweep.After
	common = after + 1
)

// holder returns the graph in which an edge is lighter.
func holder(c graph.EdgeChange) version {
	if c.New < c.Old {
		return after
	}
	return before
}

// versions holds one direction of the arcs of both graphs. They share the arcs of each row that
// the batch leaves alone. A row that it changes is written again at the end of the arrays.
type versions struct {
	adjacency.List // the new graph
	old, common    []kernel.Span
	// batch has the changes of single arcs, sorted by their ends, and changed the rows that they are of.
	batch   []graph.EdgeChange
	changed rowset.Set
}

func newVersions(l adjacency.List) *versions {
	return &versions{List: l, old: slices.Clone(l.Spans), common: slices.Clone(l.Spans)}
}

// of returns one graph, which holds until the arrays change.
func (a *versions) of(v version) adjacency.List {
	l := a.List
	switch v {
	case before:
		l.Spans = a.old
	case common:
		l.Spans = a.common
	}
	return l
}

// changesOf returns the part of the batch that is of one row.
func (a *versions) changesOf(row uint32) []graph.EdgeChange {
	byRow := func(c graph.EdgeChange, row uint32) int { return cmp.Compare(uint32(c.From), row) }
	first, _ := slices.BinarySearchFunc(a.batch, row, byRow)
	end, _ := slices.BinarySearchFunc(a.batch, row+1, byRow)
	return a.batch[first:end]
}

// advance makes the new graph the old one, and changes it. It sorts and keeps batch.
func (a *versions) advance(batch []graph.EdgeChange, bound int) error {
	for row := range a.changed.Drain() {
		a.old[row], a.common[row] = a.Spans[row], a.Spans[row]
	}
	a.Spans = huge.Extend(a.Spans, bound)
	a.old, a.common = huge.Extend(a.old, bound), huge.Extend(a.common, bound)
	a.changed = a.changed.Grown(bound)
	slices.SortFunc(batch, func(x, y graph.EdgeChange) int { return cmp.Or(cmp.Compare(x.From, y.From), cmp.Compare(x.To, y.To)) })
	a.batch = batch

	needed := len(batch)
	for _, c := range batch {
		if c.New != 1 && !c.Deleted() {
			a.Weigh()
		}
		if !a.changed.Has(uint32(c.From)) {
			a.changed.Add(uint32(c.From))
			needed += int(a.Spans[c.From].Count)
		}
	}
	if len(a.Ends)+needed+adjacency.Lookahead > cap(a.Ends) {
		a.repack(needed)
	}
	for row := range a.changed.All() {
		if !a.rewrite(row) {
			return errors.New("its copy of the graph lacks the edges that a batch changes; please report this fault")
		}
	}
	return nil
}

// repack drops all but the new graph, and leaves room for extra arcs.
func (a *versions) repack(extra int) {
	from, room := a.List, adjacency.Room(a.Live)+extra
	a.Ends, a.Arcs = make([]uint32, 0, room), nil
	if from.Weights != nil {
		a.Weights = make([]float64, 0, room)
	}
	for row, span := range a.Spans {
		a.Spans[row].Start = uint32(len(a.Ends))
		a.Ends = append(a.Ends, from.Ends[span.Start:][:span.Count]...)
		if from.Weights != nil {
			a.Weights = append(a.Weights, from.Weights[span.Start:][:span.Count]...)
		}
	}
	copy(a.old, a.Spans)
	copy(a.common, a.Spans)
}

// rewrite gives one row its changes, after the arcs that stay. It reports whether the row had their old weights.
func (a *versions) rewrite(row uint32) bool {
	changes, old, start := a.changesOf(row), a.old[row], uint32(len(a.Ends))
	byEnd := func(c graph.EdgeChange, end uint32) int { return cmp.Compare(uint32(c.To), end) }
	unmatched := 0
	for i := int(old.Start); i < int(old.Start+old.Count); i++ {
		at, replaced := slices.BinarySearchFunc(changes, a.Ends[i], byEnd)
		switch {
		case !replaced:
			a.add(a.Ends[i], a.Weight(i))
		case changes[at].Old != a.Weight(i):
			return false
		default:
			unmatched--
		}
	}
	a.common[row] = kernel.Span{Start: start, Count: uint32(len(a.Ends)) - start}
	for _, c := range changes {
		if !c.Inserted() {
			unmatched++
		}
		if !c.Deleted() {
			a.add(uint32(c.To), c.New)
		}
	}
	a.Spans[row] = kernel.Span{Start: start, Count: uint32(len(a.Ends)) - start}
	a.Live += int(a.Spans[row].Count) - int(old.Count)
	return unmatched == 0
}

func (a *versions) add(end uint32, weight float64) {
	a.Ends = append(a.Ends, end)
	if a.Weights != nil {
		a.Weights = append(a.Weights, weight)
	}
}

// view is the direction of a search. A row derives its distances from the ends of its
// arcs in pull, and passes them on along push.
type view struct{ pull, push *versions }
