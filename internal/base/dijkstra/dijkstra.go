// Package dijkstra is Dijkstra's algorithm for all lanes of a tile at once.
// A lane has the distances to one target vertex; package dvr describes the layout.
package dijkstra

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

// stepsPerArc makes buckets fine enough to order rows, and few enough to scan (suite closeness).
const stepsPerArc = 8

// Step returns the length of a bucket for so many arcs of the given total weight.
func Step(lane kernel.Lane, total float64, arcs int) float64 {
	step := total / float64(max(arcs, 1)) / stepsPerArc
	if lane < kernel.Lane64 || step == 0 {
		return max(step, 1)
	}
	return step
}

// Arc returns an arc to a row. Its weight and the length of a bucket, step, are in the units of the lanes.
func Arc(row uint32, lane kernel.Lane, weight, step float64) kernel.Arc {
	return kernel.Arc{Row: row, Step: uint32(min(max(math.Round(weight/step), 1), buckets-1)), Weight: lane.Encode(weight)}
}

// Tile is what a Queue works on.
type Tile interface {
	// Key returns the least lane of a row, in steps.
	Key(row uint32) float64
	// Push relaxes the arcs that enter a row. It returns them, and the indexes of those that lowered their tail.
	Push(row uint32) ([]kernel.Arc, []uint32)
}

// Queue is the order in which the rows of a tile are visited. Its zero value is ready to use.
//
// One queue serves all lanes, keyed by a row's distance from the nearest target. When
// the targets lie close together, that order is nearly right for each of them. Rows
// that are lowered after their visit are put right at once, by sweeps along the order, so
// that the correction travels on with the queue and needs no pass of its own.
// The order affects only speed.
type Queue struct {
	tile    Tile
	lowered rowset.Set

	state []visit    // by row; all zero between uses
	rows  []uint32   // in the order of their first visit
	again rowset.Set // by place in rows: lowered since its last visit
	// earliest is no later than any member of again that the present sweep will miss, or none.
	earliest uint32

	seeds   []uint64 // key, then row
	ring    [buckets][]uint32
	waiting int // entries in the ring, outdated ones too
}

type visit struct {
	key   uint32 // in steps, while queued
	place uint32 // one more than the place in Queue.rows, or queued, or 0 if not met
}

// queued is the place of a row that waits for its first visit, and none is no place at all.
const queued, none = math.MaxUint32, math.MaxUint32

// catchUpSteps is how far the queue advances between two calls of catchUp.
// That is about one arc of the mean weight, and suite closeness measures its effect on roads.
const catchUpSteps = 8

// Run visits the rows that are or become dirty, nearest first, until none is. It adds each row
// that it lowers to lowered. Both sets have room for all rows.
func (q *Queue) Run(tile Tile, dirty, lowered rowset.Set) {
	q.tile, q.lowered = tile, lowered
	seeds := q.queueDirty(dirty)
	q.earliest = none
	for key := uint32(0); q.waiting > 0 || len(seeds) > 0; key++ {
		if q.waiting == 0 {
			key = max(key, uint32(seeds[0]>>32))
		}
		bucket := &q.ring[key%buckets]
		q.waiting -= len(*bucket)
		for ; len(seeds) > 0 && uint32(seeds[0]>>32) <= key; seeds = seeds[1:] {
			*bucket = append(*bucket, uint32(seeds[0]))
		}
		for _, row := range *bucket {
			if state := &q.state[row]; state.place == queued {
				q.rows = append(q.rows, row)
				state.place = uint32(len(q.rows))
				q.visit(row, key)
			}
		}
		*bucket = (*bucket)[:0]
		if key%catchUpSteps == 0 || q.waiting == 0 {
			q.catchUp(key)
		}
	}
	for _, row := range q.rows {
		q.state[row] = visit{}
	}
	q.rows = q.rows[:0]
}

func (q *Queue) queueDirty(dirty rowset.Set) []uint64 {
	if len(q.again) < len(dirty) {
		q.state, q.again = make([]visit, 64*len(dirty)), make(rowset.Set, len(dirty))
	}
	q.seeds = q.seeds[:0]
	for row := range dirty.Drain() {
		key := uint32(min(q.tile.Key(row), math.MaxInt32))
		q.state[row] = visit{key, queued}
		q.seeds = append(q.seeds, uint64(key)<<32|uint64(row))
	}
	slices.Sort(q.seeds)
	return q.seeds
}

// visit pushes a row that has its place. The queue stands at the given key.
func (q *Queue) visit(row, key uint32) {
	arcs, lowered := q.tile.Push(row)
	for _, i := range lowered {
		tail, later := arcs[i].Row, key+arcs[i].Step
		q.lowered.Add(tail)
		switch state := &q.state[tail]; {
		case state.place == 0 || state.place == queued && later < state.key:
			*state = visit{later, queued}
			q.ring[later%buckets] = append(q.ring[later%buckets], tail)
			q.waiting++
		case state.place != queued:
			q.again.Add(state.place - 1)
			q.earliest = min(q.earliest, state.place-1)
		}
	}
}

// catchUp sweeps backward and forward over the visited rows until none is lowered.
func (q *Queue) catchUp(key uint32) {
	end := rowset.Words(len(q.rows))
	for q.earliest != none {
		// The sweep back goes on as far as the rows that it lowers.
		reach := q.earliest
		q.earliest = none
		for w := end - 1; w >= int(min(reach, q.earliest)/64); w-- {
			for bit := range q.again[w : w+1].DrainBackward() {
				q.visit(q.rows[w*64+int(bit)], key)
			}
		}
		if q.earliest == none {
			return
		}
		first := q.earliest / 64
		q.earliest = none
		for place := range q.again[first:end].Drain() {
			q.visit(q.rows[first*64+place], key)
		}
	}
}
