package search

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/shared"
)

// Each share of a transposition has a counter for every row, so it must have enough arcs to be worth that.
const (
	leastShareArcs   = 1 << 16
	leastShareDegree = 2
)

// transposed turns round the arcs of an adjacency that has no gaps, and sorts each row by its far ends.
// The ends of a stand for rows as in named, which has the end that names each row; nil means the rows themselves.
// The result does not depend on threads.
func (a *adjacency) transposed(named permutation, threads int) *adjacency {
	rows := a.spans[after]
	firsts := a.shares(min(threads, a.live/max(leastShareArcs, leastShareDegree*len(rows))))
	// By share and end, next counts the arcs, and then has the place for the next of them.
	next := make([][]uint32, len(firsts)-1)
	shared.For(threads, len(next), 1, func(_, share, _ int) {
		counts := huge.Make[uint32](len(rows), len(rows))
		for _, span := range rows[firsts[share]:firsts[share+1]] {
			for _, end := range a.ends[span.Start:][:span.Count] {
				counts[end]++
			}
		}
		next[share] = counts
	})
	spans, at := make([]kernel.Span, len(rows)), uint32(0)
	for row := range spans {
		start, end := at, named.of(graph.Vertex(row))
		for _, counts := range next {
			counts[end], at = at, at+counts[end]
		}
		spans[row] = kernel.Span{Start: start, Count: at - start, Room: at - start}
	}
	t := &adjacency{spans: [2][]kernel.Span{slices.Clone(spans), spans}, live: a.live, ends: huge.Make[uint32](a.live, a.room(0))}
	if a.weights != nil {
		t.weights = huge.Make[float64](a.live, a.room(0))
	}
	shared.For(threads, len(next), 1, func(_, share, _ int) { a.turnInto(t, firsts[share], firsts[share+1], next[share]) })
	return t
}

// shares divides the rows into at least one range, and at most n, with about as many arcs each.
// It returns where each begins, and then the number of rows.
func (a *adjacency) shares(n int) []int {
	firsts, arcs := []int{0}, 0
	for row, span := range a.spans[after] {
		if len(firsts) < n && arcs*n >= len(firsts)*a.live {
			firsts = append(firsts, row)
		}
		arcs += int(span.Count)
	}
	return append(firsts, len(a.spans[after]))
}

// turnInto writes the arcs of the rows from lo to hi-1 into t, at the places that next has for their ends.
func (a *adjacency) turnInto(t *adjacency, lo, hi int, next []uint32) {
	ends, weights := t.ends, t.weights
	for row := lo; row < hi; row++ {
		span := a.spans[after][row]
		for i, end := range a.ends[span.Start:][:span.Count] {
			at := next[end]
			if ends[at], next[end] = uint32(row), at+1; weights != nil {
				weights[at] = a.weights[int(span.Start)+i]
			}
		}
	}
}
