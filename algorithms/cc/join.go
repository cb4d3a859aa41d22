package cc

import (
	"slices"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect BenchmarkRMAT and BenchmarkGrid measure.
const (
	leastJoints = 128 // the fewest joints that are worth a round
	jointItems  = 4   // what a joint counts for in threadsFor
	// A round is the last unless it disposes of one joint in roundShare. Along a chain of components only one may move.
	roundShare = 8
)

// A joint is an inserted edge between two components. During a round it leads from the smaller to the larger.
type joint struct {
	arc
	small, large tag
}

// joinAll unites the components at the ends of each joint, and reports false if the meter stopped it. In a round, every
// joint bids for its smaller component, which then hangs from the highest bidder unless the other end may move too.
// So the components that move are apart, and those that they hang from stand still. The last few joints go one by one.
func (c *Components) joinAll() bool {
	for pending := c.countJoints(); pending >= leastJoints; {
		threads := threadsFor(c.threads, pending*jointItems)
		c.bidAll(threads)
		c.relink()
		if !c.hangAll(threads) {
			return false
		}
		before := pending
		if pending = c.countJoints(); before-pending < before/roundShare {
			break
		}
	}
	for i := range c.shares {
		for _, j := range c.shares[i].joints {
			if !c.join(j.from, j.to) {
				return false
			}
		}
	}
	return true
}

func (c *Components) countJoints() (count int) {
	for i := range c.shares {
		count += len(c.shares[i].joints)
	}
	return count
}

// bid returns the bid of a share's joint, which is above all those of earlier rounds.
func (c *Components) bid(share, joint int) uint64 {
	return uint64(c.round)<<32 | uint64(share*shareEdges+joint)
}

// bidAll begins a round. A joint whose ends have come together becomes an edit.
func (c *Components) bidAll(threads int) {
	if c.round++; c.round == 0 || len(c.bids) < len(c.components) {
		n := huge.WithSpare(len(c.components))
		c.round, c.bids = 1, huge.Make[uint64](n, n)
	}
	shared.For(threads, len(c.shares), 1, func(_, index, _ int) {
		s := &c.shares[index]
		// Short loops let the cache misses overlap.
		for i, j := range s.joints {
			s.joints[i].small, s.joints[i].large = c.record(j.from).tag(), c.record(j.to).tag()
		}
		var sizes [shareEdges][2]uint32
		for i, j := range s.joints {
			sizes[i] = [2]uint32{c.components[j.small].size, c.components[j.large].size}
			atomic.LoadUint64(&c.bids[j.small])
			atomic.LoadUint64(&c.bids[j.large])
		}
		edits, joints := s.edits[:0], s.joints[:0]
		for i, j := range s.joints {
			if j.small == j.large {
				edits = c.offer(edits, j.from, j.to)
				continue
			}
			if a, b := sizes[i][0], sizes[i][1]; a > b || a == b && j.small < j.large {
				j = joint{arc{j.to, j.from}, j.large, j.small}
			}
			raise(&c.bids[j.small], c.bid(index, len(joints)))
			joints = append(joints, j)
		}
		s.edits, s.joints = edits, joints
	})
}

// hangAll ends a round, and reports false if the meter stopped it.
func (c *Components) hangAll(threads int) bool {
	purse := purse{limit: c.meter.Left()}
	shared.For(threads, len(c.shares), 1, func(thread, index, _ int) {
		s, scout, left := &c.shares[index], c.scout(thread), purse.left()
		var sizes [shareEdges]uint32 // of the components that move
		var levels [shareEdges]int64 // of the vertices that they hang from
		for i, j := range s.joints {
			if c.bids[j.small] == c.bid(index, i) && c.bids[j.large] < c.bid(0, 0) {
				sizes[i], levels[i] = c.components[j.small].size, c.record(j.to).level()
			}
		}
		var work auto.Work
		var grown tally
		joints, freed, drifted := s.joints[:0], slices.Grow(s.freed[:0], len(s.joints)), false
		for i, j := range s.joints {
			if sizes[i] == 0 {
				joints = append(joints, j)
				continue
			}
			deepest := levels[i] + levelGap
			c.record(j.from).hang(j.large, deepest, j.to)
			if work += auto.Work(sizes[i]) * visitWork; sizes[i] > 1 {
				var arcs int
				arcs, deepest = scout.hangRest(j, (left-work)/arcWork)
				work += auto.Work(arcs) * arcWork
			}
			grown.add(&c.components[j.large].size, sizes[i])
			freed, drifted = append(freed, j.small), drifted || deepest > maxLevel
		}
		grown.flush()
		purse.spend(work)
		s.joints, s.freed, s.drifted = joints, freed, drifted
	})
	freed := 0
	for i := range c.shares {
		freed += len(c.shares[i].freed)
	}
	c.free = slices.Grow(c.free, freed)
	for i := range c.shares {
		c.free, c.drifted = append(c.free, c.shares[i].freed...), c.drifted || c.shares[i].drifted
	}
	return purse.settle(&c.meter)
}

// hang moves a vertex to another component, below parent. Other threads may read its tag meanwhile.
func (r record) hang(t tag, level int64, parent graph.Vertex) {
	r.setLevel(level)
	r.slots()[0] = parent
	r.truncate(1)
	atomic.StoreUint32((*uint32)(&r[0]), uint32(t))
}

// hangRest hangs the smaller component of a joint from its end, which has moved, in breadth-first order. It returns
// the arcs that it took, and the last level. Beyond so many arcs it gives up.
func (s *scout) hangRest(j joint, most auto.Work) (arcs int, deepest int64) {
	s.start(j.from)
	for i := 0; i < len(s.visits) && auto.Work(arcs) <= most; i++ {
		own := s.rank(s.visits[i].vertex)
		r := s.record(own.vertex)
		ends, _ := s.g.Out(own.vertex)
		arcs, deepest = arcs+len(ends), own.level
		for _, w := range ends {
			if s.seen.has(w) {
				if !r.full() && s.rank(w).before(own) {
					r.link(w)
				}
			} else if child := s.record(w); tag(atomic.LoadUint32((*uint32)(&child[0]))) == j.small {
				child.hang(j.large, own.level+levelGap, own.vertex)
				s.visit(w, i)
			}
		}
	}
	s.finish()
	return arcs, deepest
}

// join unites the components of the ends of an edge, by hanging the smaller from
// the larger in breadth-first order. It reports false if the meter stopped it.
func (c *Components) join(u, v graph.Vertex) bool {
	large, small := c.record(u).tag(), c.record(v).tag()
	if large == small {
		return true
	}
	if c.components[large].size < c.components[small].size {
		u, v, large, small = v, u, small, large
	}
	if !c.meter.Worth(auto.Work(c.components[small].size) * visitWork) {
		return false
	}
	c.components[large].size += c.components[small].size
	c.free = append(c.free, small)

	queue := slices.Grow(c.path[:0], int(c.components[small].size))
	hang := func(child graph.Vertex, parent rank) {
		r := c.record(child)
		r.setTag(large)
		r.truncate(0)
		r.link(parent.vertex)
		c.move(child, parent.level+levelGap)
		queue = append(queue, child)
	}
	hang(v, c.rank(u))
	for i := 0; i < len(queue); i++ {
		r := c.record(queue[i])
		own := rank{r.level(), queue[i]}
		ends, _ := c.g.Out(own.vertex)
		if !c.spend(1, len(ends)) {
			return false
		}
		for _, w := range ends {
			if t := c.record(w).tag(); t == small {
				hang(w, own)
			} else if t == large && !r.full() && c.rank(w).before(own) {
				r.link(w)
			}
		}
	}
	c.path = queue
	return true
}
