package mst

import "github.com/tidegraph/tidegraph/internal/huge"

// disjointSets is a serial union-find in which no member points to a higher one.
type disjointSets []uint32

func newSets(n int) disjointSets {
	d := huge.Make[uint32](n, n)
	for x := range d {
		d[x] = uint32(x)
	}
	return d
}

// union is Rem's algorithm with splicing. It reports whether the sets were apart.
func (d disjointSets) union(u, v uint32) bool {
	for d[u] != d[v] {
		if d[u] < d[v] {
			u, v = v, u
		}
		next := d[u]
		d[u] = d[v]
		if next == u {
			return true
		}
		u = next
	}
	return false
}

// number numbers the sets from 0, and returns the number of each member's set. It uses d up.
func (d disjointSets) number() (numbers []uint32, sets int) {
	for x, p := range d {
		if int(p) == x {
			d[x] = uint32(sets)
			sets++
		} else {
			d[x] = d[p]
		}
	}
	return d, sets
}
