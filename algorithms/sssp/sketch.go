package sssp

import (
	"math/bits"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
)

// A sketch has the top 16 bits of every key, rounded up. A build spends most of its time waiting for the distances of
// arcs' ends. The sketch fits a cache that they do not, and for most arcs it proves that the distance need not be read.
// It changes only between stages, so it may be too high for a vertex that the present stage has lowered.
type sketch []uint16

const (
	sketchShift = 63 - 16
	// leastSketchedDegree is the mean degree from which a build keeps a sketch.
	// Sparser graphs have few arcs to save, and tend to have distances too long for its precision.
	leastSketchedDegree = 6
)

// rough never returns 0, so that there is always a value below.
func rough(k key) uint16 { return uint16(max((k+1<<sketchShift-1)>>sketchShift, 1)) }

// note records a gain.
func (s sketch) note(o offer) { s[o.vertex] = min(s[o.vertex], rough(o.key)) }

// sift is the function sift for distances that are known roughly. It keeps apart the
// arcs that may offer a gain or a tie, and those whose reverse may be tight.
func (s sketch) sift(ends []graph.Vertex, weights []float64, base, horizon key) (gains, tight uint64) {
	weights = weights[:len(ends)]
	for i := len(ends) - 1; i >= 0; i-- {
		most, w := key(s[ends[i]])<<sketchShift, weights[i]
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
	var warmth uint64
	for i := range group {
		for _, v := range group[i].ends {
			warmth += uint64(s[v])
		}
	}
	var likely [groupSize]graph.Vertex // the first suspect of each member
	for i := range group {
		a, before := &group[i], len(suspects)
		for lo := 0; lo < len(a.ends); lo += 64 {
			ends, weights := a.ends[lo:min(lo+64, len(a.ends))], a.weights[lo:]
			gains, tight := s.sift(ends, weights, a.key, t.horizon)
			for ; gains != 0; gains &= gains - 1 {
				j := bits.TrailingZeros64(gains)
				candidates = append(candidates, offer{plus(a.key, weights[j]), ends[j]})
			}
			for ; tight != 0 && !t.g.Directed(); tight &= tight - 1 {
				j := bits.TrailingZeros64(tight)
				suspects = append(suspects, suspect{uint32(i), ends[j], weights[j]})
			}
		}
		if a.parent = graph.NoVertex; len(suspects) > before {
			likely[i] = suspects[before].end
		}
	}
	for _, v := range likely[:len(group)] {
		warmth += atomic.LoadUint64(&t.distance[v])
	}
	for _, o := range candidates {
		warmth += atomic.LoadUint64(&t.distance[o.vertex])
	}
	for _, arc := range suspects {
		if a := &group[arc.member]; a.parent == graph.NoVertex {
			if d := atomic.LoadUint64(&t.distance[arc.end]); d < a.key && plus(d, arc.weight) == a.key {
				a.parent = arc.end
			}
		}
	}
	own.candidates, own.suspects, own.warmth = candidates, suspects, own.warmth+warmth
}
