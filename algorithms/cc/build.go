package cc

import (
	"math/bits"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/huge"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect the static cases of BenchmarkRMAT and BenchmarkGrid measure.
const (
	vertexGrain = 4096 // ids in one share of a pass over all of them
	hubSamples  = 1024 // ids among which the first root is chosen
)

// hubTag is that of the first component of a build.
const hubTag tag = 0

// build is the static algorithm. Union-find would give components but no levels,
// so it is a breadth-first search of each component that turns bottom-up on wide
// frontiers (Beamer, Asanović and Patterson, "Direction-Optimizing Breadth-First
// Search"). A vertex that is found bottom-up has its links at once, and the others
// pick theirs in one pass at the end.
func (c *Components) build() {
	c.meter.Spend(c.buildWork()) // so that no build escapes the count
	c.resize(0)
	c.components, c.free, c.drifted = c.components[:0], nil, false
	n := c.g.Bound()
	s := &sweep{
		Components: c,
		depth:      huge.Make[uint32](n, n),
		seen:       newBitmap(n),
		written:    newBitmap(n),
		queue:      huge.Make[graph.Vertex](0, n),
		found:      make([][]graph.Vertex, c.threads),
	}
	// The component of a hub is likely the giant one. Its tag is left to
	// pickLinks, which writes the records in order.
	if hub := sampleHub(c.g); c.g.Has(hub) {
		c.open(hub, len(s.from(hub, hubTag)))
	}
	giant := slices.Clone(s.seen)
	for word := range s.seen {
		for rest := s.seen.lacking(word, n); rest != 0; rest &= (rest - 1) &^ s.seen[word] {
			s.openAt(lowest(word, rest))
		}
	}
	c.components = slices.Grow(c.components, withSpare(len(c.components))-len(c.components))
	shared.For(c.threads, len(s.written), vertexGrain/64, func(_, lo, hi int) {
		for word := lo; word < hi; word++ {
			s.pickLinks(word, giant)
		}
	})
}

// openAt starts the component of v, which has not been seen.
func (s *sweep) openAt(v graph.Vertex) {
	if !s.g.Has(v) {
		s.record(v).setTag(absent)
		return
	}
	t := s.open(v, 1)
	s.record(v).setTag(t)
	if ends, _ := s.g.Out(v); len(ends) == 0 {
		s.seen.set(v)
		return
	}
	members := s.from(v, t)
	s.components[t].size = uint32(len(members))
	for _, u := range members {
		s.record(u).setTag(t)
	}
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

// pickLinks completes the records that one word of the written vertices lacks.
func (s *sweep) pickLinks(word int, giant bitmap) {
	c, depth := s.Components, s.depth
	for rest := s.written.lacking(word, len(depth)); rest != 0; rest &= rest - 1 {
		v := lowest(word, rest)
		r := c.record(v)
		if giant.has(v) {
			r.setTag(hubTag)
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
