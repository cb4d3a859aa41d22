package dvr

import (
	"iter"
	"math/bits"
)

// bitset is a set of rows.
type bitset []uint64

func words(n int) int { return (n + 63) / 64 }

// grown returns the set with room for n rows.
func (b bitset) grown(n int) bitset {
	return append(b, make(bitset, max(words(n)-len(b), 0))...)
}

func (b bitset) add(i uint32)      { b[i/64] |= 1 << (i % 64) }
func (b bitset) remove(i uint32)   { b[i/64] &^= 1 << (i % 64) }
func (b bitset) has(i uint32) bool { return b[i/64]>>(i%64)&1 != 0 }

func (b bitset) empty() bool {
	for _, word := range b {
		if word != 0 {
			return false
		}
	}
	return true
}

func (b bitset) count() (n int) {
	for _, word := range b {
		n += bits.OnesCount64(word)
	}
	return n
}

func (b bitset) meets(other bitset) bool {
	for w, word := range b {
		if word != 0 && word&other[w] != 0 {
			return true
		}
	}
	return false
}

// common yields the members that other has too, from the given one on.
func (b bitset) common(other bitset, from int) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		ahead := ^uint64(0) << (from % 64)
		for w := from / 64; w < len(b); w, ahead = w+1, ^uint64(0) {
			for word := b[w] & other[w] & ahead; word != 0; word &= word - 1 {
				if !yield(uint32(w*64 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// drain removes and yields the members in rising order, with any that are added ahead of it.
func (b bitset) drain() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for w := range b {
			for ahead := ^uint64(0); b[w]&ahead != 0; {
				bit := bits.TrailingZeros64(b[w] & ahead)
				ahead = ^uint64(1) << (bit & 63)
				b[w] &^= 1 << (bit & 63)
				if !yield(uint32(w*64 + bit)) {
					return
				}
			}
		}
	}
}

// drainBackward is drain in falling order.
func (b bitset) drainBackward() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for w := len(b) - 1; w >= 0; w-- {
			for ahead := ^uint64(0); b[w]&ahead != 0; {
				bit := bits.Len64(b[w]&ahead) - 1
				ahead = 1<<(bit&63) - 1
				b[w] &^= 1 << (bit & 63)
				if !yield(uint32(w*64 + bit)) {
					return
				}
			}
		}
	}
}
