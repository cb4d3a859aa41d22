package dvr

import (
	"slices"

	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

// Widen doubles the width of all lanes, and keeps every distance. Tile i becomes tiles
// 2i and 2i+1, or only the first if the second would have no target. The tiles that are
// not settled may have saturated, so all their rows become dirty.
func (t *Table) Widen(settled func(id int) bool) {
	narrow, old := t.lane, t.tiles
	t.index.encode(&t.config.Metric)
	t.setLane(2 * narrow)
	t.index.out.widen(narrow)
	if t.index.in != t.index.out {
		t.index.in.widen(narrow)
	}
	t.tiles = make([]*tile, t.config.Metric.Tiles(len(t.config.Targets)))
	for id, low := range old {
		if low == nil {
			continue
		}
		low.forgetChanges()
		if low.folded = settled(id); !low.folded {
			for row := range uint32(len(t.index.vertex)) {
				low.dirty.Add(row)
			}
		}
		t.tiles[2*id] = low
		if 2*id+1 < len(t.tiles) {
			t.tiles[2*id+1] = t.pool.take()
			low.split(t.tiles[2*id+1], narrow)
		} else {
			low.split(nil, narrow)
		}
	}
	t.refold()
}

// split widens a tile in place, and moves its upper lanes to high unless that is nil.
func (t *tile) split(high *tile, narrow kernel.Lane) {
	var unused kernel.Row
	for row := range t.rows {
		upper := &unused
		if high != nil {
			upper = &high.rows[row]
		}
		narrow.Widen(&t.rows[row], &t.rows[row], upper)
	}
	suspects := slices.Clone(t.suspects)
	for i := range suspects {
		t.suspects[i].Lanes, suspects[i].Lanes = suspects[i].Lanes.Widen()
	}
	cleared := func(s kernel.Suspect) bool { return s.Lanes == kernel.Mask{} }
	t.suspects = slices.DeleteFunc(t.suspects, cleared)
	if high != nil {
		high.suspects = slices.DeleteFunc(suspects, cleared)
		high.inherit(t)
	}
}

// inherit gives a new tile the state of another, apart from rows, suspects and changes.
func (t *tile) inherit(from *tile) {
	for i, set := range from.bitsets() {
		copy(*t.bitsets()[i], *set)
	}
	t.blank, t.folded, t.longest = false, from.folded, from.longest
}
