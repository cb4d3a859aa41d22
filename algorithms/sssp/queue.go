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
	// blockSize makes a block a kibibyte.
	blockSize = 84
)

// queue is a radix heap that gives out the nearest offers in bulk. An offer's bucket is named by the highest
// digit in which its key differs from the pivot, and by its value there. Buckets thus have no width to choose:
// one that holds too much is split when its turn comes, and no offer moves more often than a key has digits.
type queue struct {
	pivot   key // at most every key that is held or will be pushed
	buckets [levels * radix]bucket
	// filled has a bit for each bucket that holds offers, and filledLevels one for each word of filled that is not 0.
	filled       [levels]uint64
	filledLevels uint64
	spare        *block
}

type bucket struct {
	top         *block // only this one may have room
	size        int
	least, most key
}

// Buckets share their blocks, so memory follows the offers that wait at one time.
type block struct {
	next     *block
	size     int
	keys     [blockSize]key
	vertices [blockSize]graph.Vertex
}

func (q *queue) empty() bool { return q.filledLevels == 0 }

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
	b.size, b.least, b.most = b.size+1, min(b.least, o.key), max(b.most, o.key)
}

// take fills round with nearest offers, and returns it with the greatest of their keys. It takes at least one
// from a queue that is not empty, and at most limit, unless all have the same key.
// Until the queue is drained, no key may be pushed that is below all of those taken.
func (q *queue) take(round []offer, limit int) (_ []offer, most key) {
	for round = round[:0]; !q.empty(); {
		level := bits.TrailingZeros64(q.filledLevels)
		i := level*radix + bits.TrailingZeros64(q.filled[level])
		b := &q.buckets[i]
		if len(round)+b.size > limit {
			if len(round) > 0 {
				break
			}
			if b.least < b.most {
				q.split(i)
				continue
			}
		}
		round = slices.Grow(round, b.size)
		for most = b.most; b.top != nil; b.top = q.release(b.top) {
			for j, k := range b.top.keys[:b.top.size] {
				round = append(round, offer{k, b.top.vertices[j]})
			}
		}
		q.vacate(i)
	}
	return round, most
}

// split deals the first bucket out to lower levels.
func (q *queue) split(i int) {
	top := q.buckets[i].top
	q.pivot = q.buckets[i].least
	for q.vacate(i); top != nil; top = q.release(top) {
		for j, k := range top.keys[:top.size] {
			q.push(offer{k, top.vertices[j]})
		}
	}
}

func (q *queue) vacate(i int) {
	q.buckets[i].top, q.buckets[i].size = nil, 0
	if q.filled[i/radix] &^= 1 << (i % radix); q.filled[i/radix] == 0 {
		q.filledLevels &^= 1 << (i / radix)
	}
}

func (q *queue) newBlock(next *block) *block {
	b := q.spare
	if b == nil {
		b = new(block)
	}
	q.spare, b.next, b.size = b.next, next, 0
	return b
}

// release keeps a block for later, and returns the one after it.
func (q *queue) release(b *block) (next *block) {
	next, b.next, q.spare = b.next, q.spare, b
	return next
}
