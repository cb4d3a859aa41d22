package cover

import (
	"math/bits"
	"unsafe"

	"github.com/tidegraph/tidegraph/internal/kernel"
	"github.com/tidegraph/tidegraph/internal/rowset"
)

// wordScatterCost is kernel.ScatterCost for rows of one word, whose gathering often ends early (suite updates).
const wordScatterCost = 10

// flood is a breadth-first search with a bit for each root, as in package dvr. Its rows are a cache line
// for the vector kernels, or a single word, which keeps a search from a few roots in the nearest caches.
type flood struct {
	view
	ops   *kernel.BitOps
	width int // words in a row: 1 or maxWidth
	level int
	// seen has the roots within the last committed level of each row, and next also those of the level after.
	seen, next []uint64
	// frontier has the rows that saw a root at the last level, and grown those that may at the next.
	frontier, grown rowset.Set
	taken           kernel.Level

	counts  []kernel.Counts // by row; empty unless counting
	longest []uint8         // by row: the last level at which it saw a root
}

// begin prepares a search of so many lanes. The caller then plants the roots.
func (f *flood) begin(v view, ops *kernel.BitOps, lanes int, counting bool) {
	n := len(v.pull.spans[v.side])
	if f.view, f.ops, f.width, f.level = v, ops, 1, 0; lanes > NarrowLanes {
		f.width = maxWidth
	}
	f.seen, f.next = zeroed(f.seen, n*f.width), zeroed(f.next, n*f.width)
	f.frontier, f.grown = zeroed(f.frontier, rowset.Words(n)), zeroed(f.grown, rowset.Words(n))
	if !counting {
		n = 0
	}
	f.counts, f.longest = zeroed(f.counts, n), zeroed(f.longest, n)
}

// zeroed returns n zeros, in the memory of s if they fit. New memory has room for the graph to grow.
func zeroed[S ~[]T, T any](s S, n int) S { // any, as for make
	if cap(s) < n {
		return make(S, n, n+n/16)
	}
	clear(s[:n])
	return s[:n]
}

func (f *flood) plant(row uint32, lane int) {
	f.next[int(row)*f.width+lane/64] |= 1 << (lane % 64)
	f.grown.Add(row)
}

func asBits(words []uint64) []kernel.Bits {
	return unsafe.Slice((*kernel.Bits)(unsafe.Pointer(unsafe.SliceData(words))), len(words)/maxWidth)
}

// commit takes in the present level, and reports whether any row saw a root at it.
func (f *flood) commit() bool {
	f.taken = kernel.Level{Factors: kernel.Factors(f.level)}
	if f.width == 1 {
		f.commitWords()
	} else {
		f.ops.Commit(asBits(f.seen), asBits(f.next), f.grown, f.frontier, f.counts, &f.taken)
	}
	if len(f.longest) > 0 {
		for row := range f.frontier.All() {
			f.longest[row] = uint8(f.level)
		}
	}
	return f.taken.Alive != kernel.Bits{}
}

func (f *flood) commitWords() {
	var alive uint64
	for w, rows := range f.grown {
		for f.frontier[w], f.grown[w] = rows, 0; rows != 0; rows &= rows - 1 {
			row := 64*w + bits.TrailingZeros64(rows)
			fresh := f.next[row] &^ f.seen[row]
			if f.seen[row], alive = f.next[row], alive|fresh; len(f.counts) > 0 {
				f.counts[row].Add(bits.OnesCount64(fresh), &f.taken.Factors)
			}
		}
	}
	f.taken.Alive[0] = alive
}

// spread moves the frontier's roots over one arc, into next and grown.
func (f *flood) spread() {
	f.level++
	spans, arcs, cost := f.push.spans[f.side], 0, kernel.ScatterCost
	if f.width == 1 {
		cost = wordScatterCost
	}
	for row := range f.frontier.All() {
		if arcs += int(spans[row].Count) + 1; arcs*cost >= f.pull.live {
			clear(f.frontier)
			f.gather()
			return
		}
	}
	if f.width == 1 {
		f.scatterWords()
		return
	}
	seen, next := asBits(f.seen), asBits(f.next)
	for row := range f.frontier.Drain() {
		f.ops.Scatter(next, &seen[row], f.pushed(row), f.grown)
	}
}

func (f *flood) scatterWords() {
	next, grown := f.next, f.grown
	for row := range f.frontier.Drain() {
		roots := f.seen[row]
		for _, tail := range f.pushed(row) {
			fresh := roots &^ next[tail]
			next[tail] |= fresh
			grown[tail/64] |= (fresh | -fresh) >> 63 << (tail % 64) // a branch here would mostly be mispredicted
		}
	}
}

func (f *flood) gather() {
	spans, heads := f.pull.spans[f.side], f.pull.ends
	if f.width > 1 {
		f.ops.Gather(asBits(f.seen), asBits(f.next), spans, heads, &f.taken.Alive, f.grown)
		return
	}
	seen, next, alive := f.seen[:len(spans)], f.next[:len(spans)], f.taken.Alive[0]
	// Like the vector kernels, it trusts the arcs to stay within the rows.
	first := unsafe.Pointer(unsafe.SliceData(seen))
	at := func(row uint32) uint64 { return *(*uint64)(unsafe.Add(first, 8*uintptr(row))) }
	for row, had := range seen {
		if alive&^had == 0 {
			continue
		}
		has, ends := had, heads[spans[row].Start:][:spans[row].Count]
		for ; len(ends) >= 4 && alive&^has != 0; ends = ends[4:] {
			has |= at(ends[0]) | at(ends[1]) | at(ends[2]) | at(ends[3])
		}
		for _, head := range ends[:len(ends)%4] {
			has |= at(head)
		}
		next[row] = has
		f.grown[row/64] |= ((has ^ had) | -(has ^ had)) >> 63 << (row % 64)
	}
}
