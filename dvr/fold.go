package dvr

import (
	"slices"

	"github.com/tidegraph/tidegraph/internal/base/tally"
	"github.com/tidegraph/tidegraph/shared"
)

// change is an own row of a folded tile that differs from what Table.held has.
type change struct {
	row      uint32
	was, now tally.Tally
}

// foldGrain is how many tallies stay in cache while several tiles are added to them.
// It is a rule of thumb, whose effect suite closeness measures.
const foldGrain = 256

// mostChanged is the inverse of the fraction of its rows for which a tile tracks changes.
// Beyond it, summing the whole tile again costs less time and no memory.
// It is a rule of thumb, whose effect suite updates measures where tiles are kept.
const mostChanged = 8

func (t *Table) stratum(id int) int {
	if t.InSample(id) {
		return sampled
	}
	return grouped
}

// measurer finds the tallies of one tile's rows.
type measurer struct {
	table   *Table
	tile    *tile
	stratum int
	weight  float64 // the inverse of the number of targets
}

func (t *Table) measurer(id int) measurer {
	return measurer{t, t.tiles[id], t.stratum(id), 1 / float64(len(t.Targets(id)))}
}

func (m *measurer) measure(row uint32, r *tally.Tally) {
	entries := &m.tile.rows[row]
	m.table.ops.Fold(entries, r)
	if m.stratum == sampled {
		r.Moments[tally.Squares] = m.table.lane.Squares(entries)
	}
	setMoments(r, m.stratum, m.weight)
}

// addTiles adds the own rows of tiles to a tallyTable, or only those of the given ranks.
func (t *Table) addTiles(into *tallyTable, ids []int, ranks []uint32) {
	count := len(t.index.own)
	if ranks != nil {
		count = len(ranks)
	}
	if len(ids) == 0 {
		return
	}
	for _, id := range ids {
		into.of(t.stratum(id), len(t.index.own))
	}
	shared.For(len(t.scratch), count, foldGrain, func(_, lo, hi int) {
		r := new(tally.Tally)
		for _, id := range ids {
			m, tallies := t.measurer(id), into.tallies[t.stratum(id)]
			for i := lo; i < hi; i++ {
				rank := i
				if ranks != nil {
					rank = int(ranks[i])
				}
				m.measure(t.index.own[rank], r)
				tallies[rank].add(r)
			}
		}
	})
}

// Settle puts finished tiles into the sums. It holds on to those in keep, and frees
// those in drop, which must have been computed afresh.
func (t *Table) Settle(keep, drop []int) {
	var whole []int
	for _, id := range keep {
		if tile := t.tiles[id]; tile.folded {
			t.settleChanges(id)
		} else {
			tile.folded, tile.patches, whole = true, nil, append(whole, id)
		}
	}
	t.addTiles(&t.held, whole, nil)
	t.addTiles(&t.dropped, drop, nil)
	for _, id := range drop {
		t.dropped.targets[t.stratum(id)] += len(t.Targets(id))
		t.dropped.tiles[t.stratum(id)]++
		t.free(id)
	}
}

func (t *Table) free(id int) {
	t.pool.give(t.tiles[id])
	t.tiles[id] = nil
}

// willChange must be called before an own row of the tile changes.
func (s *scratch) willChange(row uint32) {
	t, tile := s.table, s.tile
	if !tile.folded || tile.changed.Has(row) {
		return
	}
	if len(tile.changes) > len(t.index.own)/mostChanged+foldGrain/mostChanged {
		s.work += Work(2*len(t.index.own)-len(tile.changes)) * foldWork
		t.unfold(s.id)
		s.search.WillChange = nil
		return
	}
	tile.changed.Add(row)
	tile.changes = append(tile.changes, change{row: row})
	m := t.measurer(s.id)
	m.measure(row, &tile.changes[len(tile.changes)-1].was)
	s.work += changeWork
}

func (t *Table) measureChanges(id int) {
	tile, m := t.tiles[id], t.measurer(id)
	for i := range tile.changes {
		c := &tile.changes[i]
		m.measure(c.row, &c.now)
		tile.longest = max(tile.longest, c.now.Longest)
	}
}

func (t *Table) settleChanges(id int) {
	tile, tallies := t.tiles[id], t.held.of(t.stratum(id), len(t.index.own))
	for i := range tile.changes {
		c := &tile.changes[i]
		if c.was != c.now {
			sum := &tallies[t.index.rank[c.row]]
			sum.add(&c.now)
			sum.subtract(&c.was)
			t.held.lowered = true
		}
		tile.changed.Remove(c.row)
	}
	tile.changes = nil
}

// unfold takes a tile out of Table.held.
func (t *Table) unfold(id int) {
	t.heldLock.Lock()
	defer t.heldLock.Unlock()
	tile, tallies := t.tiles[id], t.held.of(t.stratum(id), len(t.index.own))
	for i := range tile.changes {
		tallies[t.index.rank[tile.changes[i].row]].subtract(&tile.changes[i].was)
	}
	m, r := t.measurer(id), new(tally.Tally)
	for rank, row := range t.index.own {
		if !tile.changed.Has(row) {
			m.measure(row, r)
			tallies[rank].subtract(r)
		}
	}
	t.held.lowered = true
	tile.forgetChanges()
	tile.folded = false
}

func (t *tile) forgetChanges() {
	clear(t.changed)
	t.changes = nil
}

func (t *Table) foldedTiles() []int {
	var ids []int
	for id, tile := range t.tiles {
		if tile != nil && tile.folded {
			ids = append(ids, id)
		}
	}
	return ids
}

// refold builds Table.held again from the folded tiles as they are.
func (t *Table) refold() {
	ids := t.foldedTiles()
	for _, id := range ids {
		t.measureChanges(id)
		t.tiles[id].forgetChanges()
	}
	t.held.clear()
	t.addTiles(&t.held, ids, nil)
}

// refresh adds up the stale tallies again. No folded tile may have changes.
func (t *Table) refresh() {
	if !t.held.lowered {
		return
	}
	t.held.lowered = false
	for stratum, tallies := range t.held.tallies {
		var stale []uint32
		for rank := range tallies {
			if tallies[rank].stale() {
				tallies[rank] = runningTally{}
				stale = append(stale, uint32(rank))
			}
		}
		if len(stale) > 0 {
			ids := slices.DeleteFunc(t.foldedTiles(), func(id int) bool { return t.stratum(id) != stratum })
			t.addTiles(&t.held, ids, stale)
		}
	}
}

// Discard frees held tiles, and takes them out of the sums.
func (t *Table) Discard(ids []int) {
	leaving := 0
	for _, id := range ids {
		if t.tiles[id].folded {
			leaving++
		}
	}
	// Taking a tile out costs as much as adding one, so it is quicker to add up those that stay if most leave.
	rebuild := 2*leaving > len(t.foldedTiles())
	for _, id := range ids {
		if t.tiles[id].folded && !rebuild {
			t.unfold(id)
		}
		t.free(id)
	}
	if rebuild {
		t.refold()
	}
}

// ForgetDropped takes all dropped tiles out of the sums.
func (t *Table) ForgetDropped() { t.dropped.clear() }
