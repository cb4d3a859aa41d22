package recombine

import "slices"

// narrowestLane is the width in bits of the only lanes whose tiles are postponed.
const narrowestLane = 8

// Beyond the first leastPostponed tiles, one may be postponed for each computedPerPostponed that fit their lanes.
// Suite closeness measures the gain on its weighted scale-free graph.
const leastPostponed, computedPerPostponed = 3, 2

// widen doubles the width of the lanes, which splits each tile in two. Held tiles
// keep their distances, as far as both halves fit in memory and in the window.
func (e *Engine) widen() {
	var fresh []int
	for _, id := range e.flight {
		if !e.tiles[id].repair {
			fresh = append(fresh, id)
		}
	}
	e.discard(fresh[min(e.setup.Window/2, len(fresh)):])
	if 2*len(e.tiles) > e.setup.MostTiles {
		e.evict(keepable(2*len(e.tiles), e.setup.Window, e.setup.MostTiles)/2, e.setup.MostTiles/2)
	}
	e.resize(2 * len(e.tiles))
	e.table.Widen(func(id int) bool { return e.tiles[id].phase == kept })

	tiles := make([]tileState, e.table.Tiles())
	e.repairs.pilots = 0
	for id := range tiles {
		tile := e.tiles[id/2]
		tile.cost, tile.spent, tile.pilot, tile.postponed = max(tile.cost, tile.spent), 0, false, false
		if tile.phase == checking {
			tile.phase = relaxing
		}
		tiles[id] = tile
	}
	halves := func(ids []int) []int {
		var split []int
		for _, id := range ids {
			split = append(split, 2*id, 2*id+1)
		}
		return slices.DeleteFunc(split, func(id int) bool { return id == len(tiles) })
	}
	e.tiles, e.flight, e.waiting = tiles, halves(e.flight), halves(e.waiting)
	e.survey()
}

// mayPostpone reports whether a tile that overflows is rare enough to wait until the others are done.
// Often only a few far pairs need 16 bits, and the rest is twice as fast without. Kept tiles would
// have to be widened in the end anyway.
func (e *Engine) mayPostpone() bool {
	return !e.setup.Keep && e.table.LaneBits() == narrowestLane && !e.table.CanFlood() &&
		e.postponed < leastPostponed+e.repairs.computed/computedPerPostponed
}

func (e *Engine) postpone(ids []int) {
	if len(ids) == 0 {
		return
	}
	e.discard(ids)
	for _, id := range ids {
		e.tiles[id].postponed = true
	}
	e.survey()
}

// evict discards tiles until at most mostKept are kept or in repair, and mostHeld are held.
func (e *Engine) evict(mostKept, mostHeld int) {
	var victims []int
	keptNow, held := e.kept, e.held()
	for id := len(e.tiles) - 1; id >= 0; id-- {
		switch tile := e.tiles[id]; {
		case tile.phase == kept || tile.repair:
			if keptNow <= mostKept {
				continue
			}
			keptNow--
		case tile.phase == pending || tile.phase == dropped || held-(keptNow-min(keptNow, mostKept)) <= mostHeld:
			continue
		}
		victims, held = append(victims, id), held-1
	}
	e.discard(victims)
}

// discard frees held tiles, to be computed afresh.
func (e *Engine) discard(ids []int) {
	if len(ids) == 0 {
		return
	}
	e.table.Discard(ids)
	for _, id := range ids {
		if tile := &e.tiles[id]; tile.repair {
			e.repairs.finish(tile, false)
		}
		e.tiles[id] = tileState{}
	}
	isPending := func(id int) bool { return e.tiles[id].phase == pending }
	e.flight, e.waiting = slices.DeleteFunc(e.flight, isPending), slices.DeleteFunc(e.waiting, isPending)
	e.survey()
}
