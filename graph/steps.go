package graph

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/tidegraph/tidegraph/shared"
)

const (
	stepGrain = 4096 // steps that are worth a goroutine
	warmSteps = 64   // steps whose memory is loaded together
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

func compareSteps(a, b step) int {
	if a.key() != b.key() {
		return cmp.Compare(a.key(), b.key())
	}
	return cmp.Compare(a.order, b.order)
}

// sortSteps returns g.steps by arc and then order: a counting sort on the top
// bits of from leaves small buckets to sort.
func (g *Graph) sortSteps(threads int) []step {
	const maxBucketBits = 14 // more would miss the cache at every write
	steps := g.steps
	shift := max(0, bits.Len(uint(g.bound))-min(bits.Len(uint(len(steps)))+2, maxBucketBits))
	starts := make([]uint32, g.bound>>shift+3)
	for i := range steps {
		starts[steps[i].from>>shift+2]++
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	g.sorted = slices.Grow(g.sorted[:0], len(steps))[:len(steps)]
	for _, s := range steps {
		next := &starts[s.from>>shift+1]
		g.sorted[*next] = s
		*next++
	}
	buckets := len(starts) - 2
	shared.For(threads, buckets, max(1, buckets*stepGrain/max(1, len(steps))), func(_, lo, hi int) {
		for b := lo; b < hi; b++ {
			if bucket := g.sorted[starts[b]:starts[b+1]]; len(bucket) > 1 {
				slices.SortFunc(bucket, compareSteps)
			}
		}
	})
	return g.sorted
}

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
	shared.For(threads, len(steps), stepGrain, func(_, lo, hi int) { body(boundary(lo), boundary(hi)) })
}

// write carries out sorted, resolved steps.
func (a *adjacency) write(steps []step, threads int) {
	forSegments(threads, steps, func(lo, hi int) {
		for block := range slices.Chunk(steps[lo:hi], warmSteps) {
			a.warm(block)
			for _, st := range block {
				switch s, slot := a.locate(st.from); st.action {
				case actionInsert:
					s.insert(slot, st.to, st.weight)
				case actionDelete:
					s.remove(slot, st.to)
				default:
					_, weights := s.of(slot)
					weights[s.find(slot, st.to)] = st.weight
				}
			}
		}
	})
}
