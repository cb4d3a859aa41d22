package dvr

import (
	"math"
	"slices"
)

// buckets is the size of the ring of the Dijkstra queue. No arc's Step reaches it.
const buckets = 1024

// order is the sequence in which one Relax visits rows.
//
// One queue serves all lanes, keyed by a row's distance from the nearest target. When
// the targets lie close together, that order is nearly right for each of them, and a
// few sweeps back and forth along it put right the rest. The order affects only speed.
type order struct {
	state []visit  // by row; all zero between uses
	rows  []uint32 // in the order of their first visit
	again bitset   // by place in rows: lowered since its last visit

	seeds []uint64 // key, then row
	ring  [buckets][]uint32
}

type visit struct {
	key   uint32 // in Metric.Step, while queued
	place uint32 // one more than the place in order.rows, or queued, or 0 if not met
}

const queued = math.MaxUint32

// dijkstra visits each row that is or becomes dirty once, nearest first.
func (s *scratch) dijkstra() {
	o := &s.order
	seeds := s.queueDirty()
	waiting := 0 // entries in the ring, outdated ones too
	for key := uint32(0); waiting > 0 || len(seeds) > 0; key++ {
		if waiting == 0 {
			key = max(key, uint32(seeds[0]>>32))
		}
		bucket := &o.ring[key%buckets]
		waiting -= len(*bucket)
		for ; len(seeds) > 0 && uint32(seeds[0]>>32) <= key; seeds = seeds[1:] {
			*bucket = append(*bucket, uint32(seeds[0]))
		}
		for _, row := range *bucket {
			if o.state[row].place == queued {
				waiting += s.visitFirst(row, key)
			}
		}
		*bucket = (*bucket)[:0]
	}
}

func (s *scratch) queueDirty() []uint64 {
	t, o := s.table, &s.order
	if len(o.state) < t.index.room {
		o.state, o.again = make([]visit, t.index.room), make(bitset, words(t.index.room))
	}
	o.seeds = o.seeds[:0]
	for row := range s.tile.dirty.drain() {
		key := uint32(min(t.ops.Least(&s.tile.rows[row])/t.config.Metric.Step, math.MaxInt32))
		o.state[row] = visit{key, queued}
		o.seeds = append(o.seeds, uint64(key)<<32|uint64(row))
	}
	slices.Sort(o.seeds)
	return o.seeds
}

// visitFirst gives a row its place and pushes it. It returns how many entries it put in the ring.
func (s *scratch) visitFirst(row, key uint32) (added int) {
	o := &s.order
	o.rows = append(o.rows, row)
	o.state[row].place = uint32(len(o.rows))
	arcs, lowered := s.push(row)
	for _, i := range lowered {
		tail, later := arcs[i].Row, key+arcs[i].Step
		s.tile.unsent.add(tail)
		switch state := &o.state[tail]; {
		case state.place == 0 || state.place == queued && later < state.key:
			*state = visit{later, queued}
			o.ring[later%buckets] = append(o.ring[later%buckets], tail)
			added++
		case state.place != queued:
			o.again.add(state.place - 1)
		}
	}
	return added
}

// sweepInOrder follows dijkstra, and sweeps backward and forward until no row is lowered.
func (s *scratch) sweepInOrder() {
	o := &s.order
	for !o.again[:words(len(o.rows))].empty() {
		for place := range o.again[:words(len(o.rows))].drainBackward() {
			s.visitAgain(o.rows[place])
		}
		for place := range o.again[:words(len(o.rows))].drain() {
			s.visitAgain(o.rows[place])
		}
	}
	o.reset()
}

func (s *scratch) visitAgain(row uint32) {
	o := &s.order
	arcs, lowered := s.push(row)
	for _, i := range lowered {
		tail := arcs[i].Row
		s.tile.unsent.add(tail)
		state := &o.state[tail]
		if state.place == 0 {
			o.rows = append(o.rows, tail)
			state.place = uint32(len(o.rows))
		}
		o.again.add(state.place - 1)
	}
}

func (o *order) reset() {
	for _, row := range o.rows {
		o.state[row] = visit{}
	}
	o.rows = o.rows[:0]
}
