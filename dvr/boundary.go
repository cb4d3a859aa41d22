package dvr

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

// A row travels as its vertex, a kernel.Pairs, and the bytes that this selects, as they
// lie in memory. All supported processors are little-endian.
const recordHeader = 4 + 8

// AppendRows appends to buf the changed rows of a tile that are ghosts on another worker,
// as far as the capacity of buf allows. It begins at from, which is 0 or the next that the
// last call returned; next is negative once all are in.
func (t *Table) AppendRows(buf []byte, id, worker, from int) (_ []byte, next int) {
	if f := t.floods[id]; f != nil {
		return f.appendRows(buf, &t.index, worker, from)
	}
	tile := t.tiles[id]
	for row := range tile.unsent.Common(t.index.exports[worker], from) {
		pairs := kernel.AllPairs
		if int(row) < len(tile.patches) && tile.patches[row] != 0 {
			pairs = tile.patches[row]
		}
		at, size := len(buf), recordHeader+kernel.PatchBytes(pairs)
		if at+size+kernel.PatchSlack > cap(buf) {
			return buf, int(row)
		}
		buf = buf[:at+size]
		binary.LittleEndian.PutUint32(buf[at:], uint32(t.index.vertex[row]))
		binary.LittleEndian.PutUint64(buf[at+4:], pairs)
		t.patchOps.Pack(&buf[at+recordHeader], &tile.rows[row], pairs)
	}
	return buf, -1
}

// Sent notes that every worker has the changed rows of a tile.
func (t *Table) Sent(id int) {
	if t.floods[id] == nil {
		clear(t.tiles[id].unsent)
		clear(t.tiles[id].patches)
	}
}

// Receive stores what another worker's AppendRows wrote. While the tile is being
// trimmed, entries that rested on a distance that is gone become suspects.
func (t *Table) Receive(id int, records []byte, trimming bool) error {
	if f := t.floods[id]; f != nil {
		return t.receiveFlood(f, records)
	}
	s := &t.receiver
	s.id, s.tile = id, t.tiles[id]
	for len(records) > 0 {
		if len(records) <= recordHeader {
			return errCutShort
		}
		row, err := t.index.ghostIn(records)
		if err != nil {
			return err
		}
		pairs := binary.LittleEndian.Uint64(records[4:])
		patch := records[recordHeader:]
		if len(patch) < kernel.PatchBytes(pairs) {
			return errCutShort
		}
		if records = patch[kernel.PatchBytes(pairs):]; len(records) < kernel.PatchSlack {
			var padded [kernel.RowBytes + 2*kernel.PatchSlack]byte
			patch = append(padded[:0], patch...)
		}
		if trimming {
			s.trimmer.received = s.tile.rows[row]
			t.patchOps.Unpack(&s.trimmer.received, &patch[0], pairs)
			s.trimGhost(row)
		} else {
			t.patchOps.Unpack(&s.tile.rows[row], &patch[0], pairs)
			s.tile.dirty.Add(row)
		}
	}
	return nil
}

var errCutShort = errors.New("a row is cut short")

// ghostIn returns the row of the vertex that a record begins with.
func (x *index) ghostIn(record []byte) (uint32, error) {
	v := graph.Vertex(binary.LittleEndian.Uint32(record))
	if row := x.rowOf(v); row != none && !x.owns(row) {
		return row, nil
	}
	return none, fmt.Errorf("received a row of vertex %d, which is no ghost here", v)
}
