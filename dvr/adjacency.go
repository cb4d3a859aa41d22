package dvr

import (
	"slices"

	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

// One more arc in spareArcShare is allocated, so that the first insertions do not copy the array. It is a rule of
// thumb, whose effect suite updates measures where tiles are kept.
const spareArcShare = 16

// adjacency stores the arcs of all rows in one array, which always ends in
// kernel.Lookahead unused elements.
type adjacency struct {
	spans  []kernel.Span // by row
	arcs   []kernel.Arc
	widest int // no row has more arcs
}

// newAdjacency is newCompact for arcs with weights. They lie in row order, which is how sweeps read them.
func newAdjacency(degrees []uint32, arcs int) adjacency {
	a := adjacency{arcs: huge.Make[kernel.Arc](arcs+kernel.Lookahead, arcs+arcs/spareArcShare+kernel.Lookahead)}
	if len(degrees) > 0 {
		a.widest = int(slices.Max(degrees))
	}
	a.spans = packedSpans(degrees)
	return a
}

func (a *adjacency) clone() adjacency {
	return adjacency{slices.Clone(a.spans), append(huge.Make[kernel.Arc](0, cap(a.arcs)), a.arcs...), a.widest}
}

func (a *adjacency) of(row uint32) []kernel.Arc {
	s := a.spans[row]
	return a.arcs[s.Start : s.Start+s.Count]
}

// makeRoom lets a row take extra more arcs. A row that moves leaves its old place
// unused, but doubles its room, so the waste stays below what the row once needed.
func (a *adjacency) makeRoom(row, extra uint32) {
	s := &a.spans[row]
	if s.Count+extra <= s.Room {
		return
	}
	start, room := max(len(a.arcs)-kernel.Lookahead, 0), max(s.Count+extra, 2*s.Room)
	size := start + int(room) + kernel.Lookahead
	a.arcs = slices.Grow(a.arcs, size-len(a.arcs))[:size]
	copy(a.arcs[start:], a.of(row))
	s.Start, s.Room = uint32(start), room
}

func (a *adjacency) add(row uint32, arc kernel.Arc) {
	s := &a.spans[row]
	if s.Count == s.Room {
		a.makeRoom(row, 1)
	}
	a.arcs[s.Start+s.Count] = arc
	s.Count++
	a.widest = max(a.widest, int(s.Count))
}

// remove deletes an arc of a row, and reports whether it was there.
func (a *adjacency) remove(row uint32, arc kernel.Arc) bool {
	arcs := a.of(row)
	i := slices.Index(arcs, arc)
	if i < 0 {
		return false
	}
	arcs[i] = arcs[len(arcs)-1]
	a.spans[row].Count--
	return true
}

// widen encodes the weights for the next wider lane.
func (a *adjacency) widen(lane kernel.Lane) {
	for i := range a.arcs {
		a.arcs[i].Weight = (2 * lane).Encode(lane.Decode(a.arcs[i].Weight))
	}
}
