package kernel

import (
	"math/bits"
	"unsafe"
)

// BitTiles is how many tiles of 8-bit lanes have their targets in one Bits.
const BitTiles = 4

// Bits has one bit for each target of BitTiles tiles. It is half a Row, and one cache line.
type Bits [BitTiles * RowBytes / 64]uint64

// Halves returns the memory of a row as two Bits.
func (r *Row) Halves() (low, high *Bits) { return (*Bits)(r[:len(r)/2]), (*Bits)(r[len(r)/2:]) }

// Counts is a row's sums over the levels of a flood, each as a multiple of its Level.Factors.
type Counts [4]uint64

// Level is what Commit does with the targets that a row sees first. The assembly depends on its layout.
type Level struct {
	// Alive collects them.
	Alive Bits
	// Their number times each factor, which is below 2³², is added to the row's Counts.
	Factors Counts
	// They are added to the row's half of each of the first Planes planes.
	Planes int
	// Halves has, for each plane, the half of row 0 in an array of Rows.
	Halves [8]*Bits
}

// BitOps holds the operations on Bits. As with Set, indexes are not checked.
type BitOps struct {
	// Gather sets next[r] to the union of seen[r] and of seen[h] for each h in
	// heads[starts[r]:starts[r+1]], and sets r's bit in grown if that adds anything. It skips
	// each r whose seen[r] includes alive. The array beneath heads goes on for Lookahead more elements.
	Gather func(seen, next []Bits, starts, heads []uint32, alive *Bits, grown []uint64)
	// Scatter adds from to next[a.Row] for each arc, and sets that row's bit in grown.
	Scatter func(next []Bits, from *Bits, arcs []Arc, grown []uint64)
	// Commit empties grown. For each row in it that has bits in next that it lacks in seen, it
	// adds those to seen, deals with them as level says, and sets the row's bit in frontier.
	// With no counts, nothing is counted.
	Commit func(seen, next []Bits, grown, frontier []uint64, counts []Counts, level *Level)
	// Expand turns bit planes into 8-bit lanes, in place. On entry, half k%2 of rows[k/2] has bit k of
	// each target's distance, for k below planes. On return rows[i] has the distances of the
	// targets of tile i, with infinity for those that are not in seen.
	Expand func(rows *[BitTiles]*Row, seen *Bits, planes int)
}

// ForBits returns the fastest operations that this processor has.
func ForBits() BitOps {
	if ops, ok := vectorBits(); ok {
		return ops
	}
	return portableBits
}

var portableBits = BitOps{Gather: portableGather, Scatter: portableScatter, Commit: portableCommit, Expand: portableExpand}

// Add includes the bits of other.
func (b *Bits) Add(other *Bits) {
	for i, word := range other {
		b[i] |= word
	}
}

func portableGather(seen, next []Bits, starts, heads []uint32, alive *Bits, grown []uint64) {
	for row := range len(starts) - 1 {
		union := seen[row]
		if union.Add(alive); union == seen[row] {
			continue
		}
		union = seen[row]
		for _, head := range heads[starts[row]:starts[row+1]] {
			union.Add(&seen[head])
		}
		if union != seen[row] {
			next[row] = union
			grown[row/64] |= 1 << (row % 64)
		}
	}
}

func portableScatter(next []Bits, from *Bits, arcs []Arc, grown []uint64) {
	for _, arc := range arcs {
		next[arc.Row].Add(from)
		grown[arc.Row/64] |= 1 << (arc.Row % 64)
	}
}

func portableCommit(seen, next []Bits, grown, frontier []uint64, counts []Counts, level *Level) {
	for w := range grown {
		for ; grown[w] != 0; grown[w] &= grown[w] - 1 {
			row, count := w*64+bits.TrailingZeros64(grown[w]), 0
			fresh := next[row]
			for i := range fresh {
				fresh[i] &^= seen[row][i]
				count += bits.OnesCount64(fresh[i])
			}
			if count == 0 {
				continue
			}
			frontier[w] |= 1 << (row % 64)
			seen[row].Add(&fresh)
			level.Alive.Add(&fresh)
			for _, half := range level.Halves[:level.Planes] {
				(*Bits)(unsafe.Add(unsafe.Pointer(half), row*RowBytes)).Add(&fresh)
			}
			for i := 0; len(counts) > 0 && i < len(level.Factors); i++ {
				counts[row][i] += uint64(count) * level.Factors[i]
			}
		}
	}
}

// ByteMasks turns each bit of its index into a byte of ones.
var ByteMasks = func() (masks [256]uint64) {
	for i := range masks {
		for bit := range 8 {
			masks[i] |= uint64(i>>bit&1) * 0xff << (8 * bit)
		}
	}
	return masks
}()

func portableExpand(rows *[BitTiles]*Row, seen *Bits, planes int) {
	var saved [2 * BitTiles]Bits
	for i, row := range rows {
		low, high := row.Halves()
		saved[2*i], saved[2*i+1] = *low, *high
	}
	for octet := range 8 * len(seen) {
		w, shift := octet/8, octet%8*8
		word := ^ByteMasks[uint8(seen[w]>>shift)]
		for k := range planes {
			word |= ByteMasks[uint8(saved[k][w]>>shift)] & (0x0101010101010101 << k)
		}
		rows[octet/len(Row{})][octet%len(Row{})] = word
	}
}
