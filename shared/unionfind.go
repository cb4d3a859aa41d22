package shared

import (
	"slices"
	"sync/atomic"
)

// UnionFind keeps disjoint sets of the numbers 0 to n-1. Any number of goroutines
// may call Find and Union at once. A set is named by its least member, so the names
// do not depend on the order of the unions. The zero value has no numbers.
type UnionFind struct {
	parent []uint32 // parent[x] <= x, which rules out cycles; equal at a root
}

// Reset makes each of 0 to n-1 a set of its own, reusing memory. It must run alone.
func (u *UnionFind) Reset(n int) {
	u.parent = slices.Grow(u.parent[:0], n)[:n]
	for x := range u.parent {
		u.parent[x] = uint32(x)
	}
}

// Find returns the least member of the set of x.
func (u *UnionFind) Find(x uint32) uint32 {
	for {
		parent := atomic.LoadUint32(&u.parent[x])
		grandparent := atomic.LoadUint32(&u.parent[parent])
		if parent == grandparent {
			return parent
		}
		// x is no root, so no union writes here, and any ancestor is a valid parent.
		atomic.StoreUint32(&u.parent[x], grandparent)
		x = grandparent
	}
}

// Union joins the sets of a and b, and reports whether they were two.
// Of concurrent calls that join the same two sets, exactly one reports true.
func (u *UnionFind) Union(a, b uint32) bool {
	for {
		if a, b = u.Find(a), u.Find(b); a == b {
			return false
		}
		low, high := min(a, b), max(a, b)
		if atomic.CompareAndSwapUint32(&u.parent[high], high, low) {
			return true
		}
	}
}
