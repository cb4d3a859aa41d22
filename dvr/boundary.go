package dvr

import (
	"encoding/binary"
	"fmt"

	"github.com/tidegraph/tidegraph/dvr/internal/kernel"
	"github.com/tidegraph/tidegraph/graph"
)

// recordBytes is the size of a row on its way to another worker: its vertex, then
// its lanes as they lie in memory. All supported processors are little-endian.
const recordBytes = 4 + kernel.RowBytes

// AppendRows appends to buf the changed rows of a tile that are ghosts on another worker,
// as far as the capacity of buf allows. It begins at from, which is 0 or the next that the
// last call returned; next is negative once all are in.
func (t *Table) AppendRows(buf []byte, id, worker, from int) (_ []byte, next int) {
	if f := t.floods[id]; f != nil {
		return f.appendRows(buf, &t.index, worker, from)
	}
	tile := t.tiles[id]
	for row := range tile.unsent.common(t.index.exports[worker], from) {
		at := len(buf)
		if at+recordBytes > cap(buf) {
			return buf, int(row)
		}
		buf = buf[:at+recordBytes]
		binary.LittleEndian.PutUint32(buf[at:], uint32(t.index.vertex[row]))
		*(*[kernel.RowBytes]byte)(buf[at+4:]) = *tile.rows[row].Bytes()
	}
	return buf, -1
}

// Sent notes that every worker has the changed rows of a tile.
func (t *Table) Sent(id int) {
	if t.floods[id] == nil {
		clear(t.tiles[id].unsent)
	}
}

// Receive stores what another worker's AppendRows wrote. While the tile is being
// trimmed, entries that rested on a distance that is gone become suspects.
func (t *Table) Receive(id int, records []byte, trimming bool) error {
	if f := t.floods[id]; f != nil {
		return t.receiveFlood(f, records)
	}
	if len(records)%recordBytes != 0 {
		return fmt.Errorf("%d bytes are not a whole number of rows", len(records))
	}
	s := t.begin(id, 0)
	for ; len(records) > 0; records = records[recordBytes:] {
		row, err := t.index.ghostIn(records)
		if err != nil {
			return err
		}
		lanes := (*[kernel.RowBytes]byte)(records[4:])
		if trimming {
			s.trimGhost(row, lanes)
		} else {
			*s.tile.rows[row].Bytes() = *lanes
			s.tile.dirty.add(row)
		}
	}
	return nil
}

// ghostIn returns the row of the vertex that a record begins with.
func (x *index) ghostIn(record []byte) (uint32, error) {
	v := graph.Vertex(binary.LittleEndian.Uint32(record))
	if row := x.rowOf(v); row != none && !x.owns(row) {
		return row, nil
	}
	return none, fmt.Errorf("received a row of vertex %d, which is no ghost here", v)
}
