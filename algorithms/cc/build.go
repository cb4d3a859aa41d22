package cc

import (
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect the static cases of BenchmarkRMAT and BenchmarkGrid measure.
const (
	vertexGrain   = 4096 // ids in one share of a pass over all of them
	frontierGrain = 512  // vertices in one share of a frontier
	wideFrontier  = 4096 // the smallest frontier that is worth goroutines
	hubSamples    = 1024 // ids among which the first root is chosen

	// A frontier is heavy if it has more than one arc for each heavyEdgeShare edges of the graph.
	heavyEdgeShare = 10
	// Its arcs are not even counted below leastHeavy vertices, or one id in heavyVertexShare.
	leastHeavy, heavyVertexShare = 64, 256
)

// build is the static algorithm. Union-find would give components but no levels,
// so it is a breadth-first search of each component that turns bottom-up on wide
// frontiers (Beamer, Asanović and Patterson, "Direction-Optimizing Breadth-First
// Search"), and then one pass in which each vertex picks its links.
func (c *Components) build() {
	n := c.g.Bound()
	if len(c.records) != n*c.stride {
		c.records = make([]graph.Vertex, n*c.stride)
	}
	c.components, c.free, c.drifted = c.components[:0], nil, false
	if n == 0 {
		return
	}
	s := &sweep{
		g:       c.g,
		threads: c.threads,
		depth:   make([]uint32, n),
		seen:    make(bitmap, (n+63)/64),
		queue:   make([]graph.Vertex, 0, n),
		found:   make([][]graph.Vertex, c.threads),
	}
	// The component of a hub is likely the giant one. Its tag, 0, is left to
	// pickLinks, which writes the records in order.
	if hub := sampleHub(c.g); c.g.Has(hub) {
		c.open(hub, len(s.from(hub)))
	}
	giant := slices.Clone(s.seen)
	for v := range graph.Vertex(n) {
		switch {
		case s.seen.has(v):
		case !c.g.Has(v):
			c.record(v).setTag(absent)
		default:
			members := s.from(v)
			t := c.open(v, len(members))
			for _, u := range members {
				c.record(u).setTag(t)
			}
		}
	}
	shared.For(c.threads, n, vertexGrain, func(_, lo, hi int) {
		c.pickLinks(graph.Vertex(lo), graph.Vertex(hi), s.depth, giant)
	})
}

// sampleHub returns the id of the highest degree among about hubSamples.
func sampleHub(g *graph.Graph) (hub graph.Vertex) {
	most := 0
	for v := 0; v < g.Bound(); v += g.Bound()/hubSamples | 1 {
		if ends, _ := g.Out(graph.Vertex(v)); len(ends) > most {
			hub, most = graph.Vertex(v), len(ends)
		}
	}
	return hub
}

// pickLinks completes the records of the ids from lo up to hi.
func (c *Components) pickLinks(lo, hi graph.Vertex, depth []uint32, giant bitmap) {
	for v := lo; v < hi; v++ {
		r := c.record(v)
		if giant.has(v) {
			r.setTag(0)
		}
		r.setLevel(int64(depth[v]) * levelGap)
		slots, n := r.slots(), 0
		own := uint64(depth[v])<<32 | uint64(v)
		ends, _ := c.g.Out(v)
		for _, w := range ends {
			// With no branch on the comparison, the loads of depth overlap.
			_, earlier := bits.Sub64(uint64(depth[w])<<32|uint64(w), own, 0)
			slots[n] = w
			if n += int(earlier); n == len(slots) {
				break
			}
		}
		r.truncate(n)
	}
}

type bitmap []uint64

func (b bitmap) has(v graph.Vertex) bool { return b[v/64]>>(v%64)&1 != 0 }
func (b bitmap) set(v graph.Vertex)      { b[v/64] |= 1 << (v % 64) }

func (b bitmap) hasAny(vertices []graph.Vertex) bool {
	for _, v := range vertices {
		if b.has(v) {
			return true
		}
	}
	return false
}

// claim is set for concurrent callers. It reports true to exactly one of them.
func (b bitmap) claim(v graph.Vertex) bool {
	word, bit := &b[v/64], uint64(1)<<(v%64)
	for {
		old := atomic.LoadUint64(word)
		if old&bit != 0 {
			return false
		}
		if atomic.CompareAndSwapUint64(word, old, old|bit) {
			return true
		}
	}
}

// sweep finds the distance of every vertex from the root of its component.
type sweep struct {
	g       *graph.Graph
	threads int
	depth   []uint32
	seen    bitmap
	queue   []graph.Vertex
	found   [][]graph.Vertex // each thread's part of the next frontier
}

// from searches the component of root. The members that it returns hold until the next call.
func (s *sweep) from(root graph.Vertex) []graph.Vertex {
	s.seen.set(root)
	s.queue = append(s.queue[:0], root)
	for start, depth := 0, uint32(1); start < len(s.queue); depth++ {
		frontier := s.queue[start:]
		start = len(s.queue)
		switch {
		case s.heavy(frontier):
			s.bottomUp(depth)
		case s.threads > 1 && len(frontier) >= wideFrontier:
			s.topDownParallel(frontier, depth)
		default:
			s.topDown(frontier, depth)
		}
	}
	return s.queue
}

// heavy reports whether the frontier has a fixed share of all arcs, which bounds
// the number of bottom-up passes in a build.
func (s *sweep) heavy(frontier []graph.Vertex) bool {
	if len(frontier) < max(leastHeavy, len(s.depth)/heavyVertexShare) {
		return false
	}
	arcs := 0
	for _, v := range frontier {
		ends, _ := s.g.Out(v)
		if arcs += len(ends); arcs > s.g.NumEdges()/heavyEdgeShare {
			return true
		}
	}
	return false
}

func (s *sweep) topDown(frontier []graph.Vertex, depth uint32) {
	// Fetching a block of adjacency lists ahead of their use overlaps the cache misses.
	var lists [32][]graph.Vertex
	for len(frontier) > 0 {
		n := min(len(frontier), len(lists))
		for i, v := range frontier[:n] {
			lists[i], _ = s.g.Out(v)
		}
		for _, ends := range lists[:n] {
			for _, w := range ends {
				if !s.seen.has(w) {
					s.seen.set(w)
					s.depth[w] = depth
					s.queue = append(s.queue, w)
				}
			}
		}
		frontier = frontier[n:]
	}
}

func (s *sweep) topDownParallel(frontier []graph.Vertex, depth uint32) {
	shared.For(s.threads, len(frontier), frontierGrain, func(thread, lo, hi int) {
		found := s.found[thread]
		for _, v := range frontier[lo:hi] {
			ends, _ := s.g.Out(v)
			for _, w := range ends {
				if s.seen.claim(w) {
					s.depth[w] = depth
					found = append(found, w)
				}
			}
		}
		s.found[thread] = found
	})
	for thread, found := range s.found {
		s.queue, s.found[thread] = append(s.queue, found...), found[:0]
	}
}

// bottomUp lets each unseen vertex look for a seen one, which can only be in the frontier.
func (s *sweep) bottomUp(depth uint32) {
	fresh := make(bitmap, len(s.seen))
	shared.For(s.threads, len(s.seen), vertexGrain/64, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			for unseen := ^s.seen[i]; unseen != 0; unseen &= unseen - 1 {
				v := graph.Vertex(i*64 + bits.TrailingZeros64(unseen))
				if int(v) >= len(s.depth) {
					break
				}
				if ends, _ := s.g.Out(v); s.seen.hasAny(ends) {
					fresh.set(v)
					s.depth[v] = depth
				}
			}
		}
	})
	for i, word := range fresh {
		s.seen[i] |= word
		for ; word != 0; word &= word - 1 {
			s.queue = append(s.queue, graph.Vertex(i*64+bits.TrailingZeros64(word)))
		}
	}
}
