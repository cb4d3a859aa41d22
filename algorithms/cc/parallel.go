package cc

import (
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect BenchmarkRMAT and BenchmarkGrid measure.
const (
	threadItems = 1024 // the edges or records that are worth a goroutine
	ownedRun    = 64   // consecutive ids whose records one thread changes, so that threads seldom share a cache line
)

// An arc is an edge that is looked at from one end.
type arc struct{ from, to graph.Vertex }

// threadsFor returns how many of the threads are worth starting for so many items.
func threadsFor(threads, items int) int {
	return min(threads, max(1, (items+threadItems-1)/threadItems))
}

// An owner is one of several threads that all read the same list of changes, and each make those to their own vertices.
// The changes to a vertex thus keep their order.
type owner struct{ index, count uint32 }

func forOwners(count int, body func(owner)) {
	shared.For(count, count, 1, func(_, i, _ int) { body(owner{uint32(i), uint32(count)}) })
}

func (o owner) owns(v graph.Vertex) bool {
	const golden = 0x9e3779b1 // spreads the runs over all 32 bits
	return uint32(uint64(uint32(v/ownedRun)*golden)*uint64(o.count)>>32) == o.index
}

// raise makes a word at least bid, and returns what it held before. The highest of concurrent bids stays.
func raise(word *uint64, bid uint64) uint64 {
	for {
		if old := atomic.LoadUint64(word); old >= bid || atomic.CompareAndSwapUint64(word, old, bid) {
			return old
		}
	}
}

// A tally adds to sizes that other threads add to as well. It holds back what goes to the most frequent one until
// flush, so that the threads do not queue for the size of a giant component.
type tally struct {
	size      *uint32
	sum, lead uint32
}

func (t *tally) add(size *uint32, n uint32) {
	switch {
	case size == t.size:
		t.sum, t.lead = t.sum+n, t.lead+1
	case t.lead > 0:
		t.lead--
		atomic.AddUint32(size, n)
	default:
		t.flush()
		*t = tally{size, n, 1}
	}
}

func (t *tally) flush() {
	if t.size != nil {
		atomic.AddUint32(t.size, t.sum)
	}
}

// A purse holds what the meter has left while the threads of a loop spend it. Whether it runs out depends only on
// the sum of their work, and so not on their number.
type purse struct {
	limit auto.Work
	spent atomic.Int64
}

func (p *purse) spend(w auto.Work) { p.spent.Add(int64(w)) }
func (p *purse) left() auto.Work   { return p.limit - auto.Work(p.spent.Load()) }

// settle charges the meter, and reports whether the repair may go on. How far the threads overshot is left out.
func (p *purse) settle(meter *auto.Meter) bool {
	return meter.Spend(p.limit - max(p.left(), -1))
}

// one counts a condition without a branch.
func one(b bool) int {
	if b {
		return 1
	}
	return 0
}
