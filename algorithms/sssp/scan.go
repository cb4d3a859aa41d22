package sssp

import (
	"math/bits"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
)

// scanOffers scans the vertices of some offers of a round. It goes on to those that they bring within the round's
// distances, for as many levels as the asynchrony allows, unless too many of the thread's scans are repeated ones.
func (t *Tree) scanOffers(own *thread, offers []offer) {
	for level := 0; len(offers) > 0; level++ {
		var within key // gains below it are followed
		if level < t.asynchrony && own.repeated*narrowing <= own.fresh {
			within = t.most + 1
		}
		for len(offers) > 0 {
			var group []adjacent
			group, offers = t.fetchLive(own, offers)
			t.scanGroup(own, group, within)
		}
		own.followed, own.following = own.following, own.followed[:0]
		offers = own.followed
	}
}

// fetchLive returns a group of the first offers that are not stale, with their present keys and their arcs, and the offers after them.
func (t *Tree) fetchLive(own *thread, offers []offer) (group []adjacent, rest []offer) {
	size := min(len(offers), groupSize)
	var live uint64 // a bit for each offer
	for i, o := range offers[:size] {
		live |= (1 - below(atomic.LoadUint64(&t.distance[o.vertex]), o.key)) << i
	}
	group = own.group[:bits.OnesCount64(live)]
	for i := range group {
		a := &group[i]
		a.vertex, live = offers[bits.TrailingZeros64(live)].vertex, live&(live-1)
		a.key = atomic.LoadUint64(&t.distance[a.vertex])
		own.asked[i] = a.vertex
	}
	tableOf(t.scanned).claim(own.asked[:len(group)])
	for i := range group {
		a := &group[i]
		a.ends, a.weights = t.g.Out(a.vertex)
	}
	return group, offers[size:]
}

// scanGroup relaxes the arcs of a group. It queues the gains, except for those below within, which the thread is to follow.
//
// On an undirected graph a scan also picks the parent, from the distances that it reads anyway. That is the
// parent that pickParent would give, unless a neighbour comes nearer afterwards and ties. The scan of that
// neighbour sees the tie, and leaves the vertex in doubt. So does a repeated scan, which may overlap the first.
func (t *Tree) scanGroup(own *thread, group []adjacent, within key) {
	picks := !t.g.Directed()
	for i := range group {
		a := &group[i]
		last, weight := atomic.SwapUint32(&t.scanned[a.vertex], t.relaxation), 1+len(a.ends)/arcsPerScan
		if a.first = last != t.relaxation; a.first {
			own.fresh += weight
		} else {
			own.repeated += weight
		}
		if !t.building && last < t.firstRelaxation {
			own.visited = append(own.visited, a.vertex)
		}
	}
	if len(t.sketch) > 0 {
		t.examineRoughly(own, group)
	} else {
		t.examine(own, group)
	}
	for i := range group {
		if a := &group[i]; picks && a.first {
			t.parent[a.vertex] = a.parent
		} else if picks {
			t.doubtful.Mark(own.number, uint32(a.vertex))
		}
	}
	for _, o := range own.candidates {
		if old := t.lower(o); o.key < old {
			if len(t.sketch) > 0 {
				t.sketch.note(o)
			}
			if o.key < within {
				own.following = append(own.following, o)
			} else {
				own.queue.push(o)
			}
		} else if picks && o.key == old && o.key <= t.horizon && atomic.LoadUint32(&t.scanned[o.vertex]) >= t.firstRelaxation {
			t.doubtful.Mark(own.number, uint32(o.vertex))
		}
	}
}

// examine finds each member's first nearer neighbour that would give it its distance,
// and lists in own.candidates the offers along the arcs that may be gains, or ties up to the horizon.
func (t *Tree) examine(own *thread, group []adjacent) {
	own.candidates = own.candidates[:0]
	ahead := own.prepare(group)
	for i := range group {
		if ahead {
			lookAhead(group, i, tableOf(t.distance))
		}
		a := &group[i]
		a.parent = graph.NoVertex
		for lo := 0; lo < len(a.ends); lo += 64 {
			ends, weights := a.ends[lo:min(lo+64, len(a.ends))], a.weights[lo:]
			for notable := sift(ends, weights, t.distance, a.key, t.horizon); notable != 0; notable &= notable - 1 {
				j := bits.TrailingZeros64(notable)
				if d := atomic.LoadUint64(&t.distance[ends[j]]); d >= a.key {
					own.candidates = append(own.candidates, offer{plus(a.key, weights[j]), ends[j]})
				} else if a.parent == graph.NoVertex && plus(d, weights[j]) == a.key {
					a.parent = ends[j]
				}
			}
		}
	}
}

// sift returns a bit for each of at most 64 arcs from a vertex at distance base that offers a gain or a tie
// up to the horizon, or whose reverse is tight. Few do, and no branch here has to guess which.
func sift(ends []graph.Vertex, weights []float64, distance []key, base, horizon key) (notable uint64) {
	weights = weights[:len(ends)]
	for i := len(ends) - 1; i >= 0; i-- {
		old, offered := atomic.LoadUint64(&distance[ends[i]]), plus(base, weights[i])
		notable = 2*notable + (below(offered+below(horizon, offered), old+1) | below(plus(old, weights[i])^base, 1))
	}
	return notable
}

// lower accepts an offer if it is a gain, and returns the key that its vertex had.
func (t *Tree) lower(o offer) key {
	for {
		old := atomic.LoadUint64(&t.distance[o.vertex])
		if o.key >= old || atomic.CompareAndSwapUint64(&t.distance[o.vertex], old, o.key) {
			return old
		}
	}
}
