package sssp

import (
	"math/bits"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
)

const (
	// A round is sorted if it has an offer for every sortedShare ids.
	sortedShare = 256
	// A thread takes about so many offers of a sorted round at a time.
	sortedStep = 512
)

// round describes the offers that are scanned next: those in the buckets up to last of every thread's queue.
type round struct {
	last, size int
	// No offer is below least.
	least key
}

// plan chooses the nearest offers for a round. It chooses at least one unless the queues are empty,
// and at most limit unless all have the same key. The queues have one pivot, so their buckets match.
func (t *Tree) plan(limit int) (r round) {
	for last := len(t.queuing) - 1; last > 0 && t.queuing[last].queue.filledLevels == 0; last-- {
		t.queuing = t.queuing[:last]
	}
	for i := t.nextBucket(0); i < buckets; i = t.nextBucket(i + 1) {
		size := 0
		for _, own := range t.queuing {
			size += own.queue.sizes[i]
		}
		if r.size == 0 {
			least, most := t.bounds(i)
			if r.least = least; size > limit && least < most {
				t.split(i, size, least)
				i = -1
				continue
			}
		} else if r.size+size > limit {
			break
		}
		r.last, r.size = i, r.size+size
	}
	return r
}

// nextBucket returns the first bucket from i on that holds offers in any queue, or buckets.
func (t *Tree) nextBucket(i int) int {
	next := buckets
	for _, own := range t.queuing {
		next = min(next, own.queue.next(i))
	}
	return next
}

// bounds returns the least and the greatest key in a bucket of all queues.
func (t *Tree) bounds(i int) (least, most key) {
	least = unreached
	for _, own := range t.queuing {
		if b := &own.queue.buckets[i]; b.top != nil {
			least, most = min(least, b.least), max(most, b.most)
		}
	}
	return least, most
}

// split makes the least key of all the pivot, and so deals the first bucket out to lower levels.
func (t *Tree) split(i, size int, least key) {
	t.pivot = least
	if len(t.queuing) == 1 {
		t.queuing[0].queue.split(i, least)
		return
	}
	t.eachQueue(size/4, func(own *thread) { own.queue.split(i, least) })
}

// scanRound takes the offers of a round from the queues, and scans their vertices.
func (t *Tree) scanRound(r round) {
	if r.size > max(vertexGrain, len(t.distance)/sortedShare) {
		t.scanSorted(r)
		return
	}
	if own := t.queuing[0]; t.worth(r.size, vertexGrain) == 1 {
		own.round = own.round[:0]
		for _, owner := range t.queuing {
			own.round, owner.most = owner.queue.take(own.round, r.last)
		}
		t.visits += r.size
		t.advance()
		t.scanOffers(own, own.round)
		return
	}
	t.eachQueue(r.size, func(own *thread) { own.round, own.most = own.queue.take(own.round[:0], r.last) })
	t.advance()
	share(t, t.queuing, func(own *thread) []offer { return own.round }, t.scanOffers)
}

// advance notes how far the round that has been taken reaches.
func (t *Tree) advance() {
	t.most = 0
	for _, own := range t.queuing {
		t.most = max(t.most, own.most)
	}
	t.horizon = max(t.horizon, t.most)
}

// scanSorted scans each vertex of a round once, in the order of the ids, in which the graph and the tree lie in memory.
// All get the least key of the round, since any vertex that is nearer has been scanned.
func (t *Tree) scanSorted(r round) {
	words, owners := (len(t.distance)+63)/64, t.queuing
	t.eachQueue(r.size, func(own *thread) {
		own.inRound = huge.Extend(own.inRound, words)
		own.most = own.queue.mark(own.inRound, r.last)
	})
	t.advance()
	t.visits += r.size
	threads := t.worth(r.size, vertexGrain)
	step := words/max(r.size/sortedStep, 4*threads) + 1
	t.each(threads, words, step, func(own *thread, lo, hi int) {
		marks := owners[0].inRound[lo:hi]
		for _, other := range owners[1:] {
			for i, word := range other.inRound[lo:hi] {
				marks[i] |= word
			}
			clear(other.inRound[lo:hi])
		}
		offers := own.sorted[:0]
		for i, word := range marks {
			for ; word != 0; word &= word - 1 {
				offers = append(offers, offer{r.least, graph.Vertex(64*(lo+i) + bits.TrailingZeros64(word))})
			}
		}
		clear(marks)
		own.sorted = offers
		t.scanOffers(own, offers)
	})
}
