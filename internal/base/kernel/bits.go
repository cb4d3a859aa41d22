package kernel

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/tidegraph/tidegraph/internal/base/rowset"
	"github.com/tidegraph/tidegraph/internal/base/tally"
)

// BitTiles is how many tiles of 8-bit lanes have their targets in one Bits.
const BitTiles = 4

// Bits has one bit for each target of BitTiles tiles. It is half a Row, and one cache line.
type Bits [BitTiles * RowBytes / 64]uint64

// Halves returns the memory of a row as two Bits.
func (r *Row) Halves() (low, high *Bits) { return (*Bits)(r[:len(r)/2]), (*Bits)(r[len(r)/2:]) }

// Counts is a row's sums over the levels of a flood, each as a multiple of its Level.Factors.
type Counts [4]uint64

// DeepestLevel is the last that a flood may take. It leaves an 8-bit lane room for one more arc below infinity.
const DeepestLevel = math.MaxUint8 - 2

// ScatterCost is what an arc costs in Scatter, in arcs of Gather (suite closeness).
const ScatterCost = 4

// GatherLookahead is how many heads past a row's last Gather may read, to prefetch their Bits. It spends so little
// on each that Lookahead would not cover the wait for memory. On R-MAT 20 twice as many gain nothing more.
const GatherLookahead = 32

// Factors returns what one target at a level adds to Counts. The first two are the float64
// 1/level exactly, as multiples of 2⁻³⁰ and 2⁻⁶⁰. The third holds reached in its
// low 16 bits and farness above them, and the last is the square.
func Factors(level int) Counts {
	var fixed uint64
	if level > 0 {
		fixed = uint64(math.Ldexp(1/float64(level), 60))
	}
	return Counts{fixed >> 30, fixed & (1<<30 - 1), uint64(1 + level<<16), uint64(level * level)}
}

// Add includes some targets of a level with the given Factors. Counts hold fewer than 2¹⁶ targets.
func (c *Counts) Add(targets int, factors *Counts) {
	n := uint64(targets)
	c[0], c[1], c[2], c[3] = c[0]+n*factors[0], c[1]+n*factors[1], c[2]+n*factors[2], c[3]+n*factors[3]
}

// Unpack gives the sums as Set.Fold would, and their squares. Longest is the last level that added to them.
func (c *Counts) Unpack(longest uint8, out *Tally) {
	out.Farness[0], out.Farness[1] = float64(int64(c[2]>>16)), 0
	out.Harmonic[0], out.Harmonic[1] = float64(int64(c[0]))*0x1p-30, float64(int64(c[1]))*0x1p-60
	out.Longest = float64(longest)
	out.Reached = int64(uint16(c[2]))
	out.Moments[tally.Squares] = float64(int64(c[3]))
}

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
	// r's span of heads, and sets r's bit in grown if that adds anything. It skips
	// each r whose seen[r] includes alive, which must have all that any r may gain. The array beneath heads goes on for GatherLookahead more elements.
	Gather func(seen, next []Bits, spans []Span, heads []uint32, alive *Bits, grown []uint64)
	// Scatter adds from to next[r] for each r in tails, and sets that row's bit in grown.
	Scatter func(next []Bits, from *Bits, tails []uint32, grown []uint64)
	// Commit empties grown. For each row in it that has bits in next that it lacks in seen, it
	// adds those to seen, deals with them as level says, and sets the row's bit in frontier.
	// With no counts, nothing is counted.
	Commit func(seen, next []Bits, grown, frontier []uint64, counts []Counts, level *Level)
	// Count adds one to a number for each bit that a row in the bitset rows has in next and lacks in seen.
	// There is a number for each lane, whose digit k is in digits[k]. There must be enough digits.
	Count func(seen, next []Bits, rows []uint64, digits []Bits)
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

var portableBits = BitOps{Gather: portableGather, Scatter: portableScatter, Commit: portableCommit, Count: portableCount, Expand: portableExpand}

// Add includes the bits of other.
func (b *Bits) Add(other *Bits) {
	for i, word := range other {
		b[i] |= word
	}
}

func portableGather(seen, next []Bits, spans []Span, heads []uint32, alive *Bits, grown []uint64) {
	for row, span := range spans {
		union := seen[row]
		if union.Add(alive); union == seen[row] {
			continue
		}
		union = seen[row]
		for _, head := range heads[span.Start:][:span.Count] {
			union.Add(&seen[head])
		}
		if union != seen[row] {
			next[row] = union
			grown[row/64] |= 1 << (row % 64)
		}
	}
}

func portableScatter(next []Bits, from *Bits, tails []uint32, grown []uint64) {
	for _, row := range tails {
		next[row].Add(from)
		grown[row/64] |= 1 << (row % 64)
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
			if len(counts) > 0 {
				counts[row].Add(count, &level.Factors)
			}
		}
	}
}

func portableCount(seen, next []Bits, rows []uint64, digits []Bits) {
	for row := range rowset.Set(rows).All() {
		for w := range next[row] {
			carry := next[row][w] &^ seen[row][w]
			for k := 0; carry != 0; k++ {
				digits[k][w] ^= carry
				carry &^= digits[k][w]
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
