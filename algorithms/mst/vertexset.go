package mst

import (
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// vertexSet is filled by many threads at once, and then numbers its members in rising order.
// It is small enough to stay in a cache, as an array of numbers would not.
type vertexSet struct {
	words   []uint64
	before  []uint32       // by word, how many members the earlier ones have
	members []graph.Vertex // by number
}

// reset empties the set, and makes room for the vertices below n.
func (s *vertexSet) reset(n int) {
	s.words, s.before = resized(s.words, n/64+1), resized(s.before, n/64+1)
	clear(s.words)
}

func (s *vertexSet) has(v graph.Vertex) bool { return atomic.LoadUint64(&s.words[v/64])>>(v%64)&1 != 0 }

func (s *vertexSet) add(v graph.Vertex) { atomic.OrUint64(&s.words[v/64], 1<<(v%64)) }

// seal numbers the members, after the last has been added.
func (s *vertexSet) seal(threads int) {
	count := 0
	for i, word := range s.words {
		s.before[i] = uint32(count)
		count += bits.OnesCount64(word)
	}
	s.members = resized(s.members, count)
	shared.For(min(threads, count/vertexGrain+1), len(s.words), vertexGrain/4, func(_, lo, hi int) {
		next := s.before[lo]
		for i := lo; i < hi; i++ {
			for word := s.words[i]; word != 0; word &= word - 1 {
				s.members[next] = graph.Vertex(64*i + bits.TrailingZeros64(word))
				next++
			}
		}
	})
}

// number returns the index of v in members.
func (s *vertexSet) number(v graph.Vertex) uint32 {
	return s.before[v/64] + uint32(bits.OnesCount64(s.words[v/64]&(1<<(v%64)-1)))
}

// resized returns n elements of any value, in the memory of s if that suffices.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
