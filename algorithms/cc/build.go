package cc

import (
	"math/bits"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect the static cases of BenchmarkRMAT and BenchmarkGrid measure.
const (
	vertexGrain = 4096 // ids in one share of a pass over all of them
	hubSamples  = 1024 // ids among which the first root is chosen
)

// hubTag is that of the first component of a build.
const hubTag tag = 0

// build is the static algorithm. Union-find would give components but no levels, so it searches.
func (c *Components) build() {
	c.meter.Spend(c.buildWork()) // so that no build escapes the count
	c.reset()
	if shift := blockShift(c.g.Bound()); keepsToBlocks(c.g, shift) {
		c.buildInBlocks(shift)
	} else {
		c.buildWhole()
	}
}

// reset leaves a record of any content for each id, and no components.
func (c *Components) reset() {
	c.resize(0)
	c.components, c.free, c.drifted, c.forest = c.components[:0], nil, false, nil
}

// buildWhole is a breadth-first search of each component that turns bottom-up on wide
// frontiers (Beamer, Asanović and Patterson, "Direction-Optimizing Breadth-First
// Search"). A vertex that is found bottom-up has its links at once, and the others
// pick theirs in one pass at the end.
func (c *Components) buildWhole() {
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
	// the last pass, which writes the records in order.
	if hub := sampleHub(c.g); c.g.Has(hub) {
		c.open(hub, len(s.from(hub, hubTag)))
	}
	giant := slices.Clone(s.seen)
	for word := range s.seen {
		for rest := s.seen.lacking(word, n); rest != 0; rest &= (rest - 1) &^ s.seen[word] {
			s.openAt(lowest(word, rest))
		}
	}
	c.components = slices.Grow(c.components, huge.WithSpare(len(c.components))-len(c.components))
	shared.For(c.threads, len(s.written), vertexGrain/64, func(_, lo, hi int) {
		for word := lo; word < hi; word++ {
			unwritten := s.written.lacking(word, n)
			c.pickLinks(word, unwritten, s.depth)
			for rest := unwritten & giant[word]; rest != 0; rest &= rest - 1 {
				c.record(lowest(word, rest)).setTag(hubTag)
			}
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

// complete writes every record, given each id's tag and a depth at which all but the roots have a neighbour of less.
func (c *Components) complete(tags []tag, depth []uint32) {
	c.components = slices.Grow(c.components, huge.WithSpare(len(c.components))-len(c.components))
	shared.For(c.threads, len(tags), vertexGrain, func(_, lo, hi int) {
		for first := lo; first < hi; first += 64 {
			c.pickLinks(first/64, 1<<uint(hi-first)-1, depth)
			for v := first; v < min(first+64, hi); v++ {
				c.record(graph.Vertex(v)).setTag(tags[v])
			}
		}
	})
}

// pickLinks writes the levels and links of some ids, which are given as one word of a bitmap.
func (c *Components) pickLinks(word int, some uint64, depth []uint32) {
	for ; some != 0; some &= some - 1 {
		v := lowest(word, some)
		r := c.record(v)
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
