package mst

import (
	"math"
	"math/bits"

	"github.com/tidegraph/tidegraph/graph"
)

// slot numbers an edge of the forest. There is one for each vertex id, which is always enough.
type slot uint32

const noSlot = slot(math.MaxUint32)

// mostSlotsPerBucket keeps the chains of the table short. It is a rule of thumb, whose effect BenchmarkRMAT and
// BenchmarkGrid measure.
const mostSlotsPerBucket = 2

// edgeTable holds the edges of the forest, and finds one by its ends through chained hashing.
type edgeTable struct {
	at      []graph.Edge // by slot; From < To, or the zero Edge in a free slot
	next    []slot       // the next slot of the same bucket, or the next free one
	buckets []slot       // a power of two, and at least half as many as slots
	free    slot
	count   int
}

func (t *edgeTable) grow(n int) {
	old := len(t.at)
	t.at, t.next = extend(t.at, n), extend(t.next, n)
	if t.buckets == nil || n > mostSlotsPerBucket*len(t.buckets) {
		t.buckets = make([]slot, 1<<bits.Len(uint(n)))
		t.rehash()
		return
	}
	for s := old; s < n; s++ {
		t.next[s], t.free = t.free, slot(s)
	}
}

// rehash derives the rest of the table from at.
func (t *edgeTable) rehash() {
	for i := range t.buckets {
		t.buckets[i] = noSlot
	}
	t.free, t.count = noSlot, 0
	for s, e := range t.at {
		head := &t.free
		if e.From != e.To {
			head = t.bucket(e)
			t.count++
		}
		t.next[s], *head = *head, slot(s)
	}
}

func (t *edgeTable) bucket(e graph.Edge) *slot {
	hi, lo := bits.Mul64(endsKey(e), 0x9e3779b97f4a7c15)
	return &t.buckets[(hi^lo>>32)&uint64(len(t.buckets)-1)]
}

// find returns the slot of the edge with the ends of e, or noSlot.
func (t *edgeTable) find(e graph.Edge) slot {
	s := *t.bucket(e)
	for s != noSlot && endsKey(t.at[s]) != endsKey(e) {
		s = t.next[s]
	}
	return s
}

func (t *edgeTable) add(e graph.Edge) slot {
	s, head := t.free, t.bucket(e)
	t.free = t.next[s]
	t.at[s], t.next[s], *head = e, *head, s
	t.count++
	return s
}

func (t *edgeTable) remove(s slot) {
	from := t.bucket(t.at[s])
	for *from != s {
		from = &t.next[*from]
	}
	*from = t.next[s]
	t.at[s], t.next[s], t.free = graph.Edge{}, t.free, s
	t.count--
}
