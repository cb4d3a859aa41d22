package mst

import (
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// ascent is a way up a rooted forest: the rank of its heaviest edge, above the vertex where it ends.
// That has summit if it is a root.
type ascent = uint64

func ascentTo(v graph.Vertex, peak rank) ascent { return ascent(peak)<<32 | ascent(v) }

func endOf(a ascent) graph.Vertex { return graph.Vertex(a) &^ summit }

func peakOf(a ascent) rank { return rank(a >> 32) }

// followedBy joins two ascents.
func followedBy(a, b ascent) ascent { return max(a, b)>>32<<32 | b<<32>>32 }

// firstAscent returns the way from v to its parent. A root, which is its own, stays where it is.
func firstAscent(v, parent graph.Vertex, weight float64) ascent {
	root := ascent(oneIf(v == parent))
	return ascentTo(parent, rankOf(weight)&rank(root-1)) | root*summit
}

const (
	// ascentGrain is how many vertices climb side by side, so that their cache misses overlap.
	ascentGrain = 512
	// They do so while one in thinning arrives with each step. Otherwise most would be on the same long way.
	thinning = 8
)

// ascend writes the way from each vertex to its root, in parallel, given the first ascents in up. A climb leaves what
// it has found in up all along its way, so depth costs no thread more than about one pass.
func ascend(threads int, up, whole []ascent) {
	shared.For(threads, len(up), 16*ascentGrain, func(_, lo, hi int) {
		var c climbs
		for ; lo < hi; lo += ascentGrain {
			c.run(up, lo, whole[lo:min(lo+ascentGrain, hi)])
		}
	})
}

// climbs logs the steps of some vertices, one level after the other. The first level has the vertices themselves.
type climbs struct {
	ways  [(thinning+2)*ascentGrain + 1]ascent // from the vertex that a step has reached
	at    [(thinning+2)*ascentGrain + 1]graph.Vertex
	after [(thinning+2)*ascentGrain + 1]uint16 // the step before
}

func (c *climbs) run(up []ascent, first int, whole []ascent) {
	for i := range whole {
		c.ways[i] = atomic.LoadUint64(&up[first+i])
	}
	lo, hi := 0, len(whole)
	for lo < hi {
		next := hi
		for i := lo; i < hi; i++ {
			c.at[next], c.after[next] = graph.Vertex(c.ways[i]), uint16(i)
			next += oneIf(c.ways[i]&summit == 0)
		}
		for i := hi; i < next; i++ {
			c.ways[i] = atomic.LoadUint64(&up[c.at[i]])
		}
		crowded := lo > 0 && thinning*(next-hi) > (thinning-1)*(hi-lo)
		if lo, hi = hi, next; crowded {
			for i := lo; i < hi; i++ {
				c.ways[i] = climbAlone(up, c.at[i])
			}
			break
		}
	}
	for i := hi - 1; i >= len(whole); i-- {
		before := c.after[i]
		c.ways[before] = followedBy(c.ways[before], c.ways[i])
		if int(before) >= len(whole) {
			atomic.StoreUint64(&up[c.at[before]], c.ways[before])
		}
	}
	copy(whole, c.ways[:])
}

// climbAlone returns the way from v to its root.
func climbAlone(up []ascent, v graph.Vertex) ascent {
	var room [64]ascent
	ways := append(room[:0], atomic.LoadUint64(&up[v]))
	for last := ways[0]; last&summit == 0; {
		last = atomic.LoadUint64(&up[endOf(last)])
		ways = append(ways, last)
	}
	whole := ways[len(ways)-1]
	for i := len(ways) - 2; i >= 0; i-- {
		from := v
		if whole = followedBy(ways[i], whole); i > 0 {
			from = endOf(ways[i-1])
		}
		atomic.StoreUint64(&up[from], whole)
	}
	return whole
}
