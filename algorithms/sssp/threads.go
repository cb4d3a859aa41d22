package sssp

import (
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
)

const (
	// So many edges, vertices or ids are worth starting a thread for.
	edgeGrain, vertexGrain, idGrain = 1024, 256, 1 << 14
	// A thread takes so many edges at a time.
	edgeStep = 256
	// Once a batch or a build has visited longRun vertices, more loops are likely, and one that is shorter by so many times is shared.
	longRun, shorter = 4096, 8
)

// thread holds what one part of a parallel loop reads and produces. Its lists stay with it from one loop
// to the next, so nothing is collected or dealt out between loops.
type thread struct {
	number int
	queue  queue
	// round has the offers of the present round that were in this queue, unless inRound has a bit for their vertices.
	round   []offer
	inRound []uint64
	// most is the greatest key that this queue gave to the round.
	most key
	// level has the vertices that the present round clears, and found those for the next, or orphans.
	level, found []graph.Vertex
	// visited has the vertices that the thread has cleared, and later those that it was the first to scan.
	visited []graph.Vertex

	// change is not in the totals yet, and arcs counts those of the vertices that a loop has visited.
	change totals
	arcs   int
	// fresh and repeated weigh the scans of a round that were a vertex's first, and the others.
	fresh, repeated int

	// The rest is scratch space.
	candidates, following, followed, sorted []offer
	children                                []graph.Vertex
	suspects                                []suspect
	asked                                   [groupSize]graph.Vertex
	group                                   [groupSize]adjacent
	warmth                                  uint64 // keeps the compiler from dropping loads

	// Any thread may take the items from next to end of this one's list. They have a cache line to themselves.
	_    [64]byte
	next atomic.Int64
	end  int
	_    [64]byte
}

func visited(own *thread) []graph.Vertex { return own.visited }

// worth returns how many threads should share n items.
func (t *Tree) worth(n, grain int) int {
	if t.visits >= longRun {
		grain /= shorter
	}
	if n < 2*grain {
		return 1
	}
	return min(t.options.Threads, n/grain)
}

// together calls body for so many threads at once. They stay in t.threads for the rest of the batch.
func (t *Tree) together(threads int, body func(own *thread)) {
	for len(t.threads) < threads {
		number := len(t.threads)
		if t.threads = t.threads[:number+1]; t.threads[number] == nil {
			t.threads[number] = &thread{number: number}
		}
	}
	for len(t.queuing) < threads {
		t.queuing = t.threads[:len(t.queuing)+1]
		t.queuing[len(t.queuing)-1].queue.pivot = t.pivot
	}
	t.team.run(threads, func(number int) { body(t.threads[number]) })
}

// each covers 0 to n-1 with calls to body, on so many threads, for at most step items at a time.
func (t *Tree) each(threads, n, step int, body func(own *thread, lo, hi int)) {
	if threads == 1 {
		for lo := 0; lo < n; lo += step {
			body(t.threads[0], lo, min(lo+step, n))
		}
		return
	}
	var next atomic.Int64
	t.together(threads, func(own *thread) {
		for {
			lo := int(next.Add(int64(step))) - step
			if lo >= n {
				return
			}
			body(own, lo, min(lo+step, n))
		}
	})
}

// eachQueue calls body for every thread's queue, which together have so many offers to move.
func (t *Tree) eachQueue(offers int, body func(own *thread)) {
	if len(t.queuing) > 1 && t.worth(offers, vertexGrain) > 1 {
		t.together(len(t.queuing), body)
		return
	}
	for _, own := range t.queuing {
		body(own)
	}
}

// share covers a list of each owner with calls to body, and returns their total length. A thread begins with its own
// list, whose vertices its cache is likely to hold, and then helps with the others. Body must not change these lists.
func share[T any](t *Tree, owners []*thread, list func(*thread) []T, body func(own *thread, items []T)) (n int) {
	for _, owner := range owners {
		n += len(list(owner))
	}
	threads := t.worth(n, vertexGrain)
	if t.visits += n; threads == 1 {
		for _, owner := range owners {
			for items := list(owner); len(items) > 0; items = items[min(len(items), vertexGrain):] {
				body(owners[0], items[:min(len(items), vertexGrain)])
			}
		}
		return n
	}
	for _, owner := range owners {
		owner.next.Store(0)
		owner.end = len(list(owner))
	}
	t.together(threads, func(own *thread) {
		for i := range owners {
			owner := owners[(own.number+i)%len(owners)]
			for left := owner.end - int(owner.next.Load()); left > 0; {
				// Steps shrink towards the end, so that the threads finish together.
				step := min(max(left/threads, groupSize/4), 2*groupSize)
				hi := int(owner.next.Add(int64(step)))
				if left = owner.end - hi; hi-step < owner.end {
					body(own, list(owner)[hi-step:min(hi, owner.end)])
				}
			}
		}
	})
	return n
}

// rest ends a batch or a build. The threads keep no more memory than their share of a batch that visits every vertex.
func (t *Tree) rest() {
	kept := max(len(t.distance)/t.options.Threads, 1<<14)
	for _, own := range t.threads {
		own.queue.trim(kept)
		own.round, own.visited = emptied(own.round, kept/8), emptied(own.visited, kept)
		own.sorted, own.following, own.followed = emptied(own.sorted, kept/16), emptied(own.following, kept/16), emptied(own.followed, kept/16)
		own.candidates, own.suspects = emptied(own.candidates, kept/4), emptied(own.suspects, kept/4)
		own.level, own.found = emptied(own.level, kept/2), emptied(own.found, kept/2)
	}
	if t.visits = 0; len(t.threads) > 1 {
		t.threads, t.queuing = t.threads[:1], t.threads[:1]
		t.team.dismiss()
	}
}

func emptied[T any](list []T, kept int) []T {
	if cap(list) > kept {
		return nil
	}
	return list[:0]
}
