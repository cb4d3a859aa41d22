package graph

import (
	"runtime"
	"slices"
)

const (
	segmentSize = 1024 // consecutive vertices that share their arrays
	hubDegree   = 256  // the most arcs that are searched by scanning
	borrowReach = 32   // how many vertices away a free place is sought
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

// warm loads the memory that up to warmSteps steps will need. These loads do not
// depend on one another, so their cache misses overlap, as those of the real work cannot.
func (a *adjacency) warm(steps []step) {
	const lineEnds = 16 // in a cache line
	var spans [warmSteps]span
	for i := range steps {
		s, slot := a.locate(steps[i].from)
		spans[i] = s.spans[slot]
	}
	// Listing the addresses first keeps mispredicted branches from between the loads.
	var endsAt [warmSteps * 4]*Vertex
	var weightsAt [warmSteps * 2]*float64
	lines, lists := 0, 0
	for i, p := range spans[:len(steps)] {
		s, _ := a.locate(steps[i].from)
		if last := min(int(p.start)+int(p.degree), len(s.ends)-1); int(p.start) <= last {
			endsAt[lines], weightsAt[lists] = &s.ends[last], &s.weights[last]
			weightsAt[lists+1] = &s.weights[int(p.start)+int(p.degree)/4]
			lines, lists = lines+1, lists+2
			for at := int(p.start); at < min(last, int(p.start)+3*lineEnds); at += lineEnds {
				endsAt[lines] = &s.ends[at]
				lines++
			}
		}
	}
	var sum Vertex
	var total float64
	for _, end := range endsAt[:lines] {
		sum += *end
	}
	for _, weight := range weightsAt[:lists] {
		total += *weight
	}
	runtime.KeepAlive(float64(sum) + total)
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
	if s.full(slot) && !s.borrow(slot) {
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

func (s *segment) start(slot int) int { return int(s.spans[slot].start) }

// stop returns the place after the last arc of slot.
func (s *segment) stop(slot int) int { return s.start(slot) + int(s.spans[slot].degree) }

func (s *segment) full(slot int) bool { return s.stop(slot) == s.start(slot+1) }

// borrow gives a full slot the nearest free place, if there is one within reach.
func (s *segment) borrow(slot int) bool {
	for distance := 1; distance <= borrowReach; distance++ {
		if lender := slot + distance; lender < segmentSize && !s.full(lender) {
			s.slide(slot+1, lender, 1)
			return true
		}
		if lender := slot - distance; lender >= 0 && !s.full(lender) {
			s.slide(lender+1, slot, -1)
			return true
		}
	}
	return false
}

// slide moves the arcs of the slots from first to last.
func (s *segment) slide(first, last, by int) {
	lo, hi := s.start(first), s.stop(last)
	copy(s.ends[lo+by:], s.ends[lo:hi])
	copy(s.weights[lo+by:], s.weights[lo:hi])
	for slot := first; slot <= last; slot++ {
		s.spans[slot].start += uint32(by)
	}
}

// roomFor returns the size of the arrays for a segment with so many arcs.
func roomFor(arcs int) int {
	const page = 2048 // of ends; the allocator would round large arrays up to it anyway
	room := arcs + arcs/32 + segmentSize/4
	if room > 4*page {
		room = (room + page - 1) / page * page
	}
	return room
}

// repack moves the arcs, which begin at start(slot), to new arrays. One free
// place goes to needy, and the rest are dealt out, more to higher degrees.
func (s *segment) repack(needy int, start func(slot int) int) {
	const baseShare = 8
	room := roomFor(s.arcs)
	ends, weights := make([]Vertex, room), make([]float64, room)
	free, shares := room-s.arcs-1, s.arcs+baseShare*segmentSize
	used, dealt := 0, 0
	for slot := range segmentSize {
		p := &s.spans[slot]
		to, degree := used+free*dealt/shares, int(p.degree)
		if degree > 0 {
			from := start(slot)
			copy(ends[to:], s.ends[from:from+degree])
			copy(weights[to:], s.weights[from:from+degree])
		}
		p.start = uint32(to)
		used, dealt = used+degree, dealt+degree+baseShare
		if slot == needy {
			used++
		}
	}
	s.spans[segmentSize].start = uint32(room)
	s.ends, s.weights = ends, weights
}
