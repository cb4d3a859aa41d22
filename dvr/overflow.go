package dvr

import (
	"bytes"
	"math"

	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

// Overflows reports whether a tile that is quiet on all workers may have a distance too long for its
// lanes. It must be asked before Settle, and after a yes anywhere the tile needs wider lanes.
func (t *Table) Overflows(id int) bool {
	tile := t.tiles[id]
	if tile.folded {
		t.measureChanges(id)
	} else if t.lane != kernel.Lane64 {
		var longest kernel.Row
		var sums kernel.Partial
		t.ops.Raise(tile.rows[:len(t.index.vertex)], &longest)
		t.ops.Fold(&longest, &sums)
		tile.longest = sums.Longest
	}
	if tile.longest+t.config.Metric.Heaviest < t.lane.Limit() {
		return false
	}
	return tile.folded || t.lane != kernel.Lane8 || t.saturated(id)
}

// saturated looks in a tile of 8-bit lanes for an infinite entry with a finite one behind an arc. Finite
// entries are right even where others have saturated. With many infinite ones it gives up, and says yes.
func (t *Table) saturated(id int) bool {
	const infinite = math.MaxUint8
	rows, targets := t.tiles[id].rows[:len(t.index.vertex)], len(t.Targets(id))
	entries, patience := reinterpret[uint8](rows, len(rows)*kernel.RowBytes), len(rows)
	for at := 0; patience > 0; at++ {
		skipped := bytes.IndexByte(entries[at:], infinite)
		if skipped < 0 {
			return false
		}
		at += skipped
		row, lane := uint32(at/kernel.RowBytes), at%kernel.RowBytes
		if lane >= targets {
			at += kernel.RowBytes - lane - 1
			continue
		}
		patience--
		for _, arc := range t.index.out.of(row) {
			if entries[int(arc.Row)*kernel.RowBytes+lane] != infinite {
				return true
			}
		}
	}
	return true
}
