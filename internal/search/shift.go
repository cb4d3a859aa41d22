package search

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/tally"
)

// Shift is how one vertex's sums over some targets differ between the old graph and the new.
// It is no tally.Tally because a single change sends one for nearly every vertex, and this layout is a quarter smaller.
type Shift struct {
	Vertex  graph.Vertex
	Reached int32
	// Farness and Harmonic are each the total of their two parts.
	Farness, Harmonic [2]float64
	// Squares is kept only for Sampled targets and for MeasureTo.
	Squares float64
	// Was and Now are the longest of the distances, before and after.
	Was, Now float64
}

// Shifts adds up the shifts of each vertex. Its zero value is empty.
type Shifts struct {
	List  []Shift
	place []int32 // by vertex: one more than its index in List
}

// Reset empties the list, and makes room for the ids below bound.
func (s *Shifts) Reset(bound int) {
	for i := range s.List {
		s.place[s.List[i].Vertex] = 0
	}
	s.List, s.place = s.List[:0], huge.Extend(s.place, bound)
}

// of returns the shift of a vertex. It holds until the next call.
func (s *Shifts) of(v graph.Vertex) *Shift {
	if s.place[v] == 0 {
		if len(s.List) == cap(s.List) {
			s.List = slices.Grow(s.List, len(s.place)-len(s.List))
		}
		s.List = append(s.List, Shift{Vertex: v})
		s.place[v] = int32(len(s.List))
	}
	return &s.List[s.place[v]-1]
}

// Add includes a shift over other targets.
func (s *Shifts) Add(other *Shift) {
	known := s.place[other.Vertex] != 0
	sum := s.of(other.Vertex)
	if !known {
		*sum = *other
		return
	}
	sum.Reached += other.Reached
	sum.Squares += other.Squares
	sum.Was, sum.Now = max(sum.Was, other.Was), max(sum.Now, other.Now)
	tally.AddExactly(&sum.Farness, other.Farness[0], other.Farness[1])
	tally.AddExactly(&sum.Harmonic, other.Harmonic[0], other.Harmonic[1])
}

// addDifference takes a vertex's sums over the roots of a search in the old and the new graph.
func (s *Shifts) addDifference(v graph.Vertex, was, now *tally.Tally) {
	sum := s.of(v)
	sum.Reached += int32(now.Reached - was.Reached)
	sum.Squares += now.Moments[tally.Squares] - was.Moments[tally.Squares]
	sum.Was, sum.Now = max(sum.Was, was.Longest), max(sum.Now, now.Longest)
	tally.AddExactly(&sum.Farness, now.Farness[0], now.Farness[1])
	tally.AddExactly(&sum.Harmonic, now.Harmonic[0], now.Harmonic[1])
	tally.AddExactly(&sum.Farness, -was.Farness[0], -was.Farness[1])
	tally.AddExactly(&sum.Harmonic, -was.Harmonic[0], -was.Harmonic[1])
}
