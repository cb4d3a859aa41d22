package dvr

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/flood"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
	"github.com/tidegraph/tidegraph/internal/base/tally"
)

const (
	// FloodTiles is how many tiles a flood computes. Its first is a multiple of this.
	FloodTiles = kernel.BitTiles
	// FloodRoom is a flood's working memory, in tiles.
	FloodRoom = 2

	bitsBytes = kernel.RowBytes / 2
)

// flooding is a flood from all targets of several tiles. All workers take one level in a round.
type flooding struct {
	flood.Flood
	seeded bool
	// sending has the own rows of the frontier, apart from it so that rows can arrive meanwhile.
	sending rowset.Set
	room    [FloodRoom]*tile
	// record has the tiles of a recorded flood, which keeps no sums. Their rows hold bit planes, as Expand takes them.
	record []*tile
}

// CanFlood reports whether floods can compute tiles, and are likely to be faster.
func (c *Config) CanFlood() bool {
	return c.Shallow && c.Metric.LaneBits == int(kernel.Lane8) && c.Metric.Heaviest <= 1 && !c.Metric.HasZero
}

// CanFlood is Config.CanFlood for the table as it is now.
func (t *Table) CanFlood() bool { return t.config.CanFlood() }

// reinterpret returns the memory of rows as an array of a smaller type that has no pointers.
func reinterpret[T uint64 | kernel.Counts | uint8](rows []kernel.Row, n int) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(rows))), n)
}

// StartFlood makes room for a flood. Only a recorded one yields tiles, and must have FloodTiles of them.
// The others yield just sums, and may end early with the last tile.
func (t *Table) StartFlood(first int, recorded bool) {
	n, a, b := t.pool.rows, t.pool.take(), t.pool.take()
	words := reinterpret[uint64](a.rows, 2*n*flood.WideWords)
	f := &flooding{sending: a.unsent, room: [FloodRoom]*tile{a, b}, Flood: flood.Flood{
		Pull: t.index.out.forFloods(), Push: t.index.in.forFloods(), Width: flood.WideWords,
		Seen: words[:len(words)/2], Next: words[len(words)/2:], Frontier: a.dirty, Grown: b.dirty,
	}}
	if recorded {
		for id := first; id < first+FloodTiles; id++ {
			t.Start(id)
		}
		f.record = slices.Clone(t.tiles[first : first+FloodTiles])
	} else {
		bytes := reinterpret[uint8](b.rows, kernel.RowBytes*n)
		f.Sums = []flood.Sums{{Counts: reinterpret[kernel.Counts](b.rows, n), Longest: bytes[len(bytes)-n:]}}
	}
	t.floods[first] = f
}

// Flood takes the next level. It reports whether any own row saw a new target.
func (t *Table) Flood(first int) (work Work, busy bool) {
	f := t.floods[first]
	if f.seeded {
		work = Work(f.Spread())
	} else {
		t.seedFlood(f, first)
		work = Work(len(t.index.vertex))
	}
	if f.record != nil {
		f.choosePlanes()
	}
	busy = f.Commit()
	copy(f.sending, f.Frontier)
	return work + Work(f.sending.Count()), busy
}

// choosePlanes has the targets seen at the present level recorded in the planes of its set bits.
func (f *flooding) choosePlanes() {
	for k := range bits.Len(uint(f.Level)) {
		// A tile holds two planes, so it is first needed at a power of four.
		rows := f.record[k/2].rows
		if k%2 == 0 && f.Level == 1<<k {
			clear(rows)
		}
		if f.Level>>k&1 != 0 {
			half, odd := rows[0].Halves()
			if k%2 == 1 {
				half = odd
			}
			f.Taken.Halves[f.Taken.Planes] = half
			f.Taken.Planes++
		}
	}
}

// TooDeep reports whether a flood must not take another level.
func (t *Table) TooDeep(first int) bool { return t.floods[first].Level == kernel.DeepestLevel }

func (t *Table) seedFlood(f *flooding, first int) {
	clear(f.room[0].rows)
	f.seeded = true
	for _, sums := range f.Sums {
		clear(sums.Counts)
		clear(sums.Longest)
	}
	for bit, target := range t.floodTargets(first) {
		if row := t.index.rowOf(target); t.index.owns(row) {
			f.Plant(row, bit)
		}
	}
}

func (t *Table) floodTargets(first int) []graph.Vertex {
	rest := t.config.Targets[first*MostLanes:]
	return rest[:min(len(rest), FloodTiles*MostLanes)]
}

// Ground turns a recorded flood's planes into distances. Unless the flood has
// run its course, its tiles are left to be relaxed.
func (t *Table) Ground(first int, complete bool) Work {
	f := t.floods[first]
	planes, rows := bits.Len(uint(f.Level)), new([FloodTiles]*kernel.Row)
	seen := flood.Wide(f.Seen)
	for row := range seen {
		for i, tile := range f.record {
			rows[i] = &tile.rows[row]
		}
		t.bitOps.Expand(rows, &seen[row], planes)
	}
	for _, tile := range f.record {
		tile.blank, tile.longest = false, float64(f.Level)
		if !complete {
			copy(tile.dirty, f.Frontier)
		}
	}
	return Work(FloodTiles*len(t.index.own)) * foldWork
}

// EndFlood frees a flood's room. With sum, it first adds an unrecorded flood to the dropped tiles.
func (t *Table) EndFlood(first int, sum bool) {
	f := t.floods[first]
	if sum {
		t.sumFlood(f, first)
	}
	for _, tile := range f.room {
		t.pool.give(tile)
	}
	delete(t.floods, first)
}

func (t *Table) sumFlood(f *flooding, first int) {
	stratum, targets := t.stratum(first), len(t.floodTargets(first))
	t.dropped.targets[stratum] += targets
	t.dropped.tiles[stratum]++
	tallies, weight := t.dropped.of(stratum, len(t.index.own)), 1/float64(targets)
	var r tally.Tally
	for rank, row := range t.index.own {
		f.Sums[0].Unpack(row, &r)
		setMoments(&r, stratum, weight)
		tallies[rank].add(&r)
	}
}

// floodRecordBytes is the size of a flood's row on its way to another worker: its vertex, then its Bits.
const floodRecordBytes = 4 + bitsBytes

func (f *flooding) appendRows(buf []byte, x *index, worker, from int) (_ []byte, next int) {
	for row := range f.sending.Common(x.exports[worker], from) {
		at := len(buf)
		if at+floodRecordBytes > cap(buf) {
			return buf, int(row)
		}
		buf = buf[:at+floodRecordBytes]
		binary.LittleEndian.PutUint32(buf[at:], uint32(x.vertex[row]))
		*(*[bitsBytes]byte)(buf[at+4:]) = *(*[bitsBytes]byte)(unsafe.Pointer(&flood.Wide(f.Seen)[row]))
	}
	return buf, -1
}

func (t *Table) receiveFlood(f *flooding, records []byte) error {
	if len(records)%floodRecordBytes != 0 {
		return fmt.Errorf("%d bytes are not a whole number of rows of bits", len(records))
	}
	for ; len(records) > 0; records = records[floodRecordBytes:] {
		row, err := t.index.ghostIn(records)
		if err != nil {
			return err
		}
		*(*[bitsBytes]byte)(unsafe.Pointer(&flood.Wide(f.Next)[row])) = [bitsBytes]byte(records[4:])
		f.Grown.Add(row)
	}
	f.CommitLate()
	return nil
}
