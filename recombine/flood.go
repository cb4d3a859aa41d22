package recombine

import (
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
)

// leastFloodMemory is the fewest tiles that memory must hold for floods to be used.
// It rests on the room that two recorded floods take, and not on a benchmark.
const leastFloodMemory = 2 * (dvr.FloodTiles + dvr.FloodRoom)

// Floods in flight take the room of at most one tile in floodRoomShare. It is a rule of thumb, whose effect suite
// closeness measures.
const floodRoomShare = 8

func (e *Engine) floods() bool {
	return !e.deep && e.table.CanFlood() && e.setup.MostTiles >= leastFloodMemory
}

// floodWindow returns how many floods run at once. A level keeps some workers busier than
// others, and floods at different levels even that out. Their room stays a small share of all tiles.
func (e *Engine) floodWindow() int {
	return max(min(e.setup.Window, len(e.tiles)/(floodRoomShare*dvr.FloodRoom)), 1)
}

// floodOf returns the first tile of the flood that can compute a pending tile, if one can.
func (e *Engine) floodOf(id int) (first int, ok bool) {
	first = id - id%dvr.FloodTiles
	end := e.floodEnd(first)
	// A short flood cannot be recorded, and is not worth its room on a graph of a few tiles.
	if short := end-first < dvr.FloodTiles; !e.floods() || short && (e.setup.Keep || first == 0) {
		return 0, false
	}
	started := func(tile tileState) bool { return tile.phase != pending }
	return first, !slices.ContainsFunc(e.tiles[first:end], started) && e.table.InSample(first) == e.table.InSample(end-1)
}

// floodEnd returns the number of the tile after a flood's last.
func (e *Engine) floodEnd(first int) int { return min(first+dvr.FloodTiles, len(e.tiles)) }

// admitFlood starts a flood, unless it must wait for room.
func (e *Engine) admitFlood(first int) bool {
	recorded := e.setup.Keep && e.kept+dvr.FloodTiles <= keepable(len(e.tiles), e.setup.Window, e.setup.MostTiles)
	room := e.setup.MostTiles - e.held() - dvr.FloodRoom
	if recorded && room < dvr.FloodTiles && len(e.flight) == 0 {
		recorded = false
	}
	if len(e.flight) >= e.floodWindow() || room < 0 && len(e.flight) > 0 || recorded && room < dvr.FloodTiles {
		return false
	}
	if room < 0 {
		e.deep = true // the kept tiles leave room for single tiles only
		return true
	}
	e.table.StartFlood(first, recorded)
	for id := first; id < e.floodEnd(first); id++ {
		e.tiles[id] = tileState{phase: flooding, recorded: recorded}
	}
	if recorded {
		e.kept += dvr.FloodTiles
	}
	e.flight = append(e.flight, first)
	e.pending = slices.DeleteFunc(e.pending, func(id int) bool { return e.tiles[id].phase != pending })
	return true
}

// retireFlood ends a flood that has run its course, and returns the tiles to settle and keep.
func (e *Engine) retireFlood(first int) (keep []int) {
	leader := e.tiles[first]
	e.table.EndFlood(first, !leader.recorded)
	for id := first; id < e.floodEnd(first); id++ {
		e.tiles[id] = tileState{phase: dropped, cost: leader.cost / dvr.FloodTiles}
		if leader.recorded {
			e.tiles[id].phase, keep = kept, append(keep, id)
		}
		e.targetsDone += len(e.table.Targets(id))
		e.repairs.computed++
	}
	return keep
}

// groundFloods ends all floods early. With salvage the recorded ones go on as tiles. The others start over.
func (e *Engine) groundFloods(salvage bool) {
	var flight, abandoned []int
	for _, first := range e.flight {
		leader := e.tiles[first]
		if !leader.phase.inFlood() {
			flight = append(flight, first)
			continue
		}
		if leader.recorded && salvage {
			e.table.Ground(first, false)
		}
		e.table.EndFlood(first, false)
		for id := first; id < e.floodEnd(first); id++ {
			if e.tiles[id] = (tileState{}); leader.recorded {
				e.tiles[id], flight = tileState{phase: relaxing, cost: leader.cost}, append(flight, id)
				if !salvage {
					abandoned = append(abandoned, id)
				}
			}
		}
	}
	e.flight = flight
	e.discard(abandoned)
	e.survey()
}

// wholeFloods adds to held tiles those that they would share a flood with, because
// a flood computes all its tiles for about the cost of computing one of them alone.
func (e *Engine) wholeFloods(ids []int) []int {
	var all []int
	for _, id := range ids {
		first, end := id, id+1
		if e.floods() {
			first = id - id%dvr.FloodTiles
			end = e.floodEnd(first)
		}
		for other := first; other < end; other++ {
			if phase := e.tiles[other].phase; phase != pending && phase != dropped {
				all = append(all, other)
			}
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}
