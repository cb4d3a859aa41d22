package mst

import (
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// A build runs the loops of this file over all arcs. Their comparisons are hard to predict, so they avoid branches.

// lightestTwo returns the end and the weight of the lightest of the arcs of v, of which there must be one,
// and the grade of the next.
func lightestTwo(v graph.Vertex, ends []graph.Vertex, weights []float64) (end graph.Vertex, weight float64, second grade) {
	// A weight with none of these bits shares one word with an end, and such words are in the order of the edges.
	const awkward = 1<<63 | math.MaxUint32
	first, next, seen := uint64(math.MaxUint64), uint64(math.MaxUint64), math.Float64bits(weights[0])
	if seen&awkward == 0 {
		for i, w := range weights[:len(ends)] {
			word := math.Float64bits(w) | uint64(ends[i])
			seen |= math.Float64bits(w)
			first, next = min(first, word), min(next, max(first, word))
		}
	}
	end, weight = graph.Vertex(first), math.Float64frombits(first>>32<<32)
	nextEnd, nextWeight := graph.Vertex(next), math.Float64frombits(next>>32<<32)
	if seen&awkward != 0 {
		weight, nextWeight = afterAll.Weight, afterAll.Weight
		for i, w := range weights[:len(ends)] {
			if u := ends[i]; w < weight || w == weight && u < end {
				end, weight, nextEnd, nextWeight = u, w, end, weight
			} else if w < nextWeight || w == nextWeight && u < nextEnd {
				nextEnd, nextWeight = u, w
			}
		}
	}
	if len(ends) == 1 {
		return end, weight, noGrade
	}
	return end, weight, gradeOf(edgeOf(v, nextEnd, nextWeight))
}

// appendUpTo appends the edges from v to higher vertices that weigh at most limit.
func appendUpTo(list []graph.Edge, v graph.Vertex, ends []graph.Vertex, weights []float64, limit float64) []graph.Edge {
	list = slices.Grow(list, len(ends))
	room, kept := list[:cap(list)], len(list)
	for i, w := range weights[:len(ends)] {
		e := &room[kept]
		e.From, e.To, e.Weight = v, ends[i], w
		kept += oneIf(w <= limit) & oneIf(v < ends[i])
	}
	return room[:kept]
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}
