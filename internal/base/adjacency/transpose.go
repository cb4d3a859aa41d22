package adjacency

import (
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

// Transposed turns round the arcs in Ends and Weights. The result has no gaps, its ends rise in each row,
// and it does not depend on threads. Unless names is nil, the ends of l are vertices, and names has that of each row.
func (l *List) Transposed(names []graph.Vertex, threads int) List {
	rows := len(l.Spans)
	firsts := l.shares(min(threads, l.Live/max(leastShareArcs, leastShareDegree*rows)))
	// By share and end, next counts the arcs, and then has the place for the next of them.
	next := make([][]uint32, len(firsts)-1)
	shared.For(threads, len(next), 1, func(_, share, _ int) {
		counts := huge.Make[uint32](rows, rows)
		for row := firsts[share]; row < firsts[share+1]; row++ {
			for _, end := range l.EndsOf(row) {
				counts[end]++
			}
		}
		next[share] = counts
	})
	t := Packed(names, next...)
	if l.Weights != nil {
		t.Weights = huge.Make[float64](t.Live, cap(t.Ends))
	}
	shared.For(threads, len(next), 1, func(_, share, _ int) { l.turnInto(&t, firsts[share], firsts[share+1], next[share]) })
	return t
}

// Packed returns a list with no gaps, whose Ends the caller is to fill in. Each share says how many arcs it has
// for each row, and comes back with the place of its first. Unless names is nil, the shares are indexed by the names of the rows.
func Packed(names []graph.Vertex, shares ...[]uint32) List {
	spans := make([]kernel.Span, len(shares[0]))
	at := uint32(0)
	for row := range spans {
		name := graph.Vertex(row)
		if names != nil {
			name = names[row]
		}
		start := at
		for _, counts := range shares {
			counts[name], at = at, at+counts[name]
		}
		spans[row] = kernel.Span{Start: start, Count: at - start, Room: at - start}
	}
	return List{Spans: spans, Live: int(at), Ends: huge.Make[uint32](int(at), Room(int(at)))}
}

// shares divides the rows into at least one range, and at most n, with about as many arcs each.
// It returns where each begins, and then the number of rows.
func (l *List) shares(n int) []uint32 {
	firsts, arcs := []uint32{0}, 0
	for row, span := range l.Spans {
		if len(firsts) < n && arcs*n >= len(firsts)*l.Live {
			firsts = append(firsts, uint32(row))
		}
		arcs += int(span.Count)
	}
	return append(firsts, uint32(len(l.Spans)))
}

// turnInto writes the arcs of the rows from lo to hi-1 into t, at the places that next has for their ends.
func (l *List) turnInto(t *List, lo, hi uint32, next []uint32) {
	ends, weights := t.Ends, t.Weights
	for row := lo; row < hi; row++ {
		for i, end := range l.EndsOf(row) {
			at := next[end]
			next[end]++
			ends[at] = row
			if weights != nil {
				weights[at] = l.Weights[int(l.Spans[row].Start)+i]
			}
		}
	}
}
