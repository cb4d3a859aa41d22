package dvr

import (
	"bytes"
	"math"

	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/relax"
)

// Overflows reports whether a tile that is quiet on all workers may have a distance too long for its
// lanes. It must be asked before Settle, and after a yes anywhere the tile needs wider lanes.
func (t *Table) Overflows(id int) bool {
	tile := t.tiles[id]
	if tile.folded {
		t.measureChanges(id)
	} else if t.lane != kernel.Lane64 {
		tile.longest = relax.Longest(&t.ops, tile.rows[:len(t.index.vertex)])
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
		for _, arc := range t.index.out.ArcsOf(row) {
			if entries[int(arc.Row)*kernel.RowBytes+lane] != infinite {
				return true
			}
		}
	}
	return true
}
