package dissect

import (
	"slices"

	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// none stands where a vertex is absent.
const none = -1

// network is a simple undirected graph. Each edge is stored as two arcs.
type network struct {
	start []int // the neighbours of v are heads[start[v]:start[v+1]]
	heads []int32
}

func (g *network) size() int32         { return int32(len(g.start) - 1) }
func (g *network) out(v int32) []int32 { return g.heads[g.start[v]:g.start[v+1]] }
func (g *network) degree(v int32) int  { return g.start[v+1] - g.start[v] }

// reset empties g, and makes room for this many vertices and arcs.
func (g *network) reset(vertices, arcs int) {
	g.start = append(slices.Grow(g.start[:0], vertices+1), 0)
	g.heads = slices.Grow(g.heads[:0], arcs)
}

// endVertex adds a vertex that owns the heads appended since the last one.
func (g *network) endVertex() { g.start = append(g.start, len(g.heads)) }

// undirected returns the network with an edge wherever there is an arc, apart from loops.
func undirected(watch *interrupt.Watch, degrees, heads []uint32) *network {
	n := len(degrees)
	next := make([]int, n+1) // where the next tail of each vertex goes
	for chunk := range slices.Chunk(heads, 1024) {
		watch.Spend(len(chunk))
		for _, head := range chunk {
			next[head+1]++
		}
	}
	for v := range n {
		next[v+1] += next[v]
	}
	tails, rest := make([]uint32, len(heads)), heads
	for v, degree := range degrees {
		watch.Spend(int(degree))
		for _, head := range rest[:degree] {
			tails[next[head]] = uint32(v)
			next[head]++
		}
		rest = rest[degree:]
	}
	g := new(network)
	g.reset(n, len(heads))
	seenBy, first := slices.Repeat([]int32{none}, n), 0
	for v := range int32(n) {
		seenBy[v] = v
		for _, ends := range [2][]uint32{heads[:degrees[v]], tails[first:next[v]]} {
			watch.Spend(len(ends))
			for _, u := range ends {
				if seenBy[u] != v {
					seenBy[u] = v
					g.heads = append(g.heads, int32(u))
				}
			}
		}
		heads, first = heads[degrees[v]:], next[v]
		g.endVertex()
	}
	return g
}

// filled returns n copies of value, in the memory of old if that is enough.
func filled[T any](old []T, n int32, value T) []T {
	s := slices.Grow(old[:0], int(n))[:n]
	for i := range s {
		s[i] = value
	}
	return s
}
