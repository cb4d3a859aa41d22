package bcc

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// search explores from two ends in turn, an arc at a time, so that it pays for the smaller side
// and never has to finish a hub.
type search struct {
	lift    func(graph.Vertex) graph.Vertex // the parent if the edge to it still counts, or none
	g       *graph.Graph
	pending map[graph.Vertex][]graph.Vertex // deleted edges that still count
	inside  func(graph.Vertex) bool         // nil admits every vertex
	marks   map[graph.Vertex]mark
	sides   [2]side
	steps   int // the search gives up below 0
}

type mark struct {
	value uint32 // predecessor, or position on the path
	side  uint8
}

const onPath = 2

type side struct {
	from        graph.Vertex // source of the last arc
	lifted      int          // queued vertices whose parent was tried
	turn        bool
	queue       []graph.Vertex
	next        int
	arcs, extra []graph.Vertex
}

func (d *side) start(v graph.Vertex) { *d = side{queue: append(d.queue[:0], v)} }

// Clearing a map costs as much as it was ever large, so one with more than mostKeptMarks entries is replaced by
// one with room for initialMarks. These are rules of thumb, whose effect BenchmarkRMAT and BenchmarkGrid measure.
const mostKeptMarks, initialMarks = 512, 256

func (s *search) reset(u, v graph.Vertex) {
	if s.marks == nil || len(s.marks) > mostKeptMarks {
		s.marks = make(map[graph.Vertex]mark, initialMarks)
	}
	clear(s.marks)
	s.sides[0].start(u)
	s.sides[1].start(v)
}

// step returns the target of a side's next arc, or none when there is no more.
func (s *search) step(d *side) graph.Vertex {
	s.steps--
	// Every other arc leads to a parent: ancestors converge, so the sides meet early.
	if d.turn = !d.turn; d.turn && d.lifted < len(d.queue) {
		d.from = d.queue[d.lifted]
		d.lifted++
		if p := s.lift(d.from); p != none {
			return p
		}
	}
	for len(d.arcs) == 0 {
		if len(d.extra) > 0 {
			d.arcs, d.extra = d.extra, nil
			break
		}
		if d.next == len(d.queue) {
			return none
		}
		d.arcs, _ = s.g.Out(d.queue[d.next])
		d.extra = s.pending[d.queue[d.next]]
		d.next++
	}
	d.from = d.queue[d.next-1]
	w := d.arcs[0]
	d.arcs = d.arcs[1:]
	return w
}

func (s *search) visit(k uint8, w, from graph.Vertex) {
	if s.inside == nil || s.inside(w) {
		s.marks[w] = mark{uint32(from), k}
		s.sides[k].queue = append(s.sides[k].queue, w)
	}
}

// path returns a simple path between u and v, in either direction, or nil.
func (s *search) path(u, v graph.Vertex) []graph.Vertex {
	s.reset(u, v)
	s.marks[u], s.marks[v] = mark{uint32(none), 0}, mark{uint32(none), 1}
	for k := uint8(0); s.steps >= 0; k ^= 1 {
		d := &s.sides[k]
		w := s.step(d)
		if w == none {
			break
		}
		from := d.from
		if m, seen := s.marks[w]; !seen {
			s.visit(k, w, from)
		} else if m.side != k {
			var path []graph.Vertex
			for _, x := range [2]graph.Vertex{from, w} {
				slices.Reverse(path)
				for ; x != none; x = graph.Vertex(s.marks[x].value) {
					path = append(path, x)
				}
			}
			return path
		}
	}
	return nil
}

// chain looks for vertices that separate the ends of path. It hands peel each end block, as a
// cut vertex and the rest, and reports whether one block remains. With a nil peel it stops at the first.
func (s *search) chain(path []graph.Vertex, peel func([]graph.Vertex, graph.Vertex)) bool {
	last := len(path) - 1
	s.reset(path[0], path[last])
	for i, x := range path {
		s.marks[x] = mark{uint32(i), onPath}
	}
	// reach is the first position from each end that no detour is known to pass.
	reach, toward := [2]int{1, last - 1}, [2]int{1, -1}
	for k := uint8(0); reach[0] <= reach[1]; k ^= 1 {
		d := &s.sides[k]
		w := s.step(d)
		if s.steps < 0 || w == none && peel == nil {
			return false
		}
		m, seen := s.marks[w]
		switch {
		case w == none:
			peel(d.queue, path[reach[k]])
			d.start(path[reach[k]])
			reach[k] += toward[k]
		case !seen:
			s.visit(k, w, none)
		case m.side == onPath:
			for ; (int(m.value)-reach[k])*toward[k] > 0; reach[k] += toward[k] {
				d.queue = append(d.queue, path[reach[k]])
			}
		case m.side != k:
			return true
		}
	}
	return true
}
