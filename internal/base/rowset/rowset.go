// Package rowset has the set of rows that searches and vector kernels share.
package rowset

import (
	"iter"
	"math/bits"
)

// Set has a bit for each row.
type Set []uint64

// Words returns the length of a Set with room for n rows.
func Words(n int) int { return (n + 63) / 64 }

// Grown returns the set with room for n rows.
func (b Set) Grown(n int) Set {
	return append(b, make(Set, max(Words(n)-len(b), 0))...)
}

// Add puts row i in.
func (b Set) Add(i uint32) { b[i/64] |= 1 << (i % 64) }

// Fill puts the rows below n in.
func (b Set) Fill(n int) {
	for w := range n / 64 {
		b[w] = ^uint64(0)
	}
	if n%64 != 0 {
		b[n/64] |= 1<<(n%64) - 1
	}
}

// Remove takes row i out.
func (b Set) Remove(i uint32) { b[i/64] &^= 1 << (i % 64) }

// Has reports whether row i is a member.
func (b Set) Has(i uint32) bool { return b[i/64]>>(i%64)&1 != 0 }

// Empty reports whether there is no member.
func (b Set) Empty() bool {
	for _, word := range b {
		if word != 0 {
			return false
		}
	}
	return true
}

// Count returns the number of members.
func (b Set) Count() (n int) {
	for _, word := range b {
		n += bits.OnesCount64(word)
	}
	return n
}

// Meets reports whether the sets share a member.
func (b Set) Meets(other Set) bool {
	for w, word := range b {
		if word != 0 && word&other[w] != 0 {
			return true
		}
	}
	return false
}

// All yields the members in rising order.
func (b Set) All() iter.Seq[uint32] { return b.Common(b, 0) }

// Common yields the members that other has too, from the given one on.
func (b Set) Common(other Set, from int) iter.Seq[uint32] {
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

// Drain removes and yields the members in rising order, with any that are added ahead of it.
func (b Set) Drain() iter.Seq[uint32] {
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

// DrainBackward is Drain in falling order.
func (b Set) DrainBackward() iter.Seq[uint32] {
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
