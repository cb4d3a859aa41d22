package cc

import (
	"math/bits"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect the static case of BenchmarkGrid measures.
const (
	leastBlockShift = 13  // a block has at least 2^13 ids
	mostBlocksShift = 6   // and there are at most 2^6 blocks
	leastBlocks     = 4   // fewer gain too little
	blockSamples    = 256 // ids whose arcs tell whether the graph keeps to blocks
	exitShare       = 5   // it does not if more than one arc in so many leaves its block
	mostBlockDegree = 16  // or if the mean degree is higher, where a search bottom-up skips most arcs
)

// A block is a run of ids that one thread searches alone.
type block struct {
	regions []region
	exits   []arc // the arcs that leave the block, by region, and within one by rising depth
}

// A region is a component of the graph within one block, and was searched from its lowest id.
type region struct {
	size, height       uint32 // its vertices, and their depths
	firstExit, endExit uint32
	// These are set when the regions are put in order. The entry has a neighbour in an earlier region, unless it is a root.
	entry          graph.Vertex
	tag            tag
	base           uint32 // the final depth of the entry
	queued, placed bool
}

// blockSearch holds a build in blocks. Until settle, a vertex's depth is that within its region, and its tag is the
// index of that region in the block.
type blockSearch struct {
	*Components
	shift  int
	blocks []block
	tags   []tag
	depth  []uint32
}

// blockShift returns the logarithm of the ids in a block. The threads play no part, so that they cannot change a label.
func blockShift(n int) int { return max(bits.Len(uint(n))-mostBlocksShift, leastBlockShift) }

// keepsToBlocks reports whether g is sparse and most of its edges join nearby ids, as those of roads and grids do.
func keepsToBlocks(g *graph.Graph, shift int) bool {
	n, arcs, exits := g.Bound(), 0, 0
	if n>>shift < leastBlocks || 2*g.NumEdges() > mostBlockDegree*n {
		return false
	}
	for v := 0; v < n; v += n/blockSamples | 1 {
		ends, _ := g.Out(graph.Vertex(v))
		if len(ends) == 0 { // it costs a region, as an exit may
			arcs, exits = arcs+1, exits+1
		}
		for _, w := range ends[:min(len(ends), mostBlockDegree)] {
			if arcs++; int(w)>>shift != v>>shift {
				exits++
			}
		}
	}
	return exits*exitShare <= arcs
}

// buildInBlocks is the static algorithm for deep graphs, whose frontiers are too narrow to share. Threads search
// whole blocks instead, and a serial search of the far smaller graph of regions puts those in order.
func (c *Components) buildInBlocks(shift int) {
	n := c.g.Bound()
	s := blockSearch{c, shift, make([]block, (n-1)>>shift+1), huge.Make[tag](n, n), huge.Make[uint32](n, n)}
	queues, unseen := make([][]graph.Vertex, c.threads), make([][]uint8, c.threads)
	shared.For(c.threads, n, 1<<shift, func(thread, lo, hi int) {
		if queues[thread] == nil {
			queues[thread], unseen[thread] = make([]graph.Vertex, 1<<shift+1), make([]uint8, 1<<shift)
		}
		s.blocks[lo>>shift] = s.search(graph.Vertex(lo), unseen[thread][:hi-lo], queues[thread])
	})
	s.order()
	shared.For(c.threads, n, 1<<shift, func(_, lo, hi int) { s.settle(lo, hi) })
	c.complete(s.tags, s.depth)
}

// search finds the regions of the block that begins at first. It has an entry of unseen for each id.
func (s *blockSearch) search(first graph.Vertex, unseen []uint8, queue []graph.Vertex) (b block) {
	for i := range unseen {
		unseen[i] = 1
	}
	for i := range unseen {
		if unseen[i] != 0 {
			unseen[i], queue[0] = 0, first+graph.Vertex(i)
			s.flood(&b, first, unseen, queue)
		}
	}
	return b
}

// flood adds the region of the first vertex in the queue to a block.
func (s *blockSearch) flood(b *block, first graph.Vertex, unseen []uint8, queue []graph.Vertex) {
	r := region{entry: queue[0], firstExit: uint32(len(b.exits))}
	size, index := 1, tag(len(b.regions))
	for next := 0; next < size; r.height++ {
		for end := size; next < end; next++ {
			v := queue[next]
			s.tags[v], s.depth[v] = index, r.height
			ends, _ := s.g.Out(v)
			for _, w := range ends {
				if i := uint(w - first); i < uint(len(unseen)) {
					queue[size] = w // with no branch on whether it is new, which is hard to predict
					size += int(unseen[i])
					unseen[i] = 0
				} else {
					b.exits = append(b.exits, arc{v, w})
				}
			}
		}
	}
	r.size, r.endExit = uint32(size), uint32(len(b.exits))
	b.regions = append(b.regions, r)
}

func (s *blockSearch) regionOf(v graph.Vertex) *region {
	return &s.blocks[v>>s.shift].regions[s.tags[v]]
}

// order opens the components, and gives the regions of each their entries and depths in breadth-first order.
func (s *blockSearch) order() {
	var queue []*region
	for _, b := range s.blocks {
		for i := range b.regions {
			root := &b.regions[i]
			if root.queued {
				continue
			}
			if root.queued = true; !s.g.Has(root.entry) {
				root.tag = absent
				continue
			}
			t, base := s.open(root.entry, 0), uint32(0)
			queue = append(queue[:0], root)
			for next := 0; next < len(queue); next++ {
				r, entered := queue[next], false
				for _, exit := range s.blocks[r.entry>>s.shift].exits[r.firstExit:r.endExit] {
					if other := s.regionOf(exit.to); !other.queued {
						other.queued, queue = true, append(queue, other)
					} else if other.placed && !entered {
						r.entry, entered = exit.from, true
					}
				}
				r.tag, r.base, r.placed = t, base, true
				base += s.depth[r.entry] + r.height
				s.components[t].size += r.size
			}
		}
	}
}

// settle gives the ids of a block their final tags and depths. In each region, the way from the entry to the start
// of the search comes first, and all else follows in the order in which it was found.
func (s *blockSearch) settle(lo, hi int) {
	type step struct {
		vertex graph.Vertex
		depth  uint32
	}
	var ways []step
	regions := s.blocks[lo>>s.shift].regions
	for i := range regions {
		r := &regions[i]
		for v := r.entry; s.depth[v] > 0; r.base++ {
			ways = append(ways, step{v, r.base})
			ends, _ := s.g.Out(v)
			for _, w := range ends {
				if lo <= int(w) && int(w) < hi && s.depth[w] < s.depth[v] {
					v = w
					break
				}
			}
		}
	}
	for v := lo; v < hi; v++ {
		r := &regions[s.tags[v]]
		s.tags[v], s.depth[v] = r.tag, r.base+s.depth[v]
	}
	for _, x := range ways {
		s.depth[x.vertex] = x.depth
	}
}
