package sssp

import (
	"math/bits"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
)

// A sketch has the top 16 bits of every key, rounded up. A build spends most of its time waiting for the distances of
// arcs' ends. The sketch fits a cache that they do not, and for most arcs it proves that the distance need not be read.
// A gain is noted before it is queued or followed, so an entry is too high only for a vertex that will be scanned later.
// Two entries share a word, since there are no atomic operations on less.
type sketch []uint32

const (
	sketchShift = 63 - 16
	// leastSketchedDegree is the mean degree from which a build keeps a sketch.
	// Sparser graphs have few arcs to save, and tend to have distances too long for its precision.
	leastSketchedDegree = 6
)

// cleared returns a sketch of n unreached vertices. It has an entry to spare, since a vector load reads two at a time.
func (s sketch) cleared(n int) sketch {
	s = huge.Extend(s, n/2+1)
	fill(s, rough(unreached)<<16|rough(unreached))
	return s
}

// rough never returns 0, so that there is always a value below.
func rough(k key) uint32 { return uint32(max((k+1<<sketchShift-1)>>sketchShift, 1)) }

// of returns a key that is at least that of v.
func (s sketch) of(v graph.Vertex) key {
	return key(uint16(atomic.LoadUint32(&s[v/2])>>(v%2*16))) << sketchShift
}

// note records a gain.
func (s sketch) note(o offer) {
	word, shift, entry := &s[o.vertex/2], o.vertex%2*16, rough(o.key)
	for {
		old := atomic.LoadUint32(word)
		if old>>shift&0xffff <= entry || atomic.CompareAndSwapUint32(word, old, old&^(0xffff<<shift)|entry<<shift) {
			return
		}
	}
}

// siftPlainly is the function sift for distances that are known roughly. It keeps apart the
// arcs that may offer a gain or a tie, and those whose reverse may be tight.
func (s sketch) siftPlainly(ends []graph.Vertex, weights []float64, base, horizon key) (gains, tight uint64) {
	weights = weights[:len(ends)]
	for i := len(ends) - 1; i >= 0; i-- {
		most, w := s.of(ends[i]), weights[i]
		offered := plus(base, w)
		gains = 2*gains + below(offered+below(horizon, offered), most+1)
		tight = 2*tight + below(plus(most-1<<sketchShift, w), base+1)
	}
	return gains, tight
}

// suspect is an arc that may lead to the parent of a member of a group.
type suspect struct {
	member uint32
	end    graph.Vertex
	weight float64
}

// examineRoughly is examine for a tree that has a sketch.
func (t *Tree) examineRoughly(own *thread, group []adjacent) {
	s, candidates, suspects := t.sketch, own.candidates[:0], own.suspects[:0]
	entries, distances := table{tableOf(s).base, 2}, tableOf(t.distance)
	ahead := own.prepare(group)
	for i := range group {
		if ahead {
			lookAhead(group, i, entries)
		}
		a, before, asked := &group[i], len(suspects), own.asked[:0]
		for lo := 0; lo < len(a.ends); lo += 64 {
			ends, weights := a.ends[lo:min(lo+64, len(a.ends))], a.weights[lo:]
			gains, tight := s.sift(ends, weights, a.key, t.horizon)
			for ; gains != 0; gains &= gains - 1 {
				j := bits.TrailingZeros64(gains)
				candidates = append(candidates, offer{plus(a.key, weights[j]), ends[j]})
				asked = append(asked, ends[j])
			}
			for ; tight != 0 && !t.g.Directed(); tight &= tight - 1 {
				j := bits.TrailingZeros64(tight)
				suspects = append(suspects, suspect{uint32(i), ends[j], weights[j]})
			}
			distances.claim(asked)
			asked = asked[:0]
		}
		if a.parent = graph.NoVertex; len(suspects) > before {
			distances.ask(append(asked, suspects[before].end))
		}
	}
	for _, arc := range suspects {
		if a := &group[arc.member]; a.parent == graph.NoVertex {
			if d := atomic.LoadUint64(&t.distance[arc.end]); d < a.key && plus(d, arc.weight) == a.key {
				a.parent = arc.end
			}
		}
	}
	own.candidates, own.suspects = candidates, suspects
}
