package dvr

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

const (
	// FloodTiles is how many tiles a flood computes. Its first is a multiple of this.
	FloodTiles = kernel.BitTiles
	// FloodRoom is a flood's working memory, in tiles.
	FloodRoom = 2

	bitsBytes = kernel.RowBytes / 2
)

// flood is a breadth-first search from all targets of several tiles at once, with one
// bit for each target. It needs unit weights. All workers take one level in a round.
//
// The method is that of Then et al., "The More the Merrier: Efficient Multi-Source Graph Traversal".
type flood struct {
	level int // how far seen reaches; -1 before the first round
	// seen has the targets within level of each row. For own rows, next equals it between rounds.
	seen, next []kernel.Bits
	counts     []kernel.Counts // by row, unless recorded
	longest    []uint8         // by row, unless recorded: the last level at which it saw a target
	frontier   rowset.Set      // rows that saw a target at this level
	commit     kernel.Level    // its Alive has the targets that they saw
	sending    rowset.Set      // the own rows of frontier, apart from it so that rows can arrive meanwhile
	grown      rowset.Set      // empty between rounds
	room       [FloodRoom]*tile
	// record has the tiles of a recorded flood. Their rows hold bit planes, as Expand takes them.
	record []*tile
}

// CanFlood reports whether floods can compute tiles, and are likely to be faster.
func (c *Config) CanFlood() bool {
	return c.Shallow && c.Metric.LaneBits == int(kernel.Lane8) && c.Metric.Heaviest <= 1 && !c.Metric.HasZero
}

// CanFlood is Config.CanFlood for the table as it is now.
func (t *Table) CanFlood() bool { return t.config.CanFlood() }

// reinterpret returns the memory of rows as an array of a smaller type that has no pointers.
func reinterpret[T kernel.Bits | kernel.Counts | uint8](rows []kernel.Row, n int) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(rows))), n)
}

// StartFlood makes room for a flood. Only a recorded one yields tiles, and must have FloodTiles of them.
// The others yield just sums, and may end early with the last tile.
func (t *Table) StartFlood(first int, recorded bool) {
	if x := &t.index; x.heads.spans == nil {
		x.heads, x.tails = x.out.compact(), x.in.compact()
	}
	n, a, b := t.pool.rows, t.pool.take(), t.pool.take()
	both := reinterpret[kernel.Bits](a.rows, 2*n)
	f := &flood{level: -1, seen: both[:n], next: both[n:], frontier: a.dirty, sending: a.unsent, grown: b.dirty, room: [FloodRoom]*tile{a, b}}
	if recorded {
		for id := first; id < first+FloodTiles; id++ {
			t.Start(id)
		}
		f.record = slices.Clone(t.tiles[first : first+FloodTiles])
	} else {
		f.counts, f.longest = reinterpret[kernel.Counts](b.rows, n), reinterpret[uint8](b.rows, kernel.RowBytes*n)[(kernel.RowBytes-1)*n:]
	}
	t.floods[first] = f
}

// Flood takes the next level. It reports whether any own row saw a new target.
func (t *Table) Flood(first int) (work Work, busy bool) {
	f, x := t.floods[first], &t.index
	if f.level++; f.level == 0 {
		t.seedFlood(f, first)
		work = Work(len(x.vertex))
	} else {
		work = t.spread(f)
	}
	f.prepare()
	t.bitOps.Commit(f.seen, f.next, f.grown, f.frontier, f.counts, &f.commit)
	copy(f.sending, f.frontier)
	if f.record == nil {
		for row := range f.sending.All() {
			f.longest[row] = uint8(f.level)
		}
	}
	rows := f.sending.Count()
	return work + Work(rows), rows > 0
}

// prepare sets what is to be done with the targets seen at the present level.
func (f *flood) prepare() {
	f.commit = kernel.Level{Factors: kernel.Factors(f.level)}
	for k := 0; f.record != nil && f.level>>k != 0; k++ {
		// A tile holds two planes, so it is first needed at a power of four.
		rows := f.record[k/2].rows
		if k%2 == 0 && f.level == 1<<k {
			clear(rows)
		}
		if f.level>>k&1 != 0 {
			half, odd := rows[0].Halves()
			if k%2 == 1 {
				half = odd
			}
			f.commit.Halves[f.commit.Planes] = half
			f.commit.Planes++
		}
	}
}

