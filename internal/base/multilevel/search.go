package multilevel

import "math/rand/v2"

// These are rules of thumb, whose effect suite partition measures.
const (
	// maxRounds bounds the rounds of refining one level.
	maxRounds = 3
	// A search gives up after this many moves without progress.
	minPatience, maxPatience, localPatience = 50, 1000, 25
	// Within those limits it allows a move for each seedsPerMove seeds, but at most one for each verticesPerMove
	// vertices.
	seedsPerMove, verticesPerMove = 2, 4
	// It also gives up if the vertices so moved have this many edges for each move allowed.
	edgesPerMove = 40
	// A round that gains no more than one part in this many is the last.
	worthwhile = 200
	// A move is promising if it loses at most one edge in promisingShare of those that it cuts.
	promisingShare = 2
)

// move records where a vertex came from, so that a search can go back.
type move struct {
	vertex int32
	from   Part
}

// refine balances the partition, then lowers its cut in a few rounds of one
// search from the whole boundary. A vertex moves at most once a round.
func (r *refiner) refine(rng *rand.Rand) {
	r.rebalance()
	for range maxRounds {
		before := r.cut
		r.startRound(rng)
		for _, v := range r.seeds {
			r.offer(v)
		}
		r.search(min(max(len(r.seeds)/seedsPerMove, minPatience), maxPatience, len(r.parts)/verticesPerMove+1))
		if (before-r.cut)*worthwhile <= before {
			break
		}
	}
}

// polish runs a short search from each promising vertex in turn. Unlike one
// search from all of them, it keeps a gain in one place without having to pay
// for failed attempts in others.
func (r *refiner) polish(rng *rand.Rand) {
	r.startRound(rng)
	for _, v := range r.seeds {
		r.offer(v)
		r.search(localPatience)
	}
}

// startRound unlocks all vertices and lists, in random order, the promising ones on the boundary.
func (r *refiner) startRound(rng *rand.Rand) {
	r.round++
	r.seeds = r.seeds[:0]
	for v := range r.size() {
		r.watch.Spend(int(r.states[v].count))
		if r.states[v].count > 0 {
			if to, gain := r.bestMove(v); to != none && r.promising(v, gain) {
				r.seeds = append(r.seeds, v)
			}
		}
	}
	rng.Shuffle(len(r.seeds), func(i, j int) { r.seeds[i], r.seeds[j] = r.seeds[j], r.seeds[i] })
}

// promising reports whether a move with this gain joins enough edges for those that it cuts.
func (r *refiner) promising(v, gain int32) bool { return -gain <= r.states[v].inside/promisingShare }

// offer queues v if it is free to move and has somewhere to go.
func (r *refiner) offer(v int32) {
	r.watch.Spend(0)
	if r.states[v].locked != r.round {
		if to, gain := r.bestMove(v); to != none {
			r.queue.set(v, gain)
		}
	}
}

// search is Fiduccia and Mattheyses's heuristic for any number of parts. It
// makes the best queued move, even at a loss, and queues the neighbours; after
// patience moves without a new lowest cut it goes back to the lowest. Moves
// count by their degree too, or undoing those of hubs would take all the time.
func (r *refiner) search(patience int) {
	r.moves = r.moves[:0]
	best, wasted := r.cut, 0
	for !r.queue.empty() && len(r.moves) < patience {
		v, queued := r.queue.pop()
		r.watch.Spend(0)
		to, gain := r.bestMove(v)
		if to == none || r.last(v) {
			continue
		}
		if gain < queued {
			r.queue.set(v, gain)
			continue
		}
		if wasted += r.degree(v); r.cut-int64(gain) > best && wasted > edgesPerMove*patience {
			break
		}
		from := r.parts[v]
		r.move(v, to)
		r.states[v].locked = r.round
		r.moves = append(r.moves, move{v, from})
		if r.cut < best || r.cut == best && r.room(from)-r.weight[v] < r.room(to) {
			best, wasted, r.moves = r.cut, 0, r.moves[:0]
		}
		for _, a := range r.out(v) {
			// Neighbours in the new part only lost; that shows when they are popped.
			if r.parts[a.to] != to {
				r.offer(a.to)
			}
		}
	}
	r.queue.clear()
	for i := len(r.moves) - 1; i >= 0; i-- {
		r.move(r.moves[i].vertex, r.moves[i].from)
	}
}
