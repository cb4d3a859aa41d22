package mst

import (
	"math"
	"math/bits"

	"github.com/tidegraph/tidegraph/graph"
)

// slot numbers an edge of the forest. There is one for each vertex id, which is always enough.
type slot uint32

const (
	noSlot = slot(math.MaxUint32)
	// unlisted, in edgeTable.next, marks a slot that is on no list.
	unlisted = noSlot - 1
)

// mostSlotsPerBucket keeps the chains of the table short. It is a rule of thumb, whose effect BenchmarkRMAT and
// BenchmarkGrid measure.
const mostSlotsPerBucket = 2

// edgeTable holds the edges of the forest, and finds one by its ends. An edge is at home in the slot of either
// end, as all are after a build. The others are found through chained hashing.
type edgeTable struct {
	at      []graph.Edge // by slot; From < To, or the zero Edge in a free slot
	next    []slot       // the next slot of the same bucket, or of the free list
	buckets []slot       // a power of two
	free    slot         // lists every free slot, and some that an edge has since made its home
	count   int
}

func (s slot) isHomeOf(e graph.Edge) bool { return s == slot(e.From) || s == slot(e.To) }

func (t *edgeTable) isFree(s slot) bool { return t.at[s].To == 0 }

// edges lists the forest, in no promised order.
func (t *edgeTable) edges() []graph.Edge {
	edges := make([]graph.Edge, 0, t.count)
	for _, e := range t.at {
		if e.From != e.To {
			edges = append(edges, e)
		}
	}
	return edges
}

// adopt takes in the new slots from first up.
func (t *edgeTable) adopt(first int) {
	if len(t.at) > mostSlotsPerBucket*len(t.buckets) {
		t.rehash()
		return
	}
	for s := first; s < len(t.at); s++ {
		t.next[s], t.free = t.free, slot(s)
	}
}

// rehash derives the rest of the table from at.
func (t *edgeTable) rehash() {
	if size := 1 << bits.Len(uint(cap(t.at)/mostSlotsPerBucket)); size > len(t.buckets) {
		t.buckets = make([]slot, size)
	}
	for i := range t.buckets {
		t.buckets[i] = noSlot
	}
	t.free, t.count = noSlot, len(t.at)
	for i, e := range t.at {
		switch s := slot(i); {
		case t.isFree(s):
			t.next[s], t.free = t.free, s
			t.count--
		case s.isHomeOf(e):
			t.next[s] = unlisted
		default:
			head := t.bucket(e)
			t.next[s], *head = *head, s
		}
	}
}

func (t *edgeTable) bucket(e graph.Edge) *slot {
	hi, lo := bits.Mul64(endsKey(e), 0x9e3779b97f4a7c15)
	return &t.buckets[(hi^lo>>32)&uint64(len(t.buckets)-1)]
}

// find returns the slot of the edge with the ends of e, or noSlot.
func (t *edgeTable) find(e graph.Edge) slot {
	switch endsKey(e) {
	case endsKey(t.at[e.To]):
		return slot(e.To)
	case endsKey(t.at[e.From]):
		return slot(e.From)
	}
	s := *t.bucket(e)
	for s != noSlot && endsKey(t.at[s]) != endsKey(e) {
		s = t.next[s]
	}
	return s
}

func (t *edgeTable) add(e graph.Edge) slot {
	s := slot(e.To)
	if !t.isFree(s) {
		s = slot(e.From)
	}
	if !t.isFree(s) {
		for !t.isFree(s) {
			s = t.free
			t.free, t.next[s] = t.next[s], unlisted
		}
		head := t.bucket(e)
		t.next[s], *head = *head, s
	}
	t.at[s] = e
	t.count++
	return s
}

func (t *edgeTable) remove(s slot) {
	if !s.isHomeOf(t.at[s]) {
		from := t.bucket(t.at[s])
		for *from != s {
			from = &t.next[*from]
		}
		*from, t.next[s] = t.next[s], unlisted
	}
	if t.next[s] == unlisted {
		t.next[s], t.free = t.free, s
	}
	t.at[s] = graph.Edge{}
	t.count--
}