// TooDeep reports whether a flood must not take another level.
func (t *Table) TooDeep(first int) bool { return t.floods[first].level == kernel.DeepestLevel }

func (t *Table) seedFlood(f *flood, first int) {
	clear(f.room[0].rows)
	clear(f.counts)
	clear(f.longest)
	for bit, target := range t.floodTargets(first) {
		if row := t.index.rowOf(target); t.index.owns(row) {
			f.next[row][bit/64] |= 1 << (bit % 64)
			f.grown.Add(row)
		}
	}
}

func (t *Table) floodTargets(first int) []graph.Vertex {
	rest := t.config.Targets[first*MostLanes:]
	return rest[:min(len(rest), FloodTiles*MostLanes)]
}

// spread moves the frontier's targets over one arc, into next and grown.
func (t *Table) spread(f *flood) Work {
	out, in, arcs := &t.index.heads, &t.index.tails, 0
	for w, word := range f.frontier {
		for ; word != 0 && arcs*kernel.ScatterCost < len(out.ends); word &= word - 1 {
			arcs += int(in.spans[w*64+bits.TrailingZeros64(word)].Count) + 1
		}
	}
	if arcs*kernel.ScatterCost >= len(out.ends) {
		clear(f.frontier)
		t.bitOps.Gather(f.seen, f.next, out.spans, out.ends, &f.commit.Alive, f.grown)
		return Work(len(out.ends) / kernel.ScatterCost)
	}
	for row := range f.frontier.Drain() {
		span := in.spans[row]
		t.bitOps.Scatter(f.next, &f.seen[row], in.ends[span.Start:][:span.Count], f.grown)
	}
	return Work(arcs)
}

// Ground turns a recorded flood's planes into distances. Unless the flood has
// run its course, its tiles are left to be relaxed.
func (t *Table) Ground(first int, complete bool) Work {
	f := t.floods[first]
	planes, rows := bits.Len(uint(f.level)), new([FloodTiles]*kernel.Row)
	for row := range f.seen {
		for i, tile := range f.record {
			rows[i] = &tile.rows[row]
		}
		t.bitOps.Expand(rows, &f.seen[row], planes)
	}
	for _, tile := range f.record {
		tile.blank, tile.longest = false, float64(f.level)
		if !complete {
			copy(tile.dirty, f.frontier)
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

func (t *Table) sumFlood(f *flood, first int) {
	stratum, targets := t.stratum(first), len(t.floodTargets(first))
	t.dropped.targets[stratum] += targets
	t.dropped.tiles[stratum]++
	tallies, weight := t.dropped.of(stratum, len(t.index.own)), 1/float64(targets)
	var r rowTally
	for rank, row := range t.index.own {
		c := &f.counts[row]
		c.Unpack(f.longest[row], &r.Partial)
		if stratum == sampled {
			r.drawnSingly(c.Squares())
		} else {
			r.drawnTogether(weight)
		}
		tallies[rank].add(&r)
	}
}

// floodRecordBytes is the size of a flood's row on its way to another worker: its vertex, then its Bits.
const floodRecordBytes = 4 + bitsBytes

func (f *flood) appendRows(buf []byte, x *index, worker, from int) (_ []byte, next int) {
	for row := range f.sending.Common(x.exports[worker], from) {
		at := len(buf)
		if at+floodRecordBytes > cap(buf) {
			return buf, int(row)
		}
		buf = buf[:at+floodRecordBytes]
		binary.LittleEndian.PutUint32(buf[at:], uint32(x.vertex[row]))
		*(*[bitsBytes]byte)(buf[at+4:]) = *(*[bitsBytes]byte)(unsafe.Pointer(&f.seen[row]))
	}
	return buf, -1
}

func (t *Table) receiveFlood(f *flood, records []byte) error {
	if len(records)%floodRecordBytes != 0 {
		return fmt.Errorf("%d bytes are not a whole number of rows of bits", len(records))
	}
	for ; len(records) > 0; records = records[floodRecordBytes:] {
		row, err := t.index.ghostIn(records)
		if err != nil {
			return err
		}
		*(*[bitsBytes]byte)(unsafe.Pointer(&f.next[row])) = [bitsBytes]byte(records[4:])
		f.grown.Add(row)
	}
	t.bitOps.Commit(f.seen, f.next, f.grown, f.frontier, nil, &f.commit)
	return nil
}
