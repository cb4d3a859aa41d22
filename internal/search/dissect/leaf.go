package dissect

import "math/bits"

const (
	// leafSize is the most vertices that are ordered by minimum degree. They must fit the first word of a set.
	leafSize = 64
	// A vertex's degree counts degreeWorth times as much as the height under it, which keeps the tree low.
	degreeWorth = 2
)

// leaf orders small pieces by minimum degree, on sets of bits. Degrees include
// the neighbours in the separators around the piece.
type leaf struct {
	bit    []int32 // by vertex of the core: 1 + its bit in the sets; 0 between calls
	marked []int32
	sets   []uint64
}

// order puts the vertices of piece in order of elimination, and returns the upward arcs that they have.
func (l *leaf) order(c *core, piece []int32) (work int64) {
	l.marked = append(l.marked[:0], piece...)
	for i, v := range piece {
		l.bit[v] = int32(i) + 1
	}
	for _, v := range piece {
		for _, u := range c.out(v) {
			if l.bit[u] == 0 {
				l.marked = append(l.marked, u)
				l.bit[u] = int32(len(l.marked))
			}
		}
	}
	words := (len(l.marked) + 63) / 64
	l.sets = filled(l.sets, int32(words*len(piece)), 0)
	set := func(i int) []uint64 { return l.sets[i*words : (i+1)*words] }
	var degree, below [64]int
	for i, v := range piece {
		for _, u := range c.out(v) {
			bit := uint(l.bit[u] - 1)
			set(i)[bit/64] |= 1 << (bit % 64)
		}
		degree[i], below[i] = c.degree(v), int(c.below[v])
	}
	left := uint64(1)<<len(piece) - 1
	for place := range piece {
		best, lowest := none, 0
		for rest := left; rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros64(rest)
			if cost := degreeWorth*degree[i] + below[i]; best == none || cost < lowest {
				best, lowest = i, cost
			}
		}
		piece[place] = l.marked[best]
		left &^= 1 << best
		work += int64(degree[best])
		for rest := set(best)[0] & left; rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros64(rest)
			neighbours, count := set(i), 0
			for w, word := range set(best) {
				neighbours[w] |= word
				count += bits.OnesCount64(neighbours[w])
			}
			neighbours[0] &^= 1<<best | 1<<i
			degree[i], below[i] = count-2, max(below[i], below[best]+1)
		}
	}
	for _, v := range l.marked {
		l.bit[v] = 0
	}
	return work
}
