package sssp

import "math"

const (
	// The account opens at firstRound offers, and is capped at mostRound.
	firstRound, mostRound = 16, 1 << 18
	// A round may take one more offer for every scansToWiden first scans, and narrowing fewer for each repeated one.
	scansToWiden, narrowing = 4, 4
	// A scan weighs one, and one more for so many arcs.
	arcsPerScan = 16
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

// relax drains the queues in rounds, each of which scans the nearest vertices in parallel.
//
// A large round is fast, but may scan a vertex before its distance is final, and so have to scan it again.
// The size of a round is therefore an account: first scans pay into it, and repeated ones draw on it.
// An empty account gives Dijkstra's algorithm. Whatever the weights, scans stay in proportion to vertices.
func (t *Tree) relax() {
	t.relaxation++
	for account := firstRound * scansToWiden; ; t.effort.rounds++ {
		r := t.plan(account / scansToWiden)
		if r.size == 0 {
			break
		}
		t.scanRound(r)
		var fresh, repeated int
		for _, own := range t.queuing {
			fresh, repeated, own.fresh, own.repeated = fresh+own.fresh, repeated+own.repeated, 0, 0
		}
		if fresh+repeated == 0 { // all were stale, and more such should not go a few at a time
			account += r.size
		}
		account = min(max(account+fresh-repeated*narrowing*scansToWiden, scansToWiden), mostRound*scansToWiden)
		t.effort.fresh, t.effort.repeated = t.effort.fresh+fresh, t.effort.repeated+repeated
	}
	t.pivot = 0
	for _, own := range t.queuing {
		own.queue.pivot = 0
	}
}
