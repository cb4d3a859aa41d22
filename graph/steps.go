package graph

import (
	"cmp"
	"slices"
)

const (
	stepGrain = 4096 // steps that are worth a goroutine to sort or copy
	arcGrain  = 256  // steps that are worth a goroutine to carry out, which misses the cache
)

// step is one thing that a batch does to one arc.
type step struct {
	from, to Vertex
	order    uint32 // the place of its change in the batch
	action   action
	weight   float64
}

type action uint8

const (
	actionSet    action = iota // the arc may be there; once resolved, it is
	actionInsert               // the arc is not there
	actionDelete
	actionVisit // an end is removed, so the arc needs a look
)

func (s step) key() uint64 { return uint64(s.from)<<32 | uint64(s.to) }

// forSegments covers sorted steps with ranges that share no segment.
func forSegments(threads int, steps []step, body func(lo, hi int)) {
	boundary := func(i int) int {
		if i == 0 {
			return 0
		}
		after, _ := slices.BinarySearchFunc(steps[i:], steps[i-1].from/segmentSize+1, func(s step, segment Vertex) int {
			return cmp.Compare(s.from/segmentSize, segment)
		})
		return i + after
	}
	const rangesPerThread = 32
	grain := max(arcGrain, len(steps)/(rangesPerThread*max(1, threads)))
	inParallel(threads, len(steps), grain, func(_, lo, hi int) { body(boundary(lo), boundary(hi)) })
}

// write carries out resolved steps.
func (a *adjacency) write(steps []step) {
	for i, st := range steps {
		a.warm(steps, i)
		switch s, slot := a.locate(st.from); st.action {
		case actionInsert:
			s.insert(slot, st.to, st.weight)
		case actionDelete:
			s.remove(slot, s.find(slot, st.to))
		default:
			_, weights := s.of(slot)
			weights[s.find(slot, st.to)] = st.weight
		}
	}
}
