package kernel

import (
	"encoding/binary"
	"math/bits"
	"unsafe"
)

// Pairs selects bytes of a row two at a time: bit i stands for bytes 2i and 2i+1.
type Pairs = uint64

// AllPairs selects a whole row.
const AllPairs = ^Pairs(0)

// PatchSlack is how many bytes past the selected ones Pack may write and Unpack may read.
const PatchSlack = 16

// PatchBytes returns how many bytes are selected.
func PatchBytes(pairs Pairs) int { return 2 * bits.OnesCount64(pairs) }

// PatchOps moves the selected bytes of a row to and from a message. Lengths are not checked.
type PatchOps struct {
	Pack   func(to *byte, row *Row, pairs Pairs)
	Unpack func(row *Row, from *byte, pairs Pairs)
}

// ForPatches returns the fastest operations that this processor has.
func ForPatches() PatchOps {
	if ops, ok := vectorPatches(); ok {
		return ops
	}
	return portablePatches
}

var portablePatches = PatchOps{Pack: portablePack, Unpack: portableUnpack}

func portablePack(to *byte, row *Row, pairs Pairs) {
	for packed := unsafe.Slice(to, PatchBytes(pairs)); pairs != 0; packed, pairs = packed[2:], pairs&(pairs-1) {
		binary.NativeEndian.PutUint16(packed, Lanes[uint16](row)[bits.TrailingZeros64(pairs)])
	}
}

func portableUnpack(row *Row, from *byte, pairs Pairs) {
	for packed := unsafe.Slice(from, PatchBytes(pairs)); pairs != 0; packed, pairs = packed[2:], pairs&(pairs-1) {
		Lanes[uint16](row)[bits.TrailingZeros64(pairs)] = binary.NativeEndian.Uint16(packed)
	}
}

// differing returns the pairs in which two rows differ.
func differing(a, b *Row) (pairs Pairs) {
	for i, pair := range Lanes[uint16](a) {
		if pair != Lanes[uint16](b)[i] {
			pairs |= 1 << i
		}
	}
	return pairs
}
