package graph

// borrowReach is how many vertices away a single free place is sought.
const borrowReach = 32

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

// spread deals out anew the free places of the fewest slots around a full one that have enough of them, and reports whether any do.
func (s *segment) spread(needy int) bool {
	for reach := 2 * borrowReach; reach <= segmentSize; reach *= 2 {
		first, end := max(needy-reach, 0), min(needy+reach, segmentSize)
		arcs := 0
		for slot := first; slot < end; slot++ {
			arcs += int(s.spans[slot].degree)
		}
		// With fewer, the slots would soon be full again.
		if free := s.start(end) - s.start(first) - arcs; free > arcs/128+(end-first)/16 {
			s.shift(first, end, newDealer(s.start(first), end-first, arcs, free), needy)
			return true
		}
	}
	return false
}

// shift moves the arcs of some slots to the places that a dealer gives them. Those that move down go first and in rising order,
// and then the others in falling order, so that none overwrites arcs that have yet to move.
func (s *segment) shift(first, end int, d dealer, needy int) {
	var places [segmentSize]uint32
	move := func(slot int) {
		lo, hi, to := s.start(slot), s.stop(slot), places[slot]
		copy(s.ends[to:], s.ends[lo:hi])
		copy(s.weights[to:], s.weights[lo:hi])
		s.spans[slot].start = to
	}
	for slot := first; slot < end; slot++ {
		if places[slot] = d.place(int(s.spans[slot].degree), slot == needy); places[slot] < s.spans[slot].start {
			move(slot)
		}
	}
	for slot := end - 1; slot >= first; slot-- {
		if places[slot] > s.spans[slot].start {
			move(slot)
		}
	}
}

// dealer lays out slots one after another. One free place goes to a needy slot, and the rest are dealt out, more to higher degrees.
type dealer struct{ used, free, shares, dealt int }

const baseShare = 8

func newDealer(start, slots, arcs, free int) dealer {
	return dealer{used: start, free: free - 1, shares: arcs + baseShare*slots}
}

func (d *dealer) place(degree int, needy bool) uint32 {
	start := d.used + d.free*d.dealt/d.shares
	if d.used, d.dealt = d.used+degree, d.dealt+degree+baseShare; needy {
		d.used++
	}
	return uint32(start)
}

// roomFor returns the size of the arrays for a segment with so many arcs.
func roomFor(arcs int) int {
	const page = 2048 // of ends; the allocator would round large arrays up to it anyway
	room := arcs + arcs/16 + segmentSize*3/4
	if room > 4*page {
		room = (room + page - 1) / page * page
	}
	return room
}

// repack moves the arcs, which begin at start(slot), to new arrays, with a free place for needy.
func (s *segment) repack(needy int, start func(slot int) int) {
	room := roomFor(s.arcs)
	ends, weights := make([]Vertex, room), make([]float64, room)
	d := newDealer(0, segmentSize, s.arcs, room-s.arcs)
	for slot := range segmentSize {
		p := &s.spans[slot]
		degree := int(p.degree)
		to := d.place(degree, slot == needy)
		if degree > 0 {
			from := start(slot)
			copy(ends[to:], s.ends[from:from+degree])
			copy(weights[to:], s.weights[from:from+degree])
		}
		p.start = to
	}
	s.spans[segmentSize].start = uint32(room)
	s.ends, s.weights = ends, weights
}
