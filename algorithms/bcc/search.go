package bcc

import (
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
)

// In its turn a side tries the parents of liftsPerTurn vertices, and then up to arcsPerTurn arcs of one vertex.
// Ancestors converge, so the parents make the sides meet early.
const liftsPerTurn, arcsPerTurn = 4, 4

// The marks of the two sides are base and base+1. That of position i on a path is base+onPath+i.
const onPath = 2

// search explores the graph and the pending edges from two ends in turn, so that it pays for the smaller side and
// never has to finish a hub. Each thread has its own.
type search struct {
	*Blocks
	// marks is by vertex. The present search has those from base and below top, so a new one has none to clear.
	marks     []uint32
	base, top uint32
	sides     [2]side
	// within is the block that the search stays in, or noBlock.
	within uint32
	// The search gives up once work exceeds limit.
	work, limit auto.Work
	// paths holds those that were found, one after another.
	paths []graph.Vertex
	_     [64]byte // keeps threads off each other's cache lines
}

type side struct {
	queue  []visit
	lifted int            // queued vertices whose parent was tried
	next   int            // queued vertices whose arcs were begun
	arcs   []graph.Vertex // what is left of those of the last
	// more is set while the pending edges of that vertex are still to come.
	more bool
	// gate is the mark of the vertex on the path that the side has come up to, or 0.
	gate uint32
}

type visit struct {
	vertex graph.Vertex
	from   uint32 // the place of its predecessor in the queue
}

func (d *side) start(v graph.Vertex) {
	d.queue = append(d.queue[:0], visit{vertex: v})
	d.lifted, d.next, d.arcs, d.more = 0, 0, nil, false
}

// refill reports whether the side has another arc, and if so leaves some in arcs.
func (d *side) refill(g *graph.Graph, p *pending) bool {
	for len(d.arcs) == 0 {
		switch {
		case d.more:
			d.arcs, d.more = p.of(d.queue[d.next-1].vertex), false
		case d.next == len(d.queue):
			return false
		default:
			d.arcs, _ = g.Out(d.queue[d.next].vertex)
			d.next, d.more = d.next+1, true
		}
	}
	return true
}

// begin makes all marks stale.
func (s *search) begin() {
	if s.top == 0 || uint64(s.top)+onPath+uint64(len(s.marks)) > math.MaxUint32 {
		if s.top != 0 {
			clear(s.marks)
		}
		s.top = 1
	}
	s.base, s.top = s.top, s.top+onPath
}

// start begins side k afresh at v.
func (s *search) start(k uint32, v graph.Vertex, gate uint32) {
	s.sides[k].start(v)
	s.marks[v], s.sides[k].gate = s.base+k, gate
}

// advance gives side k a turn. It stops at a vertex of the other side or of the path beyond the gate, and returns
// that with the place of its predecessor. Otherwise it returns none.
func (s *search) advance(k uint32) (met graph.Vertex, from int) {
	d, marks, base, own := &s.sides[k], s.marks, s.base, s.base+k
	s.work += turnWork
	for stop := d.lifted + liftsPerTurn; d.lifted < min(stop, len(d.queue)); {
		from = d.lifted
		d.lifted++
		s.work += arcWork
		p := s.parent[d.queue[from].vertex]
		if p == none {
			continue
		}
		if mark := marks[p]; mark < base {
			if s.admits(p) {
				marks[p], d.queue = own, append(d.queue, visit{p, uint32(from)})
			}
		} else if mark != own && mark != d.gate {
			return p, from
		}
	}
	arcs := d.arcs[:min(len(d.arcs), arcsPerTurn)]
	met, from = none, d.next-1
	for i, w := range arcs {
		if mark := marks[w]; mark < base {
			if s.admits(w) {
				marks[w], d.queue = own, append(d.queue, visit{w, uint32(from)})
			}
		} else if mark != own && mark != d.gate {
			met, arcs = w, arcs[:i+1]
			break
		}
	}
	d.arcs = d.arcs[len(arcs):]
	s.work += times(len(arcs), arcWork)
	return met, from
}

func (s *search) admits(v graph.Vertex) bool {
	return s.within == noBlock || s.above(v) == s.within || s.sets[s.within].head == v
}

// path returns a simple path from u to v, or nil. Every forest edge must be in the graph or pending.
func (s *search) path(u, v graph.Vertex) []graph.Vertex {
	s.begin()
	s.start(0, u, 0)
	s.start(1, v, 0)
	s.work += searchWork
	for k := uint32(0); s.work <= s.limit && s.sides[k].refill(s.g, &s.pending); k ^= 1 {
		if met, from := s.advance(k); met != none {
			var places [2]int
			places[k], places[k^1] = from, len(s.sides[k^1].queue)-1
			for s.sides[k^1].queue[places[k^1]].vertex != met {
				places[k^1]--
			}
			return s.trace(places)
		}
	}
	return nil
}

// trace returns the path through the vertices at the given places of the two queues.
func (s *search) trace(places [2]int) []graph.Vertex {
	first := len(s.paths)
	s.paths = slices.Grow(s.paths, places[0]+places[1]+2)
	for k, place := range places {
		slices.Reverse(s.paths[first:])
		queue := s.sides[k].queue
		for ; place != 0; place = int(queue[place].from) {
			s.paths = append(s.paths, queue[place].vertex)
		}
		s.paths = append(s.paths, queue[0].vertex)
	}
	s.work += times(len(s.paths)-first, copyWork)
	return s.paths[first:]
}

// chain looks for vertices that separate the ends of path. It hands peel each end block, as the side that it is
// on, a cut vertex and the rest; peel may know that only one block is left.
// It reports whether it has come to the last block; with a nil peel that must be the first.
func (s *search) chain(path []graph.Vertex, peel func(k uint32, cut graph.Vertex, rest []visit) (last bool)) bool {
	s.begin()
	s.top += uint32(len(path))
	s.work += searchWork + times(len(path), copyWork)
	first, last := s.base+onPath, len(path)-1
	for i, x := range path {
		s.marks[x] = first + uint32(i)
	}
	// reach is the first position from each end that no detour is known to pass.
	reach, toward := [2]int{1, last - 1}, [2]int{1, -1}
	s.start(0, path[0], first+uint32(reach[0]))
	s.start(1, path[last], first+uint32(reach[1]))
	for k := uint32(0); reach[0] <= reach[1]; {
		d := &s.sides[k]
		if s.work > s.limit {
			return false
		}
		if !d.refill(s.g, &s.pending) {
			if peel == nil {
				return false
			}
			cut := path[reach[k]]
			if peel(k, cut, d.queue) {
				return true
			}
			reach[k] += toward[k]
			s.start(k, cut, first+uint32(reach[k]))
			continue
		}
		if met, _ := s.advance(k); met != none {
			if d.gate = s.marks[met]; d.gate < first {
				return true // the sides have met
			}
			for ; path[reach[k]] != met; reach[k] += toward[k] {
				s.marks[path[reach[k]]] = s.base + k
				d.queue = append(d.queue, visit{vertex: path[reach[k]]})
			}
		}
		k ^= 1
	}
	return true
}
