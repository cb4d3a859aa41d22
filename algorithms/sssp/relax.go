package sssp

import (
	"math"
	"math/bits"

	"github.com/tidegraph/tidegraph/graph"
)

const (
	// The account opens at firstRound offers, and is capped at mostRound. Room for keptRound outlives a relaxation.
	firstRound, mostRound, keptRound = 16, 1 << 18, 1 << 14
	// A round is sorted if it has an offer for every sortedShare ids.
	sortedShare = 256
	// A round runs in stages of so many grains for each thread, after each of which the gains are collected.
	stageGrains = 32
	// A round may take one more offer for every scansToWiden first scans, and narrowing fewer for each repeated one.
	scansToWiden, narrowing = 4, 4
	// A scan weighs one, and one more for so many arcs.
	arcsPerScan = 16
	// mostAsynchrony is the highest Options.Asynchrony that has an effect.
	mostAsynchrony = 64
)

// effort counts what relaxing has done since the tree was made. Unlike the meter, it depends on timing.
type effort struct{ rounds, fresh, repeated int }

// begin starts a batch or a build that has at most so many relaxations.
func (t *Tree) begin(relaxations int) {
	if uint64(t.relaxation)+uint64(relaxations) >= math.MaxUint32 {
		clear(t.scanned)
		t.relaxation = 0
	}
	t.firstRelaxation, t.horizon = t.relaxation+1, 0
}

// relax drains the queue in rounds, each of which scans the nearest vertices in parallel.
// If list is set, it adds to t.vertices those that the batch scans for the first time.
//
// A large round is fast, but may scan a vertex before its distance is final, and so have to scan it again.
// The size of a round is therefore an account: first scans pay into it, and repeated ones draw on it.
// An empty account gives Dijkstra's algorithm. Whatever the weights, scans stay in proportion to vertices.
func (t *Tree) relax(list bool) {
	t.relaxation++
	var most key
	var stage []offer
	scanRange := func(own *thread, lo, hi int) { t.scanOffers(own, stage[lo:hi], most, list) }
	for account := firstRound * scansToWiden; !t.queue.empty(); t.effort.rounds++ {
		t.round, most = t.queue.take(t.round, account/scansToWiden)
		t.horizon = max(t.horizon, most)
		if len(t.round) > max(vertexGrain, len(t.distance)/sortedShare) {
			t.sortRound()
		}
		before := t.effort
		for lo := 0; lo < len(t.round); lo += len(stage) {
			stage = t.round[lo:min(lo+stageGrains*vertexGrain*len(t.threads), len(t.round))]
			account += t.collect(t.each(len(stage), vertexGrain, scanRange))
		}
		if t.effort == before { // all were stale, and more such should not go a few at a time
			account += len(t.round)
		}
		account = min(max(account, scansToWiden), mostRound*scansToWiden)
	}
	if t.queue.pivot = 0; cap(t.round) > keptRound {
		t.round = nil
	}
}

// collect queues the gains of a stage, and returns what it pays into the account.
func (t *Tree) collect(threads []thread) (payment int) {
	for i := range threads {
		own := &threads[i]
		for _, o := range own.offers {
			t.queue.push(o)
		}
		if len(t.sketch) > 0 {
			for _, o := range own.offers {
				t.sketch.note(o)
			}
		}
		payment += own.fresh - own.repeated*narrowing*scansToWiden
		t.effort.fresh += own.fresh
		t.effort.repeated += own.repeated
		own.offers, own.fresh, own.repeated = own.offers[:0], 0, 0
	}
	t.vertices = gather(t.vertices, threads)
	return payment
}

// sortRound lists each vertex of the round once, in the order of the ids, in which the graph and the tree
// lie in memory. All get the least key of the round, since any vertex that is nearer has been scanned.
func (t *Tree) sortRound() {
	t.inRound = extend(t.inRound, (len(t.distance)+63)/64, 0)
	least := unreached
	for _, o := range t.round {
		t.inRound[o.vertex/64] |= 1 << (o.vertex % 64)
		least = min(least, o.key)
	}
	round := t.round[:0]
	for i, word := range t.inRound {
		for ; word != 0; word &= word - 1 {
			round = append(round, offer{least, graph.Vertex(64*i + bits.TrailingZeros64(word))})
		}
	}
	clear(t.inRound)
	t.round = round
}
