package cc

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect BenchmarkRMAT and BenchmarkGrid measure.
const (
	leastOrphans = 128 // the fewest orphans that are worth a first round of scouts
	leastLate    = 2   // and a later one
	// A scout's reach is the arcs that it may take for one orphan. Each round must reach reachGrowth times as far as the last.
	leastReach, mostReach, reachGrowth = 256, 1 << 15, 4
	orphanGrains                       = 128 // the runs into which a round's orphans are cut
)

// A scout is one thread's breadth-first search. Its marks are its own, so the searches of several may overlap.
type scout struct {
	*Components
	seen   bitmap // empty between searches
	visits []visit
	path   []graph.Vertex
	words  []graph.Vertex // holds the plans of a round
	_      [64]byte       // keeps threads off each other's cache lines
}

// A plan is what a scout has found for an orphan: a detour, a piece, or nothing within its reach.
type plan struct {
	detour []graph.Vertex // for each vertex of the path but the last, its id and then its new record
	piece  []graph.Vertex // the members of a new component, the first of which is the orphan
	tag    tag            // of that component
}

// scout returns the scout of a thread, which alone may ask for it.
func (c *Components) scout(thread int) *scout {
	if c.scouts[thread] == nil {
		c.scouts[thread] = &scout{Components: c}
	}
	return c.scouts[thread]
}

// scoutAll repairs orphans in parallel rounds, and leaves in the list those whose searches are too long.
// It reports false if the meter stopped it.
//
// Scouts only read the records, and the plans of a round never conflict. A piece is all that its orphan can reach,
// and has nothing earlier, so no other orphan claims it and no detour moves its root. Where detours cross, the
// lowest level wins with its links. They lead to vertices that were earlier, or become so, and levels only fall.
func (c *Components) scoutAll() bool {
	for least, last := leastOrphans, 0; len(c.orphans) >= least; least = leastLate {
		// Searches may all cover the same ground, so together they get about the work of a build.
		reach := min(max(int(c.buildWork()/arcWork)/len(c.orphans), leastReach), mostReach)
		if reach < last*reachGrowth {
			break
		}
		last = reach
		plans, purse := make([]plan, len(c.orphans)), purse{limit: c.meter.Left()}
		shared.For(c.threads, len(plans), 1+len(plans)/orphanGrains, func(thread, lo, hi int) {
			s, left, work := c.scout(thread), purse.left(), auto.Work(0)
			for i := lo; i < hi && work <= left; i++ {
				work += s.explore(c.orphans[i], reach, &plans[i])
			}
			purse.spend(work)
		})
		if !purse.settle(&c.meter) {
			return false
		}
		c.carryOut(plans)
	}
	return true
}

// carryOut changes the records as planned, and takes the orphans that are done off the list.
func (c *Components) carryOut(plans []plan) {
	records, undone := 0, c.orphans[:0]
	for i, orphan := range c.orphans {
		p := &plans[i]
		if p.piece != nil {
			c.components[p.tag].size -= uint32(len(p.piece))
			p.tag = c.open(orphan.vertex, len(p.piece))
		} else if p.detour == nil {
			undone = append(undone, orphan)
		}
		records += len(p.piece) + len(p.detour)/(1+c.stride)
	}
	forOwners(threadsFor(c.threads, records), func(o owner) {
		for i := range plans {
			for _, v := range plans[i].piece {
				if o.owns(v) {
					c.record(v).setTag(plans[i].tag)
				}
			}
			for rest := plans[i].detour; len(rest) > 0; rest = rest[1+c.stride:] {
				if !o.owns(rest[0]) {
					continue
				}
				if r, planned := c.record(rest[0]), record(rest[1:]); planned.level() < r.level() || !r.linked() {
					copy(r[1:], planned[1:]) // all but the tag, which a piece may have changed
				}
			}
		}
	})
	c.orphans = slices.DeleteFunc(undone, func(o rank) bool { return c.record(o.vertex).linked() })
}

// explore searches from an orphan for an earlier vertex of its component, fills in the plan, and returns its work.
func (s *scout) explore(orphan rank, reach int, p *plan) auto.Work {
	t, left := s.record(orphan.vertex).tag(), reach
	s.start(orphan.vertex)
	defer s.finish()
	for i := 0; i < len(s.visits); i++ {
		ends, _ := s.g.Out(s.visits[i].vertex)
		for _, w := range ends {
			if left--; left < 0 {
				return searchWork(len(s.visits), reach)
			}
			if s.seen.has(w) {
				continue
			}
			switch r := s.record(w); {
			case r.tag() != t:
			case rank{r.level(), w}.before(orphan):
				s.path = trace(append(s.path[:0], w), s.visits, i)
				slices.Reverse(s.path)
				return orphanWork + searchWork(len(s.visits), reach-left) + s.planDetour(t, p)
			default:
				s.visit(w, i)
			}
		}
	}
	p.tag, p.piece = t, s.reserve(len(s.visits))
	for i, x := range s.visits {
		p.piece[i] = x.vertex
	}
	return orphanWork + searchWork(len(s.visits), reach-left)
}

// planDetour plans what reroute would do with the scout's path, and returns its work. It plans nothing if a
// vertex without links would have to move.
func (s *scout) planDetour(t tag, p *plan) (work auto.Work) {
	var step int64
	if len(s.path) > 2 {
		if s.path, step = s.makeRoom(s.path); step == 0 {
			return searchWork(len(s.path), 0)
		}
	}
	path, level, size := s.path, s.rank(s.path[0]).level, 1+s.stride
	words, n := s.reserve((len(path)-1)*size), 0
	for i := 0; i < len(path)-1 && (i == 0 || level < s.rank(path[i]).level); i, level = i+1, level-step {
		r := record(words[n+1 : n+size])
		words[n], n = path[i], n+size
		r.setTag(t)
		r.setLevel(level)
		work += searchWork(1, s.refill(r, path[i], path[i+1]))
	}
	p.detour = words[:n]
	return work
}

// reserve returns room for n words, which holds until the batch ends.
func (s *scout) reserve(n int) []graph.Vertex {
	if cap(s.words)-len(s.words) < n {
		s.words = make([]graph.Vertex, 0, max(n, keptScratch))
	}
	s.words = s.words[:len(s.words)+n]
	return s.words[len(s.words)-n:]
}

func (s *scout) start(v graph.Vertex) {
	if len(s.seen)*64 < s.g.Bound() {
		s.seen = newBitmap(huge.WithSpare(s.g.Bound()))
	}
	s.visits = s.visits[:0]
	s.visit(v, 0)
}

func (s *scout) visit(v graph.Vertex, from int) {
	s.seen.set(v)
	s.visits = append(s.visits, visit{v, uint32(from)})
}

func (s *scout) finish() {
	for _, x := range s.visits {
		s.seen[x.vertex/64] = 0
	}
}
