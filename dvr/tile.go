package dvr

import (
	"cmp"
	"slices"

	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

// tile holds every row's distances to one group of targets.
//
// Each finite entry of an own row is a target's own zero, or is supported by an arc
// with weight + next entry <= entry, or is listed in suspects. Supports form no cycle.
// So while there is no suspect on any worker, no entry is below the true distance.
type tile struct {
	rows []kernel.Row
	// blank is set until rows is filled, when it holds leftovers.
	blank bool
	// serial numbers tiles in the order that their memory was handed out.
	serial int

	dirty  rowset.Set // rows that were lowered, and not yet pushed to their predecessors
	unsent rowset.Set // own rows that changed since the last exchange
	reseed rowset.Set // own rows to derive again from all their arcs

	// patches has, by row, what a scan has changed since the last exchange. An unsent
	// row with no patch is sent whole. Only tiles that are being scanned have patches.
	patches []kernel.Pairs

	suspects []kernel.Suspect

	// folded is set while Table.held includes the tile. It has the present
	// value of each own row, except for the rows in changed, whose value as
	// Table.held has it is in changes.
	folded  bool
	changed rowset.Set
	changes []change

	// longest is no less than any finite entry of an own row, as of the last Overflows.
	longest float64
}

func (t *tile) bitsets() [4]*rowset.Set {
	return [4]*rowset.Set{&t.dirty, &t.unsent, &t.reseed, &t.changed}
}

// TileBytes returns the memory of one tile with room for the given number of rows.
func TileBytes(rows int) int64 {
	return int64(rows)*kernel.RowBytes + int64(len(new(tile).bitsets())*rowset.Words(rows)*8)
}

// slabBytes is how much is allocated at once for tiles to come. Huge pages need
// large runs, and save most of the cost of page faults and address translation.
// The size is 32 huge pages, and suite scale measures its effect on time and memory.
const slabBytes = 64 << 20

// pool hands out tiles of one size, and reuses those that come back.
type pool struct {
	rows  int
	limit int // no more tiles than this are allocated ahead of need
	made  int
	slab  []kernel.Row
	free  []*tile
	peak  int64
}

// take returns a blank tile with empty sets.
func (p *pool) take() *tile {
	if last := len(p.free) - 1; last >= 0 {
		t := p.free[last]
		p.free = p.free[:last]
		return t
	}
	if len(p.slab) < p.rows {
		count := max(min(p.limit-p.made, slabBytes/int(TileBytes(p.rows))), 1)
		p.slab = huge.Make[kernel.Row](count*p.rows, count*p.rows)
	}
	t := &tile{rows: p.slab[:p.rows:p.rows], blank: true, serial: p.made}
	for _, set := range t.bitsets() {
		*set = make(rowset.Set, rowset.Words(p.rows))
	}
	p.slab = p.slab[p.rows:]
	p.made++
	p.peak = max(p.peak, int64(p.made)*TileBytes(p.rows))
	return t
}

func (p *pool) give(t *tile) {
	for _, set := range t.bitsets() {
		clear(*set)
	}
	clear(t.patches)
	t.blank, t.folded, t.suspects, t.changes, t.longest = true, false, nil, nil, 0
	p.free = append(p.free, t)
}

// byAddress returns the held tiles, with those of one slab together.
func (t *Table) byAddress() []int {
	var ids []int
	for id, tile := range t.tiles {
		if tile != nil {
			ids = append(ids, id)
		}
	}
	slices.SortFunc(ids, func(a, b int) int { return cmp.Compare(t.tiles[a].serial, t.tiles[b].serial) })
	return ids
}
