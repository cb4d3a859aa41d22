package recombine

import (
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect suite updates measures where tiles are kept.
const (
	// One kept tile in pilotShare is repaired ahead of the rest, to learn what a repair costs.
	pilotShare = 24
	// repairPenalty is how much longer a unit of work takes in a repair, which jumps around in memory.
	repairPenalty = 2
	// A trim is given up once it has cost 1/trimShare of starting over, since the relaxing
	// after it would cost more again.
	trimShare = 4
	// leastTrim spares tiny tiles that judgement.
	leastTrim = 512
	// mostRepairs bounds the tiles in flight, and so the size of a verdict.
	mostRepairs = 4096
)

// repairs follows the tiles of the last batch.
type repairs struct {
	pilots             int // not yet finished
	repaired, computed int
	// spent is the work of the finished repairs, and saved that of computing the successful ones afresh.
	spent, saved dvr.Work
	// judged is set once the pilots have decided on the rest.
	judged bool
}

// finish notes the end of a repair.
func (r *repairs) finish(tile *tileState, succeeded bool) {
	r.spent += tile.spent * repairPenalty
	if succeeded {
		r.repaired++
		r.saved += tile.cost
	}
	if tile.pilot {
		r.pilots--
	}
	tile.repair, tile.pilot, tile.spent = false, false, 0
}

// trimAllowance returns how much more work trimming a tile may take.
func (e *Engine) trimAllowance(id int) dvr.Work {
	if e.setup.Strategy == shared.Update {
		return math.MaxUint64
	}
	tile := e.tiles[id]
	limit := max(tile.cost/trimShare/repairPenalty, leastTrim)
	return limit - min(tile.spent, limit)
}

// abandon starts over the tiles whose trim has cost too much, and all waiting ones too
// if the pilots have just shown that repairs do not pay.
func (e *Engine) abandon(ids []int) {
	r := &e.repairs
	ids = e.wholeFloods(ids)
	for _, id := range ids {
		if tile := &e.tiles[id]; tile.repair {
			r.finish(tile, false)
		}
	}
	if r.pilots == 0 && !r.judged {
		if r.judged = true; e.setup.Strategy == shared.Auto && r.spent > r.saved {
			ids = e.wholeFloods(slices.Concat(ids, e.waiting))
		}
	}
	e.discard(ids)
}

// repairWindow admits as many repairs at once as do the work of one window of fresh tiles.
// Cheap ones thus share their rounds, and costly ones stay in cache.
func (e *Engine) repairWindow() int {
	if e.repairs.pilots > 0 {
		return max(e.setup.Window, len(e.tiles)/pilotShare+1)
	}
	ratio := min(e.repairs.saved/(e.repairs.spent+1), mostRepairs)
	return min(e.setup.Window*int(max(ratio, 1)), mostRepairs)
}
