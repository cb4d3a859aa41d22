package mst

import "github.com/tidegraph/tidegraph/graph"

// maxClimb bounds a read-only look at the link-cut trees, which cannot pay for a long climb by splaying.
// It is a rule of thumb, whose effect BenchmarkRMAT, BenchmarkGrid and BenchmarkPath measure.
const maxClimb = 128

// cycle is what a look has found of the cycle that an edge would close in the forest.
type cycle struct {
	joined  bool // the ends are known to be in one tree
	tooDeep bool // nothing is known
	steps   int

	// The heaviest edge of the cycle. Its node is 0 if it is the closing edge itself.
	rival nodeID
	edge  graph.Edge
	rank  rank
}

// rival returns the edge that e would displace, or noSlot, and whether the ends of e are in one tree.
// It splays only if they lie too deep for a look.
func (t *linkCut) rival(e graph.Edge) (s slot, joined bool) {
	c := t.look(e)
	if t.steps += c.steps; c.tooDeep {
		if s = t.heaviest(e.From, e.To); s != noSlot && lighter(t.edges.at[s], e) {
			return noSlot, true
		}
		return s, s != noSlot
	}
	if c.rival == 0 {
		return noSlot, c.joined
	}
	return c.rival.slot(), true
}

// look changes nothing, so many may run at once.
func (t *linkCut) look(e graph.Edge) cycle {
	// The two climbs take turns, so that their cache misses overlap.
	var a, b [maxClimb]nodeID
	i, j := 0, 0
	for x, y := vertexNode(e.From), vertexNode(e.To); x|y != 0; x, y = t.nodes[x].up, t.nodes[y].up {
		if max(i, j) == maxClimb {
			return cycle{tooDeep: true, steps: i + j}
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
	c := cycle{steps: i + j, edge: e, rank: rankOf(e.Weight)}
	fork, flip := nodeID(0), 0
	for ; i > 0 && j > 0 && a[i-1] == b[j-1]; i, j = i-1, j-1 {
		if t.side(fork, a[i-1]) < 0 {
			flip = 0
		}
		fork = a[i-1]
		flip ^= t.nodes[fork].flipped()
	}
	if fork != 0 {
		c.joined, c.steps = true, c.steps+i+j
		t.offer(&c, fork, t.nodes[fork].own)
		t.descend(&c, fork, flip, a[:i])
		t.descend(&c, fork, flip, b[:j])
	}
	return c
}

// descend offers the edges of the path from fork, exclusive, to climb[0]. The climb lists the nodes
// under fork from the bottom up; flip is the parity of the flips pending on the children of fork.
func (t *linkCut) descend(c *cycle, fork nodeID, flip int, climb []nodeID) {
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
			if n.own >= c.rank {
				t.offer(c, p, n.own)
			}
			if between.peak >= c.rank {
				t.offer(c, between.heaviest(), between.peak)
			}
		}
		if i < 0 {
			return
		}
		if d < 0 {
			towards, flip = 0, 0
		}
		p = climb[i]
		flip ^= t.nodes[p].flipped()
	}
}

// offer makes x, of rank r, the rival if it is the heaviest edge so far.
func (t *linkCut) offer(c *cycle, x nodeID, r rank) {
	if r > c.rank || r == c.rank && lighter(c.edge, t.edges.at[x.slot()]) {
		c.rival, c.edge, c.rank = x, t.edges.at[x.slot()], r
	}
}
