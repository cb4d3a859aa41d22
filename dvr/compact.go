package dvr

import (
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

// compact is an adjacency without weights or gaps, which is a quarter as much to read.
type compact struct {
	spans []kernel.Span
	ends  []uint32
}

// newCompact returns rows of the given degrees, which add up to arcs. It turns each degree into the place
// of its row's first arc, for the caller to advance as it fills in the ends.
func newCompact(degrees []uint32, arcs int) compact {
	return compact{packedSpans(degrees), huge.Make[uint32](arcs, arcs+kernel.GatherLookahead+1)}
}

// packedSpans lays out full rows one after another, and turns each degree into the start of its row.
func packedSpans(degrees []uint32) []kernel.Span {
	spans, start := make([]kernel.Span, len(degrees)), uint32(0)
	for row, degree := range degrees {
		spans[row], degrees[row] = kernel.Span{Start: start, Count: degree, Room: degree}, start
		start += degree
	}
	return spans
}

func (c compact) of(row int) []uint32 { return c.ends[c.spans[row].Start:][:c.spans[row].Count] }

func (c compact) degrees() []uint32 {
	degrees := make([]uint32, len(c.spans))
	for row, span := range c.spans {
		degrees[row] = span.Count
	}
	return degrees
}

// transposed turns each arc round. The ends of each row then rise.
func (c compact) transposed() compact {
	next := make([]uint32, len(c.spans))
	for _, end := range c.ends {
		next[end]++
	}
	t := newCompact(next, len(c.ends))
	for row := range c.spans {
		for _, end := range c.of(row) {
			t.ends[next[end]] = uint32(row)
			next[end]++
		}
	}
	return t
}

// weighted returns the same arcs, each with the weight of the given one.
func (c compact) weighted(arc kernel.Arc) adjacency {
	a := newAdjacency(c.degrees(), len(c.ends))
	for i, end := range c.ends {
		arc.Row = end
		a.arcs[i] = arc
	}
	return a
}

func (a *adjacency) compact() compact {
	degrees, arcs := make([]uint32, len(a.spans)), 0
	for row, span := range a.spans {
		degrees[row], arcs = span.Count, arcs+int(span.Count)
	}
	c := newCompact(degrees, arcs)
	for row := range a.spans {
		ends := c.of(row)
		for i, arc := range a.of(uint32(row)) {
			ends[i] = arc.Row
		}
	}
	return c
}
