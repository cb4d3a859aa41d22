package graph

import "slices"

const (
	segmentSize = 1024 // consecutive vertices that share their arrays
	hubDegree   = 256  // the most arcs that are searched by scanning
)

// adjacency holds one direction of every arc. Segments share nothing, so
// goroutines may change different ones at once, and no change moves more than
// one segment or one hub.
type adjacency struct {
	segments []segment
}

// segment keeps the arcs of its vertices in vertex order, with a few free places
// after each vertex. A full vertex borrows a place by sliding its neighbours in
// the arrays. Nothing is abandoned, so churn leaves no garbage.
type segment struct {
	spans   *[segmentSize + 1]span // by slot; the last marks the end of the arrays
	ends    []Vertex
	weights []float64
	arcs    int          // places in use
	hubs    map[int]*hub // by slot
}

// span is a vertex's place in its segment. Its room ends at the next span's start.
type span struct {
	start  uint32
	degree uint16 // 0 for a hub
	isHub  bool
}

func (a *adjacency) grow(bound int) {
	for len(a.segments)*segmentSize < bound {
		a.segments = append(a.segments, segment{spans: new([segmentSize + 1]span)})
	}
}

func (a *adjacency) locate(v Vertex) (s *segment, slot int) {
	return &a.segments[v/segmentSize], int(v % segmentSize)
}

func (a *adjacency) of(v Vertex) ([]Vertex, []float64) {
	return a.segments[v/segmentSize].of(int(v % segmentSize))
}

func (s *segment) of(slot int) ([]Vertex, []float64) {
	p := s.spans[slot]
	if p.isHub {
		h := s.hubs[slot]
		return slices.Clip(h.ends), slices.Clip(h.weights)
	}
	lo, hi := p.start, p.start+uint32(p.degree)
	return s.ends[lo:hi:hi], s.weights[lo:hi:hi]
}

// find returns the place of the arc to end among those of slot, or -1.
func (s *segment) find(slot int, end Vertex) int {
	p := s.spans[slot]
	if p.isHub {
		return s.hubs[slot].find(end)
	}
	return slices.Index(s.ends[p.start:p.start+uint32(p.degree)], end)
}

// insert adds an arc that is absent.
func (s *segment) insert(slot int, end Vertex, weight float64) {
	p := &s.spans[slot]
	if p.degree == hubDegree {
		ends, weights := s.of(slot)
		s.promote(slot, ends, weights)
	}
	if p.isHub {
		s.hubs[slot].insert(end, weight)
		return
	}
	if s.full(slot) && !s.borrow(slot) && !s.spread(slot) {
		s.repack(slot, s.start)
	}
	i := p.start + uint32(p.degree)
	s.ends[i], s.weights[i] = end, weight
	p.degree++
	s.arcs++
}

// remove deletes the arc at a place among those of slot.
func (s *segment) remove(slot, place int) {
	p := &s.spans[slot]
	if p.isHub {
		h := s.hubs[slot]
		if h.remove(h.ends[place]); len(h.ends) < hubDegree/2 {
			s.demote(slot)
		}
		return
	}
	i := int(p.start) + place
	p.degree--
	last := p.start + uint32(p.degree)
	s.ends[i], s.weights[i] = s.ends[last], s.weights[last]
	if s.arcs--; len(s.ends) > 2*roomFor(s.arcs) {
		s.repack(slot, s.start)
	}
}

// promote makes slot a hub with a copy of the given arcs.
func (s *segment) promote(slot int, ends []Vertex, weights []float64) {
	if s.hubs == nil {
		s.hubs = map[int]*hub{}
	}
	s.hubs[slot] = newHub(ends, weights)
	p := &s.spans[slot]
	s.arcs -= int(p.degree)
	p.degree, p.isHub = 0, true
}

func (s *segment) demote(slot int) {
	h := s.hubs[slot]
	delete(s.hubs, slot)
	s.spans[slot].isHub = false
	for i, end := range h.ends {
		s.insert(slot, end, h.weights[i])
	}
}
