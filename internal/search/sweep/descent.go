package sweep

import (
	"iter"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search/sweep/lanes"
)

// descent is one sweep of one graph, on its way down the tree.
type descent struct {
	ops   *lanes.Set
	slope lanes.Slope
	nodes []lanes.Node
	// longest is that of the finite distances so far.
	longest float64

	// seeded lists the places that the climbs reached and the descent has not, in rising order.
	seeded, places []uint32
	slot           []uint32 // by place: one more than the index of its seed, and zero between climbs
	slots          []uint32 // for each of seeded
	seeds          []lanes.Row
	climbed        []float64 // by depth, and infinite between climbs

	block []lanes.Row
}

// begin climbs from each root, against the direction of the sweep. What it finds are the seeds of the descent.
func (s *descent) begin(h *Hierarchy, ops *lanes.Set, version Version, d Direction, roots []graph.Vertex) {
	down, up := &h.metrics[d].kept, &h.metrics[d.opposite()].kept
	if len(s.slot) != len(h.place) || len(s.climbed) != h.height {
		s.slot, s.climbed = make([]uint32, len(h.place)), slices.Repeat([]float64{math.Inf(1)}, h.height)
		s.slope.Path, s.block = make([]lanes.Row, h.height), make([]lanes.Row, blockRows)
	}
	s.ops, s.nodes, s.slope.Arcs, s.slope.Lengths, s.longest = ops, down.nodes[version], down.arcs, down.lengths, 0
	s.places, s.seeds = s.places[:0], s.seeds[:0]
	climbed := s.climbed
	for lane, root := range roots {
		climbed[h.depth[h.place[root]]] = 0
		for p := h.place[root]; p != nowhere; p = h.parent[p] {
			node := up.nodes[version][p]
			distance := climbed[node.Depth]
			if climbed[node.Depth] = math.Inf(1); math.IsInf(distance, 1) {
				continue
			}
			s.plant(p, lane, distance)
			arcs, lengths := up.of(node)
			for i, arc := range arcs {
				climbed[arc.Depth] = min(climbed[arc.Depth], distance+lengths[i])
			}
		}
	}
	slices.Sort(s.places)
	s.seeded, s.slots = s.places, s.slots[:0]
	for _, p := range s.places {
		s.slots, s.slot[p] = append(s.slots, s.slot[p]), 0
	}
}

func (s *descent) plant(p uint32, lane int, distance float64) {
	if s.slot[p] == 0 {
		s.places, s.seeds = append(s.places, p), append(s.seeds, *s.ops.Blank)
		s.slot[p] = uint32(len(s.seeds))
	}
	if seed := &s.seeds[s.slot[p]-1]; s.ops.Lanes == lanes.FloatLanes {
		seed[lane] = distance
	} else {
		seed.Whole()[lane] = saturated(distance)
	}
}

// next returns the seed of place lo, and the end of the run from there, up to hi, in which no other place has one.
func (s *descent) next(lo, hi uint32) (seed *lanes.Row, end uint32) {
	seed = s.ops.Blank
	if len(s.seeded) > 0 && s.seeded[0] == lo {
		seed, s.seeded = &s.seeds[s.slots[len(s.places)-len(s.seeded)]-1], s.seeded[1:]
	}
	if len(s.seeded) > 0 {
		hi = min(hi, s.seeded[0])
	}
	return seed, hi
}

// rows goes on over at most a block of places, and returns their rows, which hold until the next call.
func (s *descent) rows(lo, hi uint32) []lanes.Row {
	for p := lo; p < hi; {
		seed, end := s.next(p, hi)
		s.longest, p = max(s.longest, s.ops.Descend(&s.slope, seed, s.nodes[p:end], s.block[p-lo:])), end
	}
	return s.block[:hi-lo]
}

// measure goes on over some places, and adds their rows to their tallies.
func (s *descent) measure(lo, hi uint32, tallies []lanes.Tally) {
	for p := lo; p < hi; {
		seed, end := s.next(p, hi)
		s.longest, p = max(s.longest, s.ops.Measure(&s.slope, seed, s.nodes[p:end], tallies[p:end])), end
	}
}

// fits reports whether no distance has outgrown the lanes. On the path of one that has, some vertex is within one weight of doing so.
func (s *descent) fits(h *Hierarchy) bool {
	return s.ops.Lanes == lanes.FloatLanes || s.longest+h.heaviest < lanes.Infinity
}

// ranges yields, in rising order and at most size at a time, the places of the trees that hold a root. No others have a path to one.
func (t *tree) ranges(roots []graph.Vertex, size uint32) iter.Seq2[uint32, uint32] {
	return func(yield func(lo, hi uint32) bool) {
		tops := make([]uint32, len(roots))
		for i, root := range roots {
			for p := t.place[root]; p != nowhere; p = t.parent[p] {
				tops[i] = p
			}
		}
		slices.Sort(tops)
		for _, top := range slices.Compact(tops) {
			for lo := top; lo < t.end[top]; lo += size {
				if !yield(lo, min(lo+size, t.end[top])) {
					return
				}
			}
		}
	}
}
