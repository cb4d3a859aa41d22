package mst

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// verdict is what a change means for the forest as it was before the batch.
type verdict uint8

const (
	harmless  verdict = iota // a remainder edge is deleted or gets heavier
	staysOut                 // a new or lighter edge is the heaviest of a cycle
	mayEnter                 // a new or lighter edge is not known to stay out
	lightened                // an edge of the forest gets lighter
	leaves                   // an edge of the forest is deleted or gets heavier
)

// These are rules of thumb, whose effect BenchmarkRMAT, BenchmarkGrid and BenchmarkPath measure.
const (
	// classifyGrain is how many changes a thread classifies at a time.
	classifyGrain = 128
	// maxClimb bounds a read-only look at the link-cut trees, which cannot pay for a long
	// climb by splaying. A deeper edge is left to the serial step, which can.
	maxClimb = 128
)

func changedEdge(c graph.EdgeChange) graph.Edge { return edgeOf(c.From, c.To, c.New) }

// classify fills verdicts, in parallel.
func (f *Forest) classify(changes []graph.EdgeChange) {
	f.verdicts = extend(f.verdicts[:0], len(changes))
	shared.For(f.options.Threads, len(changes), classifyGrain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			f.verdicts[i] = f.judge(changes[i])
		}
	})
}

// judge only reads the forest.
func (f *Forest) judge(c graph.EdgeChange) verdict {
	e := changedEdge(c)
	inForest := !c.Inserted() && f.edges.find(e) != noSlot
	switch {
	case inForest && c.New > c.Old:
		return leaves
	case inForest:
		return lightened
	case c.New > c.Old:
		return harmless
	case f.paths.closesLighterPath(e):
		return staysOut
	}
	return mayEnter
}

// closesLighterPath reports whether the ends of e are surely joined by a path of lighter edges.
// It changes nothing, so many may run at once.
func (t *linkCut) closesLighterPath(e graph.Edge) bool {
	// The two climbs take turns, so that their cache misses overlap.
	var a, b [maxClimb]nodeID
	i, j := 0, 0
	for x, y := vertexNode(e.From), vertexNode(e.To); x|y != 0; x, y = t.nodes[x].up, t.nodes[y].up {
		if max(i, j) == maxClimb {
			return false
		}
		if x != 0 {
			a[i] = x
			i++
		}
		if y != 0 {
			b[j] = y
			j++
		}
	}
	fork, flip := nodeID(0), 0
	for ; i > 0 && j > 0 && a[i-1] == b[j-1]; i, j = i-1, j-1 {
		if t.side(fork, a[i-1]) < 0 {
			flip = 0
		}
		fork = a[i-1]
		flip ^= t.nodes[fork].flipped()
	}
	return fork != 0 && !t.outweighs(fork, t.nodes[fork].own, e) &&
		t.lighterBelow(fork, flip, a[:i], e) && t.lighterBelow(fork, flip, b[:j], e)
}

// lighterBelow reports whether the path from fork, exclusive, to climb[0] has only edges lighter
// than e. The climb lists the nodes under fork from the bottom up; flip is the parity of the flips
// pending on the children of fork.
func (t *linkCut) lighterBelow(fork nodeID, flip int, climb []nodeID, e graph.Edge) bool {
	// Within a splay tree the path runs from where the climb enters it towards one side:
	// towards fork in the splay tree of fork, and towards the upper end in all others.
	towards := 0
	for i, p := len(climb)-1, fork; ; i-- {
		d := -1
		if i >= 0 {
			d = t.side(p, climb[i])
		}
		if p == fork {
			towards = 1 ^ d ^ flip
		} else if d < 0 || d^flip != towards {
			n := &t.nodes[p]
			between := &t.nodes[n.child[towards^flip]]
			if t.outweighs(p, n.own, e) || t.outweighs(between.heaviest(), between.peak, e) {
				return false
			}
		}
		if i < 0 {
			return true
		}
		if d < 0 {
			towards, flip = 0, 0
		}
		p = climb[i]
		flip ^= t.nodes[p].flipped()
	}
}

// outweighs reports whether x, of rank r, is an edge heavier than e.
func (t *linkCut) outweighs(x nodeID, r rank, e graph.Edge) bool {
	limit := rankOf(e.Weight)
	return r > limit || r == limit && lighter(e, t.edges.at[x.slot()])
}
