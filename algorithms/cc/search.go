package cc

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// search is a breadth-first search that can pause between any two arcs, so that a
// hub on one side cannot hold up the other. It marks a vertex by replacing its tag.
type search struct {
	mark    tag
	visits  []visit
	next    int            // the first visit whose arcs have not been fetched
	pending []graph.Vertex // the remaining arcs of the visit before next
}

type visit struct {
	vertex graph.Vertex
	from   uint32 // the index of the visit that led here
}

func (s *search) start(c *Components, v graph.Vertex, mark tag) {
	*s = search{mark: mark, visits: append(s.visits[:0], visit{vertex: v})}
	c.record(v).setTag(mark)
}

func (s *search) exhausted() bool { return len(s.pending) == 0 && s.next == len(s.visits) }

// advance follows up to so many arcs within component t, and counts its work. It stops at a vertex that the other
// search has marked or, on the near side, that is earlier than the orphan, and returns it. Otherwise it returns NoVertex.
func (s *search) advance(c *Components, t tag, orphan rank, arcs int) graph.Vertex {
	if cap(s.visits)-len(s.visits) < arcs {
		s.visits = slices.Grow(s.visits, max(arcs, len(s.visits)))
	}
	visits, next, pending, left, met := s.visits, s.next, s.pending, arcs, graph.NoVertex
turn:
	for left > 0 {
		if len(pending) == 0 {
			if next == len(visits) {
				break
			}
			pending, _ = c.g.Out(visits[next].vertex)
			next++
		}
		ends := pending[:min(len(pending), left)]
		pending, left = pending[len(ends):], left-len(ends)
		for i, w := range ends {
			switch r := c.record(w); r.tag() {
			case s.mark:
			case t:
				if s.mark == farSide || !(rank{r.level(), w}).before(orphan) {
					r.setTag(s.mark)
					visits = append(visits, visit{w, uint32(next - 1)})
					continue
				}
				fallthrough
			case nearSide, farSide:
				met, left = w, left+len(ends)-i-1
				break turn
			}
		}
	}
	c.spend(len(visits)-len(s.visits), arcs-left)
	s.visits, s.next, s.pending = visits, next, pending
	return met
}

// trace appends the way back from the visit at index i to the start.
func trace(path []graph.Vertex, visits []visit, i int) []graph.Vertex {
	path = slices.Grow(path, i+1)
	for ; i != 0; i = int(visits[i].from) {
		path = append(path, visits[i].vertex)
	}
	return append(path, visits[0].vertex)
}

// index returns where v is among the visits, or -1.
func (s *search) index(v graph.Vertex) int {
	return slices.IndexFunc(s.visits, func(x visit) bool { return x.vertex == v })
}

// finish replaces the marks with t.
func (s *search) finish(c *Components, t tag) {
	for _, x := range s.visits {
		c.record(x.vertex).setTag(t)
	}
	s.pending = nil // it would keep the graph's old arrays alive
}
