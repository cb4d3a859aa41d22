// Package flood is the search for unit weights: breadth-first from many targets at once, with a bit for each.
// The method is that of Then et al., "The More the Merrier: Efficient Multi-Source Graph Traversal".
//
// The caller takes one level at a time, so that it can read the level, or add to it, before it is committed:
//
//	f.Begin(pull, push, len(targets))
//	for lane, row := range targets {
//		f.Plant(row, lane)
//	}
//	for f.Commit() {
//		f.Spread()
//	}
//
// It must stop at kernel.DeepestLevel if it keeps Sums.
package flood

import (
	"math/bits"
	"unsafe"

	"github.com/tidegraph/tidegraph/internal/base/adjacency"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

// A wide row is a cache line, for the vector kernels. A narrow one is a single word, which keeps
// a search from a few targets in the nearest caches.
const (
	WideWords   = len(kernel.Bits{})
	NarrowLanes = 64
	WideLanes   = WideWords * NarrowLanes
)

var ops = kernel.ForBits()

// Flood is one search. A caller that has its own memory may set the fields in place of Begin; all must be zero or empty.
type Flood struct {
	// A row sees targets through the ends of its arcs in Pull, and passes them on along Push.
	Pull, Push *adjacency.List
	Width      int // words in a row: 1 or WideWords
	Level      int
	// Seen has the targets within the last committed level of each row, and Next also those of the present level.
	Seen, Next []uint64
	// Frontier has the rows that saw a target at the last committed level, and Grown those that may at the present one.
	Frontier, Grown rowset.Set
	// Sums are added to by Commit. A wide flood has at most one, which is over all lanes.
	Sums []Sums
	// Taken is what Commit does with the present level. A wide flood's caller may set its planes after each Spread.
	Taken kernel.Level
}

// Sums is what each row has seen in some of the lanes.
type Sums struct {
	Lanes   uint64 // of a narrow row
	Counts  []kernel.Counts
	Longest []uint8 // the last level at which the row saw a target
}

// Unpack gives the sums of a row, with the sum of the squares as the last moment.
func (s *Sums) Unpack(row uint32, out *kernel.Tally) { s.Counts[row].Unpack(s.Longest[row], out) }

// Begin prepares a search with at least so many lanes and no Sums, in the memory of the last.
func (f *Flood) Begin(pull, push *adjacency.List, lanes int) {
	rows, width := len(pull.Spans), 1
	if lanes > NarrowLanes {
		width = WideWords
	}
	*f = Flood{
		Pull: pull, Push: push, Width: width,
		Seen: huge.Zeroed(f.Seen, rows*width), Next: huge.Zeroed(f.Next, rows*width),
		Frontier: huge.Zeroed(f.Frontier, rowset.Words(rows)), Grown: huge.Zeroed(f.Grown, rowset.Words(rows)),
	}
}

// Wide returns Seen or Next of a wide flood by row.
func Wide(words []uint64) []kernel.Bits {
	return unsafe.Slice((*kernel.Bits)(unsafe.Pointer(unsafe.SliceData(words))), len(words)/WideWords)
}

// Plant makes a row see the target of a lane at the present level.
func (f *Flood) Plant(row uint32, lane int) {
	f.Next[int(row)*f.Width+lane/64] |= 1 << (lane % 64)
	f.Grown.Add(row)
}

// Cross adds to the present level what would come from one row to another over an arc that the lists lack.
// The arc serves only the given lanes of each word.
func (f *Flood) Cross(from, to uint32, lanes uint64) {
	next := f.Next[int(to)*f.Width:][:f.Width]
	for w, seen := range f.Seen[int(from)*f.Width:][:f.Width] {
		if fresh := seen & lanes &^ next[w]; fresh != 0 {
			next[w] |= fresh
			f.Grown.Add(to)
		}
	}
}

// Commit takes in the present level, and reports whether any row saw a target at it.
func (f *Flood) Commit() bool {
	f.Taken.Factors = kernel.Factors(f.Level)
	switch {
	case f.Width == 1:
		f.commitNarrow()
	case len(f.Sums) == 0:
		f.CommitLate()
	default:
		ops.Commit(Wide(f.Seen), Wide(f.Next), f.Grown, f.Frontier, f.Sums[0].Counts, &f.Taken)
		longest := f.Sums[0].Longest
		for row := range f.Frontier.All() {
			longest[row] = uint8(f.Level)
		}
	}
	return f.Taken.Alive != kernel.Bits{}
}

// CommitLate takes in rows of a wide flood that have grown since Commit, and leaves them out of the sums.
func (f *Flood) CommitLate() {
	ops.Commit(Wide(f.Seen), Wide(f.Next), f.Grown, f.Frontier, nil, &f.Taken)
}

func (f *Flood) commitNarrow() {
	seen, next := f.Seen, f.Next
	var alive uint64
	for w, rows := range f.Grown {
		f.Frontier[w], f.Grown[w] = rows, 0
		for ; rows != 0; rows &= rows - 1 {
			row := 64*w + bits.TrailingZeros64(rows)
			fresh := next[row] &^ seen[row]
			seen[row] = next[row]
			alive |= fresh
			for i := range f.Sums {
				if sums := &f.Sums[i]; fresh&sums.Lanes != 0 {
					sums.Counts[row].Add(bits.OnesCount64(fresh&sums.Lanes), &f.Taken.Factors)
					sums.Longest[row] = uint8(f.Level)
				}
			}
		}
	}
	f.Taken.Alive[0] = alive
}
