package cc

import (
	"math/bits"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
)

// A bitmap is a set of ids.
type bitmap []uint64

func newBitmap(n int) bitmap { return make(bitmap, (n+63)/64) }

func (b bitmap) bit(v graph.Vertex) int  { return int(b[v/64] >> (v % 64) & 1) }
func (b bitmap) has(v graph.Vertex) bool { return b[v/64]>>(v%64)&1 != 0 }
func (b bitmap) set(v graph.Vertex)      { b[v/64] |= 1 << (v % 64) }

// lacking returns the bits of the ids below n that one word of the set lacks.
func (b bitmap) lacking(word, n int) uint64 { return ^b[word] & (1<<uint(n-word*64) - 1) }

// lowest returns the id of the lowest among some bits of a word.
func lowest(word int, some uint64) graph.Vertex {
	return graph.Vertex(word*64 + bits.TrailingZeros64(some))
}

// claim is set for concurrent callers. It reports true to exactly one of them.
func (b bitmap) claim(v graph.Vertex) bool {
	word, place := &b[v/64], v%64
	// The load spares most callers a write to a cache line that others read.
	return atomic.LoadUint64(word)>>place&1 == 0 && atomic.OrUint64(word, 1<<place)>>place&1 == 0
}

// filter fills the start of into with as many members among vertices as fit, and returns their number.
// It may overwrite the rest of into. Out of line, its loop keeps to registers.
//
//go:noinline
func (b bitmap) filter(into, vertices []graph.Vertex) (n int) {
	for _, v := range vertices {
		into[n] = v // with no branch on membership, which is hard to predict
		if n += b.bit(v); n == len(into) {
			break
		}
	}
	return n
}
