package search

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/flood"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

// The roots of a pass that finds sides are the tail and then the head of each edge. A row of sides has a bit for
// each root. That of a tail marks the edge's side of targets, and that of a head its side of sources.
const (
	tailSides = uint64(0x5555555555555555)
	headSides = ^tailSides
)

// floatSlack is how far, as a share, rounding may put an edge of a shortest path from being tight.
// Too much only makes the cover larger.
const floatSlack = 1e-9

// changedEdge is an edge in the graph in which it is lighter.
type changedEdge struct {
	holder version
	weight float64 // in units
}

// sides says which sides of a pass's edges each vertex is on.
type sides struct {
	edges  []changedEdge
	ends   []graph.Vertex
	wanted uint64 // the bits of each word that the present search is to mark

	width   int      // words in a row
	rows    []uint64 // zero unless marked
	marked  rowset.Set
	counter flood.Counter
}

func (s *sides) begin(edges []graph.EdgeChange, step *Step) {
	for row := range s.marked.Drain() {
		clear(s.of(row))
	}
	s.edges, s.ends = s.edges[:0], s.ends[:0]
	for _, c := range edges {
		s.edges = append(s.edges, changedEdge{holder(c), kernel.Units(min(c.Old, c.New), step.Scale)})
		s.ends = append(s.ends, c.From, c.To)
	}
	s.width = rowset.Words(len(s.ends))
	s.rows = huge.Extend(s.rows, step.Bound*s.width)
	s.marked = s.marked.Grown(step.Bound)
}

func (s *sides) of(row uint32) rowset.Set { return s.rows[int(row)*s.width:][:s.width] }

func (s *sides) mark(row uint32, word int, bits uint64) {
	s.of(row)[word] |= bits
	s.marked.Add(row)
}

// markRow marks the sides that a vertex is on, given its distances to the ends in the old and the new graph.
func markRow[T kernel.Number](s *sides, row uint32, was, now []T, slack float64) {
	for end := range s.ends {
		if was[end] == now[end] {
			continue
		}
		edge, with, without := &s.edges[end/2], was, now
		if edge.holder == after {
			with, without = now, was
		}
		if with[end] < without[end] && float64(with[end^1])+edge.weight <= float64(with[end])*(1+slack) {
			s.mark(row, end/64, 1<<(end%64)&s.wanted)
		}
	}
}

// findSides adds to a result the cheaper side of each of some edges.
func (s *Searcher) findSides(searches search, sides *sides, edges []graph.EdgeChange, result *Result) bool {
	sides.begin(edges, &s.step)
	lanes := 2 * len(sides.ends)
	sides.wanted = tailSides | headSides
	if s.directed {
		lanes *= 2
		sides.wanted = tailSides
		if !searches.mark(s.fromRoots(), sides) {
			return false
		}
		sides.wanted = headSides
	}
	if !searches.mark(s.toRoots(), sides) {
		return false
	}

	chosen, pairs := s.chooseSides(sides)
	s.mu.Lock()
	defer s.mu.Unlock()
	result.Lanes += lanes
	result.Pairs += pairs
	for row := range sides.marked.All() {
		var met uint64
		for word, bits := range sides.of(row) {
			met |= bits & chosen[word]
		}
		if s.directed && met&headSides != 0 {
			result.Sources = append(result.Sources, graph.Vertex(row))
			met &= tailSides
		}
		if met != 0 {
			result.Targets = append(result.Targets, graph.Vertex(row))
		}
	}
	return true
}

// chooseSides returns each edge's side that adds less work, and the number of pairs between the sides.
func (s *Searcher) chooseSides(sides *sides) (chosen rowset.Set, pairs float64) {
	var sizes []int32
	for word := range sides.width {
		for row := range sides.marked.All() {
			bits := &sides.of(row)[word]
			*bits &= s.stillOpen(row)
			sides.counter.Add(*bits)
		}
		counts := sides.counter.Totals(1)
		sizes = append(sizes, counts[:64]...)
	}
	chosen = make(rowset.Set, sides.width)
	for tail := uint32(0); int(tail) < len(sides.ends); tail += 2 {
		targets, sources := sizes[tail], sizes[tail+1]
		pairs += float64(targets) * float64(sources)
		// A target takes two searches, and a source one. In an undirected graph each vertex is both.
		if s.directed {
			targets *= 2
		}
		if sources <= targets {
			chosen.Add(tail + 1)
		} else {
			chosen.Add(tail)
		}
	}
	return chosen, pairs
}

// stillOpen returns the sides on which a vertex would add to the work of the cover.
func (s *Searcher) stillOpen(row uint32) uint64 {
	open := headSides | tailSides
	if s.sources.Has(row) {
		open &^= headSides
	}
	switch taken := s.targets.Has(row); {
	case taken && !s.directed:
		return 0
	case taken, s.directed && !s.strata[Grouped].Has(row) && !s.strata[Sampled].Has(row):
		open &^= tailSides
	}
	return open
}
