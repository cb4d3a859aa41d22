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
// the targets lie close together, that order is nearly right for each of them. Rows
// that are lowered after their visit are put right at once, by sweeps along the order, so
// that the correction travels on with the queue and needs no pass of its own.
// The order affects only speed.
type order struct {
	state []visit  // by row; all zero between uses
	rows  []uint32 // in the order of their first visit
	again bitset   // by place in rows: lowered since its last visit
	// earliest is no later than any member of again that the present sweep will miss, or none.
	earliest uint32

	seeds   []uint64 // key, then row
	ring    [buckets][]uint32
	waiting int // entries in the ring, outdated ones too
}

type visit struct {
	key   uint32 // in Metric.Step, while queued
	place uint32 // one more than the place in order.rows, or queued, or 0 if not met
}

const queued = math.MaxUint32

// catchUpSteps is how far the queue advances between two calls of catchUp.
const catchUpSteps = 8

// dijkstra visits the rows that are or become dirty, nearest first, until none is.
func (s *scratch) dijkstra() {
	o := &s.order
	seeds := s.queueDirty()
	o.earliest = none
	for key := uint32(0); o.waiting > 0 || len(seeds) > 0; key++ {
		if o.waiting == 0 {
			key = max(key, uint32(seeds[0]>>32))
		}
		bucket := &o.ring[key%buckets]
		o.waiting -= len(*bucket)
		for ; len(seeds) > 0 && uint32(seeds[0]>>32) <= key; seeds = seeds[1:] {
			*bucket = append(*bucket, uint32(seeds[0]))
		}
		for _, row := range *bucket {
			if state := &o.state[row]; state.place == queued {
				o.rows = append(o.rows, row)
				state.place = uint32(len(o.rows))
				s.visit(row, key)
			}
		}
		*bucket = (*bucket)[:0]
		if key%catchUpSteps == 0 || o.waiting == 0 {
			s.catchUp(key)
		}
	}
	for _, row := range o.rows {
		o.state[row] = visit{}
	}
	o.rows = o.rows[:0]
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

// visit pushes a row that has its place. The queue stands at the given key.
func (s *scratch) visit(row, key uint32) {
	o := &s.order
	arcs, lowered := s.push(row)
	for _, i := range lowered {
		tail, later := arcs[i].Row, key+arcs[i].Step
		s.tile.unsent.add(tail)
		switch state := &o.state[tail]; {
		case state.place == 0 || state.place == queued && later < state.key:
			*state = visit{later, queued}
			o.ring[later%buckets] = append(o.ring[later%buckets], tail)
			o.waiting++
		case state.place != queued:
			o.again.add(state.place - 1)
			o.earliest = min(o.earliest, state.place-1)
		}
	}
}

// catchUp sweeps backward and forward over the visited rows until none is lowered.
func (s *scratch) catchUp(key uint32) {
	o := &s.order
	end := words(len(o.rows))
	for o.earliest != none {
		// The sweep back goes on as far as the rows that it lowers.
		reach := o.earliest
		o.earliest = none
		for w := end - 1; w >= int(min(reach, o.earliest)/64); w-- {
			for bit := range o.again[w : w+1].drainBackward() {
				s.visit(o.rows[w*64+int(bit)], key)
			}
		}
		if o.earliest == none {
			return
		}
		first := o.earliest / 64
		o.earliest = none
		for place := range o.again[first:end].drain() {
			s.visit(o.rows[first*64+place], key)
		}
	}
}
