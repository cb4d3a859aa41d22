// Package adjacency stores the arcs of a graph as the kernels read them. A vertex is known here by its row,
// which is its place in every array of a search.
package adjacency

import (
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

// List has one direction of a graph's arcs. Its arrays run in parallel, and may have gaps between the rows.
// Copies of a List that differ only in Spans are graphs that share their memory.
type List struct {
	Spans []kernel.Span // by row
	Live  int           // the arcs that Spans cover

	// Ends is all that floods read, and Arcs all that tiles read, so either may be nil.
	// Each must have the capacity for Lookahead more elements.
	Ends    []uint32
	Weights []float64 // nil while all are 1
	Arcs    []kernel.Arc
}

// Lookahead is the most that any kernel reads past the last arc.
const Lookahead = max(kernel.Lookahead, kernel.GatherLookahead) + 1

// Room returns the capacity to allocate for so many arcs. Its spare quarter makes the cost of moving
// the arrays a constant for each arc that is appended.
func Room(arcs int) int { return arcs + arcs/4 + Lookahead }

// EndsOf returns the far ends of a row's arcs.
func (l *List) EndsOf(row uint32) []uint32 {
	span := l.Spans[row]
	return l.Ends[span.Start:][:span.Count]
}

// ArcsOf returns a row's arcs.
func (l *List) ArcsOf(row uint32) []kernel.Arc {
	span := l.Spans[row]
	return l.Arcs[span.Start:][:span.Count]
}

// Weight returns that of the arc at a place in Ends.
func (l *List) Weight(at int) float64 {
	if l.Weights == nil {
		return 1
	}
	return l.Weights[at]
}

// Weigh makes Weights, if it is nil, so that an arc can get a weight other than 1.
func (l *List) Weigh() {
	if l.Weights != nil {
		return
	}
	l.Weights = huge.Make[float64](len(l.Ends), cap(l.Ends))
	for i := range l.Weights {
		l.Weights[i] = 1
	}
}
