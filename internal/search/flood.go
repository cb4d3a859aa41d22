package search

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

// wordScatterCost is kernel.ScatterCost for rows of one word, whose gathering often ends early (suite updates).
const wordScatterCost = 10

// flood is a breadth-first search with a bit for each root, as in package dvr. Its rows are a cache line
// for the vector kernels, or a single word, which keeps a search from a few roots in the nearest caches.
type flood struct {
	view
	ops    *kernel.BitOps
	width  int // words in a row: 1 or maxWidth
	level  int
	paired bool // the view's side is then after
	// seen has the roots within the last committed level of each row, and next also those of the level after.
	seen, next []uint64
	// frontier has the rows that saw a root at the last level, and grown those that may at the next.
	frontier, grown rowset.Set
	taken           kernel.Level

	sums [2]*floodTallies // by side; nil where nothing is counted
}

// floodTallies is what the rows have seen in one graph.
type floodTallies struct {
	counts  []kernel.Counts // by row
	longest []uint8         // by row: the last level at which it saw a root
}

func (s *floodTallies) reset(rows int) {
	s.counts, s.longest = zeroed(s.counts, rows), zeroed(s.longest, rows)
}

// A paired flood searches both graphs in one word, and so walks the arcs that they share only once.
// Each lane of the new graph has its twin in the old one pairedShift above it.
const (
	pairedShift = 16
	afterLanes  = uint64(0x0000ffff0000ffff)
	pairedRoots = 32
)

// begin prepares a search of so many lanes that counts nothing. The caller then plants the roots.
func (f *flood) begin(v view, ops *kernel.BitOps, lanes int, paired bool) {
	n := len(v.pull.spans[v.side])
	if f.view, f.ops, f.width, f.level = v, ops, 1, 0; lanes > NarrowLanes {
		f.width = maxWidth
	}
	f.seen, f.next = zeroed(f.seen, n*f.width), zeroed(f.next, n*f.width)
	f.frontier, f.grown = zeroed(f.frontier, rowset.Words(n)), zeroed(f.grown, rowset.Words(n))
	f.paired, f.sums = paired, [2]*floodTallies{}
}

// zeroed returns n zeros, in the memory of s if they fit. New memory has room for the graph to grow.
func zeroed[S ~[]T, T any](s S, n int) S { // any, as for make
	if cap(s) < n {
		return huge.Make[T](n, n+n/16)
	}
	clear(s[:n])
	return s[:n]
}

func (f *flood) plant(row uint32, lane int) {
	f.next[int(row)*f.width+lane/64] |= 1 << (lane % 64)
	if f.paired {
		f.next[row] |= 1 << (lane + pairedShift)
	}
	f.grown.Add(row)
}

func asBits(words []uint64) []kernel.Bits {
	return unsafe.Slice((*kernel.Bits)(unsafe.Pointer(unsafe.SliceData(words))), len(words)/maxWidth)
}

// commit takes in the present level, and reports whether any row saw a root at it.
func (f *flood) commit() bool {
	f.taken = kernel.Level{Factors: kernel.Factors(f.level)}
	switch sums := f.sums[f.side]; {
	case f.width == 1:
		f.commitWords()
	case sums == nil:
		f.ops.Commit(asBits(f.seen), asBits(f.next), f.grown, f.frontier, nil, &f.taken)
	default:
		f.ops.Commit(asBits(f.seen), asBits(f.next), f.grown, f.frontier, sums.counts, &f.taken)
		for row := range f.frontier.All() {
			sums.longest[row] = uint8(f.level)
		}
	}
	return f.taken.Alive != kernel.Bits{}
}

func (f *flood) commitWords() {
	lanes := [2]uint64{math.MaxUint64, math.MaxUint64}
	if f.paired {
		lanes = [2]uint64{before: ^afterLanes, after: afterLanes}
	}
	var alive uint64
	for w, rows := range f.grown {
		for f.frontier[w], f.grown[w] = rows, 0; rows != 0; rows &= rows - 1 {
			row := 64*w + bits.TrailingZeros64(rows)
			fresh := f.next[row] &^ f.seen[row]
			f.seen[row], alive = f.next[row], alive|fresh
			for side, sums := range &f.sums {
				if own := fresh & lanes[side]; sums != nil && own != 0 {
					sums.counts[row].Add(bits.OnesCount64(own), &f.taken.Factors)
					sums.longest[row] = uint8(f.level)
				}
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
	old := view{f.pull, f.push, before}
	for row := range f.frontier.Drain() {
		if roots := f.seen[row]; f.paired && f.push.spans[before][row] != f.push.spans[after][row] {
			f.scatterWord(roots&afterLanes, f.pushed(row))
			f.scatterWord(roots&^afterLanes, old.pushed(row))
		} else {
			f.scatterWord(roots, f.pushed(row))
		}
	}
}

func (f *flood) scatterWord(roots uint64, tails []uint32) {
	next, grown := f.next, f.grown
	for _, tail := range tails {
		fresh := roots &^ next[tail]
		next[tail] |= fresh
		grown[tail/64] |= (fresh | -fresh) >> 63 << (tail % 64) // a branch here would mostly be mispredicted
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
	if f.paired {
		f.gatherChanged()
	}
}

// gatherChanged does the old graph's lanes again for the rows whose arcs differ there.
func (f *flood) gatherChanged() {
	for _, row := range f.pull.changed {
		span, has := f.pull.spans[before][row], f.seen[row]
		for _, head := range f.pull.ends[span.Start:][:span.Count] {
			has |= f.seen[head]
		}
		if f.next[row] = f.next[row]&afterLanes | has&^afterLanes; f.next[row] != f.seen[row] {
			f.grown.Add(row)
		} else {
			f.grown.Remove(row)
		}
	}
}
