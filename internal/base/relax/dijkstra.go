package relax

import (
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

// buckets is the size of the ring of the Dijkstra queue. No arc's Step reaches it.
// It tells weights apart up to 128 times the mean. It is a rule of thumb, whose effect suite closeness measures on
// roads.
const buckets = 1024

// queue is the order in which Dijkstra visits the rows.
type queue struct {
	work    int
	indexes []uint32 // what a push lists
	lowered rowset.Set

	state []visit    // by row; all zero between uses
	order []uint32   // in the order of their first visit
	again rowset.Set // by place in order: lowered since its last visit
	// earliest is no later than any member of again that the present walk will miss, or none.
	earliest uint32

	seeds   []uint64 // key, then row
	ring    [buckets][]uint32
	waiting int // entries in the ring, outdated ones too
}

type visit struct {
	key   uint32 // in steps, while queued
	place uint32 // one more than the place in queue.order, or queued, or 0 if not met
}

// queued is the place of a row that waits for its first visit, and none is no place at all.
const queued, none = math.MaxUint32, math.MaxUint32

// catchUpSteps is how far the queue advances between two calls of catchUp.
// That is about one arc of the mean weight, and suite closeness measures its effect on roads.
const catchUpSteps = 8

// Dijkstra visits the rows that are or become dirty, nearest first, until none is. It adds each row
// that it lowers to lowered, and returns its work.
//
// One queue serves all lanes, keyed by a row's distance from the nearest target. When
// the targets lie close together, that order is nearly right for each of them. Rows
// that are lowered after their visit are put right at once, by walks along the order, so
// that the correction travels on with the queue and needs no pass of its own.
// The order affects only speed.
func (s *Search) Dijkstra(lowered rowset.Set) (work int) {
	s.lowered = lowered
	s.work = 0
	s.earliest = none
	seeds := s.queueDirty()
	for key := uint32(0); s.waiting > 0 || len(seeds) > 0; key++ {
		if s.waiting == 0 {
			key = max(key, uint32(seeds[0]>>32))
		}
		bucket := &s.ring[key%buckets]
		s.waiting -= len(*bucket)
		for ; len(seeds) > 0 && uint32(seeds[0]>>32) <= key; seeds = seeds[1:] {
			*bucket = append(*bucket, uint32(seeds[0]))
		}
		for _, row := range *bucket {
			if state := &s.state[row]; state.place == queued {
				s.order = append(s.order, row)
				state.place = uint32(len(s.order))
				s.visit(row, key)
			}
		}
		*bucket = (*bucket)[:0]
		if key%catchUpSteps == 0 || s.waiting == 0 {
			s.catchUp(key)
		}
	}
	for _, row := range s.order {
		s.state[row] = visit{}
	}
	s.order = s.order[:0]
	return s.work
}

func (s *Search) queueDirty() []uint64 {
	if len(s.again) < len(s.Dirty) {
		s.state, s.again = make([]visit, 64*len(s.Dirty)), make(rowset.Set, len(s.Dirty))
	}
	s.seeds = s.seeds[:0]
	for row := range s.Dirty.Drain() {
		key := uint32(min(s.Ops.Least(&s.Rows[row])/s.Step, math.MaxInt32))
		s.state[row] = visit{key, queued}
		s.seeds = append(s.seeds, uint64(key)<<32|uint64(row))
	}
	slices.Sort(s.seeds)
	return s.seeds
}

// visit pushes a row that has its place. The queue stands at the given key.
func (s *Search) visit(row, key uint32) {
	arcs := s.Push.ArcsOf(row)
	s.work += len(arcs) + VisitWork
	if len(s.indexes) <= len(arcs) {
		s.indexes = make([]uint32, 2*len(arcs)+1)
	}
	var lowered int
	if s.WillChange == nil {
		lowered = s.Ops.Push(s.Rows, &s.Rows[row], arcs, s.indexes)
	} else {
		lowered = s.pushWithNotice(row, arcs)
	}
	for _, i := range s.indexes[:lowered] {
		tail, later := arcs[i].Row, key+arcs[i].Step
		s.lowered.Add(tail)
		switch state := &s.state[tail]; {
		case state.place == 0 || state.place == queued && later < state.key:
			*state = visit{later, queued}
			s.ring[later%buckets] = append(s.ring[later%buckets], tail)
			s.waiting++
		case state.place != queued:
			s.again.Add(state.place - 1)
			s.earliest = min(s.earliest, state.place-1)
		}
	}
}

// pushWithNotice is the kernel Push, with a call of WillChange before each row is lowered.
func (s *Search) pushWithNotice(row uint32, arcs []kernel.Arc) (lowered int) {
	lowered = s.Ops.Probe(s.Rows, &s.Rows[row], arcs, s.indexes)
	for _, i := range s.indexes[:lowered] {
		if s.WillChange != nil { // which may withdraw itself
			s.WillChange(arcs[i].Row)
		}
		s.Ops.Push(s.Rows, &s.Rows[row], arcs[i:i+1], s.indexes[lowered:])
	}
	return lowered
}

// catchUp walks backward and forward over the visited rows until none is lowered.
func (s *Search) catchUp(key uint32) {
	end := rowset.Words(len(s.order))
	for s.earliest != none {
		// The walk back goes on as far as the rows that it lowers.
		reach := s.earliest
		s.earliest = none
		for w := end - 1; w >= int(min(reach, s.earliest)/64); w-- {
			for bit := range s.again[w : w+1].DrainBackward() {
				s.visit(s.order[w*64+int(bit)], key)
			}
		}
		if s.earliest == none {
			return
		}
		first := s.earliest / 64
		s.earliest = none
		for place := range s.again[first:end].Drain() {
			s.visit(s.order[first*64+place], key)
		}
	}
}
