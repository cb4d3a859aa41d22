package recombine

import "github.com/tidegraph/tidegraph/dvr"

// phase is where a tile is in its life. It is the same on all workers of a group.
// The package comment lists the transitions.
type phase uint8

const (
	pending  phase = iota // not held; in Engine.pending
	trimming              // entries may be too small
	relaxing              // entries are upper bounds
	checking              // quiet everywhere; exact unless a lane has overflowed
	flooding              // in a flood, whose first tile stands for all in Engine.flight
	flooded               // in a flood that has ended
	kept                  // exact, in the sums, and held
	dropped               // exact, in the sums, and not held
)

func (p phase) inFlood() bool  { return p == flooding || p == flooded }
func (p phase) finished() bool { return p == kept || p == dropped }

type tileState struct {
	phase phase
	// repair is set from a batch that finds the tile kept until it is kept again.
	repair bool
	// pilot marks a repair whose cost decides on the others.
	pilot bool
	// postponed marks a pending tile that is known to need wider lanes.
	postponed bool
	// recorded marks the tiles of a flood that will be kept.
	recorded bool
	// cost is the work of all workers in computing the tile afresh, so far.
	cost dvr.Work
	// spent is their work on it since the last batch, in trimming or repair.
	spent dvr.Work
}

// charge adds a round's work to spent or to cost.
func (t *tileState) charge(work dvr.Work) {
	if t.repair || t.phase == trimming {
		t.spent += work
	} else {
		t.cost += work
	}
}

// aftermath is what a round leaves to do once every tile has moved on. These steps are
// quicker for many tiles at once, or rearrange Engine.flight, which the verdicts follow.
type aftermath struct {
	keep, drop []int // exact tiles, to be put into the sums
	abandon    []int // tiles whose trim has cost too much
	postpone   []int // tiles that have overflowed, and can wait for wider lanes
	overflowed bool  // some tile needs wider lanes now
	tooDeep    bool  // some flood cannot take another level
}

// conclude moves each tile in flight on by what all workers found.
func (e *Engine) conclude(verdicts []tileVerdict) {
	var after aftermath
	flight := e.flight[:0]
	for i, id := range e.flight {
		e.tiles[id].charge(verdicts[i].work)
		if e.moveOn(id, verdicts[i], &after) {
			flight = append(flight, id)
		}
	}
	e.flight = flight
	e.table.Settle(after.keep, after.drop)
	// Floods need 8-bit lanes, so they must end before the lanes widen.
	if after.tooDeep || after.overflowed {
		e.deep = true
		e.groundFloods(true)
	}
	e.abandon(after.abandon)
	e.postpone(after.postpone)
	if after.overflowed {
		e.widen()
	}
}

// moveOn makes the transition that a verdict calls for, and reports whether the tile stays in flight.
func (e *Engine) moveOn(id int, v tileVerdict, after *aftermath) (stays bool) {
	switch e.tiles[id].phase {
	case trimming:
		return e.afterTrimming(id, v, after)
	case relaxing:
		if !v.busy {
			e.tiles[id].phase = checking
		}
		return true
	case flooding:
		e.afterFlooding(id, v, after)
		return true
	case flooded:
		after.keep = append(after.keep, e.retireFlood(id)...)
		return false
	default: // checking
		return e.afterChecking(id, v, after)
	}
}

func (e *Engine) afterTrimming(id int, v tileVerdict, after *aftermath) (stays bool) {
	if e.trimAllowance(id) == 0 {
		after.abandon = append(after.abandon, id)
		return false
	}
	if !v.busy {
		e.tiles[id].phase = relaxing
	}
	return true
}

func (e *Engine) afterFlooding(first int, v tileVerdict, after *aftermath) {
	if !v.busy {
		e.tiles[first].phase = flooded
	} else if e.table.TooDeep(first) {
		after.tooDeep = true
	}
}

func (e *Engine) afterChecking(id int, v tileVerdict, after *aftermath) (stays bool) {
	switch {
	case !v.overflows:
		e.retire(id, after)
		return false
	case e.mayPostpone():
		e.postponed++
		after.postpone = append(after.postpone, id)
		return false
	default:
		after.overflowed = true
		return true
	}
}

// retire decides whether an exact tile is kept or dropped.
func (e *Engine) retire(id int, after *aftermath) {
	tile := &e.tiles[id]
	e.targetsDone += len(e.table.Targets(id))
	switch {
	case tile.repair:
		e.repairs.finish(tile, true)
		tile.phase, after.keep = kept, append(after.keep, id)
	case e.setup.Keep && e.kept < keepable(len(e.tiles), e.setup.Window, e.setup.MostTiles):
		e.repairs.computed++
		e.kept++
		tile.phase, after.keep = kept, append(after.keep, id)
	default:
		e.repairs.computed++
		tile.phase, after.drop = dropped, append(after.drop, id)
	}
}
