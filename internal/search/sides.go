package search

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

// Each word of a row of sides serves 32 edges. An edge's lane in the low half belongs to its
// tail, and marks its side of targets. That in the high half belongs to its head, and marks its sources.
const (
	edgesPerWord = 32
	targetLanes  = uint64(1<<edgesPerWord - 1)
	sourceLanes  = ^targetLanes
)

// endLanes returns the lanes of edge number i.
func endLanes(i int) (tail, head int) {
	tail = i/edgesPerWord*64 + i%edgesPerWord
	return tail, tail + edgesPerWord
}

// holder returns the graph in which an edge is lighter.
func holder(c graph.EdgeChange) side {
	if c.New < c.Old {
		return after
	}
	return before
}

// sides says which sides of a pass's edges each vertex is on.
type sides struct {
	width  int      // words in a row
	rows   []uint64 // zero between passes
	marked rowset.Set
}

func (s *sides) mark(row uint32, word int, lanes uint64) {
	s.rows[int(row)*s.width+word] |= lanes
	s.marked.Add(row)
}

// findSides adds to a result the cheaper side of each of some edges.
func (s *Searcher) findSides(searches search, sides *sides, edges []graph.EdgeChange, result *Result) bool {
	n := s.step.Bound
	sides.width = divideUp(len(edges), edgesPerWord)
	sides.rows, sides.marked = grown(sides.rows, n*sides.width), sides.marked.Grown(n)
	defer func() {
		for row := range sides.marked.Drain() {
			clear(sides.rows[int(row)*sides.width:][:sides.width])
		}
	}()
	lanes := 4 * len(edges)
	if s.directed {
		lanes *= 2
		if !searches.mark(s.toRoots(), edges, sourceLanes, sides) || !searches.mark(s.fromRoots(), edges, targetLanes, sides) {
			return false
		}
	} else if !searches.mark(s.toRoots(), edges, sourceLanes|targetLanes, sides) {
		return false
	}

	chosen, pairs := s.chooseSides(sides, len(edges))
	s.mu.Lock()
	defer s.mu.Unlock()
	result.Lanes, result.Pairs = result.Lanes+lanes, result.Pairs+pairs
	for row := range sides.marked.All() {
		var met uint64
		for word, lanes := range sides.rows[int(row)*sides.width:][:sides.width] {
			met |= lanes & chosen[word]
		}
		if s.directed && met&sourceLanes != 0 {
			result.Sources, met = append(result.Sources, graph.Vertex(row)), met&targetLanes
		}
		if met != 0 {
			result.Targets = append(result.Targets, graph.Vertex(row))
		}
	}
	return true
}

// chooseSides returns the lane of each edge's side that adds less work, and the number of pairs between the sides.
func (s *Searcher) chooseSides(sides *sides, edges int) (chosen [maxWidth]uint64, pairs float64) {
	counter := laneCounter{width: sides.width}
	for row := range sides.marked.All() {
		counted := s.stillOpen(row)
		own, open := sides.rows[int(row)*sides.width:][:sides.width], counter.next()
		for word := range own {
			own[word] &= counted
			open[word] = own[word]
		}
	}
	sizes := counter.totals()
	for i := range edges {
		lane, head := endLanes(i)
		targets, sources := sizes[lane], sizes[head]
		// A target takes two searches, and a source one. In an undirected graph each vertex is both.
		if pairs += float64(targets) * float64(sources); s.directed {
			targets *= 2
		}
		if sources <= targets {
			lane = head
		}
		chosen[lane/64] |= 1 << (lane % 64)
	}
	return chosen, pairs
}

// stillOpen returns the lanes in which a vertex would add to the work of the cover.
func (s *Searcher) stillOpen(row uint32) uint64 {
	open := sourceLanes | targetLanes
	if s.sources.Has(row) {
		open &^= sourceLanes
	}
	switch taken := s.targets.Has(row); {
	case taken && !s.directed:
		return 0
	case taken, s.directed && !s.strata[Grouped].Has(row) && !s.strata[Sampled].Has(row):
		open &^= targetLanes
	}
	return open
}
