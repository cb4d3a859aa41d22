package kernel

// BitTiles is how many tiles of 8-bit lanes have their targets in one Bits.
const BitTiles = 4

// Bits has one bit for each target of BitTiles tiles. It is half a Row, and one cache line.
type Bits [BitTiles * RowBytes / 64]uint64

// Halves returns the memory of a row as two Bits.
func (r *Row) Halves() (low, high *Bits) { return (*Bits)(r[:len(r)/2]), (*Bits)(r[len(r)/2:]) }

// BitOps holds the operations on Bits. As with Set, indexes are not checked.
type BitOps struct {
	// Gather sets next[r] to the union of seen[r] and of seen[h] for each h in
	// heads[starts[r]:starts[r+1]], and sets r's bit in grown if that adds anything. It skips
	// each r whose seen[r] includes alive. The array beneath heads goes on for Lookahead more elements.
	Gather func(seen, next []Bits, starts, heads []uint32, alive *Bits, grown []uint64)
	// Scatter adds from to next[a.Row] for each arc, and sets that row's bit in grown.
	Scatter func(next []Bits, from *Bits, arcs []Arc, grown []uint64)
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

var portableBits = BitOps{Gather: portableGather, Scatter: portableScatter, Expand: portableExpand}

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
	var bits [2 * BitTiles]Bits
	for i, row := range rows {
		low, high := row.Halves()
		bits[2*i], bits[2*i+1] = *low, *high
	}
	for octet := range 8 * len(seen) {
		w, shift := octet/8, octet%8*8
		word := ^ByteMasks[uint8(seen[w]>>shift)]
		for k := range planes {
			word |= ByteMasks[uint8(bits[k][w]>>shift)] & (0x0101010101010101 << k)
		}
		rows[octet/len(Row{})][octet%len(Row{})] = word
	}
}
