package graph

import (
	"cmp"
	"math/bits"
	"slices"
)

// maxDigitBits bounds a counting sort's groups; more would miss the cache at every write.
const maxDigitBits = 11

func compareSteps(a, b step) int {
	if a.key() != b.key() {
		return cmp.Compare(a.key(), b.key())
	}
	return cmp.Compare(a.order, b.order)
}

// sortSteps returns g.steps by arc and then order. A large batch is first cut by
// the top bits of from into groups that fit the cache.
func (g *Graph) sortSteps(threads int) []step {
	n, width := len(g.steps), bits.Len(uint(max(1, g.bound)-1))
	g.sorted = slices.Grow(g.sorted[:0], n)[:n]
	if n <= stepGrain {
		sortGroup(g.sorted, g.steps, width)
		return g.sorted
	}
	steps, grouped := g.steps, g.sorted
	digit := min(width, bits.Len(uint(n>>maxDigitBits)), maxDigitBits)
	shift := width - digit
	groups := newGrouping(threads, n, 1<<digit)
	groups.each(func(counts []int, lo, hi int) {
		for i := lo; i < hi; i++ {
			counts[steps[i].from>>shift]++
		}
	})
	groups.allot()
	groups.each(func(next []int, lo, hi int) {
		for _, s := range steps[lo:hi] {
			grouped[next[s.from>>shift]] = s
			next[s.from>>shift]++
		}
	})
	inParallel(threads, 1<<digit, 1, func(_, group, _ int) {
		lo, hi := groups.bounds(group)
		sortGroup(steps[lo:hi], grouped[lo:hi], shift)
	})
	g.steps, g.sorted = grouped, steps
	return g.sorted
}

// sortGroup sorts into sorted the steps whose from differs only in its low width
// bits. A counting sort on the highest of those leaves a few steps in each bucket.
func sortGroup(sorted, steps []step, width int) {
	digit := min(width, bits.Len(uint(len(steps)))+1, maxDigitBits)
	shift, mask := width-digit, Vertex(1)<<digit-1
	var table [1<<maxDigitBits + 1]uint32
	next := table[:mask+2]
	for i := range steps {
		next[steps[i].from>>shift&mask+1]++
	}
	for i := 1; i < len(next); i++ {
		next[i] += next[i-1]
	}
	for _, s := range steps {
		place := &next[s.from>>shift&mask]
		sorted[*place] = s
		*place++
	}
	var lo uint32
	for _, hi := range next {
		if hi-lo > 1 {
			sortBucket(sorted[lo:hi])
		}
		lo = hi
	}
}

// sortBucket sorts steps among which those of one arc are already in order.
func sortBucket(steps []step) {
	const maxInserted = 32 // up to here, calling a comparison costs more than moving steps
	if len(steps) > maxInserted {
		slices.SortFunc(steps, compareSteps)
		return
	}
	for i, s := range steps {
		for ; i > 0 && steps[i-1].key() > s.key(); i-- {
			steps[i] = steps[i-1]
		}
		steps[i] = s
	}
}
