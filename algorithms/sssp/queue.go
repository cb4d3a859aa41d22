package sssp

import (
	"math"
	"math/bits"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// A key is the bits of a distance. Keys order as distances do, and their top bit is clear.
type key = uint64

// plus returns the key of a distance and a weight.
func plus(k key, weight float64) key { return math.Float64bits(math.Float64frombits(k) + weight) }

// below returns 1 if a < b, and else 0.
func below(a, b key) uint64 { return (a - b) >> 63 }

// offer is a distance for a vertex. In the queue it is stale once the vertex has a lower one.
type offer struct {
	key    key
	vertex graph.Vertex
}

const (
	// A key is read as digits of digitBits. The lowest lacks shortBy bits, so that the exponent ends with a digit.
	digitBits, shortBy = 6, 2
	levels, radix      = (64 + shortBy) / digitBits, 1 << digitBits
	buckets            = levels * radix
	// blockSize makes a block a kibibyte.
	blockSize = 84
)

// queue is a radix heap that gives out the nearest offers in bulk. An offer's bucket is named by the highest
// digit in which its key differs from the pivot, and by its value there. Buckets thus have no width to choose:
// one that holds too much is split when its turn comes, and no offer moves more often than a key has digits.
type queue struct {
	pivot   key // at most every key that is held or will be pushed
	buckets [buckets]bucket
	// sizes lie apart from the buckets, so that the thread that plans a round reads few cache lines of the others.
	sizes [buckets]int
	// filled has a bit for each bucket that holds offers, and filledLevels one for each word of filled that is not 0.
	filled       [levels]uint64
	filledLevels uint64
	spare        *block
	blocks       int // in buckets or spare
}

type bucket struct {
	top         *block // only this one may have room
	least, most key
}

// Buckets share their blocks, so memory follows the offers that wait at one time.
type block struct {
	next     *block
	size     int
	keys     [blockSize]key
	vertices [blockSize]graph.Vertex
}

// next returns the first bucket from i on that holds offers, or buckets.
func (q *queue) next(i int) int {
	level := uint(i) / radix
	if level < levels {
		if rest := q.filled[level] >> (uint(i) % radix); rest != 0 {
			return i + bits.TrailingZeros64(rest)
		}
	}
	if higher := q.filledLevels &^ (2<<level - 1); higher != 0 {
		level := bits.TrailingZeros64(higher)
		return level*radix + bits.TrailingZeros64(q.filled[level])
	}
	return buckets
}

func (q *queue) push(o offer) {
	level := uint(bits.Len64(o.key^q.pivot)+shortBy-1) / digitBits
	digit := uint(o.key>>(max(level*digitBits, shortBy)-shortBy)) % radix
	b := &q.buckets[level*radix+digit]
	if b.top == nil {
		b.least, b.most = o.key, o.key
		q.filled[level] |= 1 << digit
		q.filledLevels |= 1 << level
		b.top = q.newBlock(nil)
	} else if b.top.size == blockSize {
		b.top = q.newBlock(b.top)
	}
	top := b.top
	top.keys[top.size], top.vertices[top.size] = o.key, o.vertex
	top.size++
	q.sizes[level*radix+digit]++
	b.least, b.most = min(b.least, o.key), max(b.most, o.key)
}

// take moves the offers of the buckets up to last to round, and returns it with the greatest of their keys.
func (q *queue) take(round []offer, last int) (_ []offer, most key) {
	for i := q.next(0); i <= last; i = q.next(i) {
		b := &q.buckets[i]
		round = slices.Grow(round, q.sizes[i])
		for most = b.most; b.top != nil; b.top = q.release(b.top) {
			for j, k := range b.top.keys[:b.top.size] {
				round = append(round, offer{k, b.top.vertices[j]})
			}
		}
		q.vacate(i)
	}
	return round, most
}

// mark is take for a round that has a bit for each vertex.
func (q *queue) mark(round []uint64, last int) (most key) {
	for i := q.next(0); i <= last; i = q.next(i) {
		b := &q.buckets[i]
		for most = b.most; b.top != nil; b.top = q.release(b.top) {
			for _, v := range b.top.vertices[:b.top.size] {
				round[v/64] |= 1 << (v % 64)
			}
		}
		q.vacate(i)
	}
	return most
}

// split takes a new pivot from the range of bucket i, before which all are empty, and deals that bucket out to lower levels.
func (q *queue) split(i int, pivot key) {
	top := q.buckets[i].top
	q.pivot = pivot
	for q.vacate(i); top != nil; top = q.release(top) {
		for j, k := range top.keys[:top.size] {
			q.push(offer{k, top.vertices[j]})
		}
	}
}

func (q *queue) vacate(i int) {
	q.buckets[i].top, q.sizes[i] = nil, 0
	if q.filled[i/radix] &^= 1 << (i % radix); q.filled[i/radix] == 0 {
		q.filledLevels &^= 1 << (i / radix)
	}
}

func (q *queue) newBlock(next *block) *block {
	b := q.spare
	if b == nil {
		b = new(block)
		q.blocks++
	}
	q.spare, b.next, b.size = b.next, next, 0
	return b
}

// release keeps a block for later, and returns the one after it.
func (q *queue) release(b *block) (next *block) {
	next, b.next, q.spare = b.next, q.spare, b
	return next
}

// trim lets an empty queue keep room for about so many offers.
func (q *queue) trim(offers int) {
	if kept := offers/blockSize + 1; q.blocks > kept {
		last := q.spare
		for range kept - 1 {
			last = last.next
		}
		last.next, q.blocks = nil, kept
	}
}
