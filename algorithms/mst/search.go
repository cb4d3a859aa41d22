package mst

import "github.com/tidegraph/tidegraph/graph"

// search looks for the lightest edge that leaves the piece of root.
type search struct {
	f     *Forest
	root  graph.Vertex
	best  graph.Edge
	limit grade  // of best
	stamp uint32 // of the vertices that have been visited
}

// lightestOut returns the lightest edge that leaves the tree of root, or afterAll. The answer means
// nothing if the meter has run out.
func (f *Forest) lightestOut(root graph.Vertex) graph.Edge {
	s := search{f: f, root: root, best: afterAll, limit: gradeOf(afterAll), stamp: f.tours.newStamps(1)}
	s.visit(token(root))
	return s.best
}

func (s *search) lowest(x token) grade {
	if !x.isVertex() {
		return noGrade
	}
	return s.f.tours.vertices[x].lowest
}

// visit searches the treap under x, lowest floors first, skipping whatever cannot beat best.
func (s *search) visit(x token) {
	if s.lowest(x) > s.limit || !s.f.spend(visitSteps) {
		return
	}
	n := &s.f.tours.vertices[x]
	n.stamp = s.stamp
	first, second := n.child[0], n.child[1]
	if s.lowest(second) < s.lowest(first) {
		first, second = second, first
	}
	if s.lowest(first) < n.floor {
		s.visit(first)
		first = noToken
	}
	if n.floor <= s.limit {
		n.floor = s.scan(graph.Vertex(x), n.floor)
	}
	s.visit(first)
	s.visit(second)
	s.f.tours.pull(x)
}

// scan tries the edges at v, of which those with a grade below floor are all in the forest. It
// returns the floor, raised if no edge has that grade any more.
func (s *search) scan(v graph.Vertex, floor grade) grade {
	ends, weights := s.f.g.Out(v)
	held, tried := false, 0
	for i, w := range weights[:len(ends)] {
		if w > s.best.Weight {
			continue
		}
		tried++
		e := edgeOf(v, ends[i], w)
		own := gradeOf(e)
		if own >= floor && lighter(e, s.best) && !s.holds(ends[i]) {
			s.best, s.limit = e, own
		}
		held = held || own == floor
	}
	s.f.steps += scanSteps + len(ends)/arcsPerStep + tried/triesPerStep
	if held {
		return floor
	}
	return s.f.raise(v, floor)
}

// raise returns the grade of the lightest remainder edge at v, which is no less than floor.
func (f *Forest) raise(v graph.Vertex, floor grade) grade {
	ends, weights := f.g.Out(v)
	f.steps += 1 + len(ends)/arcsPerStep
	raised, least := noGrade, afterAll.Weight
	for i, w := range weights[:len(ends)] {
		if w > least {
			continue
		}
		e := edgeOf(v, ends[i], w)
		if own := gradeOf(e); own >= floor && own < raised && f.isRemainder(e) {
			raised, least = own, w
		}
	}
	return raised
}

func (f *Forest) isRemainder(e graph.Edge) bool {
	f.steps += lookUpSteps
	return f.edges.find(e) == noSlot
}

// holds reports whether v is in the piece. It climbs the treap of v to a visited vertex, or until the
// subtree is too large for the piece. That is a short way both in a small piece and in a long search.
func (s *search) holds(v graph.Vertex) bool {
	vertices := s.f.tours.vertices
	for n, size := &vertices[v], vertices[s.root].size; ; n = &vertices[n.up] {
		if s.f.steps++; n.stamp == s.stamp {
			return true
		}
		if n.size >= size || n.up == noToken {
			return false
		}
	}
}
