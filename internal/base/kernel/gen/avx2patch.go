package main

import (
	"encoding/binary"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const chunkBytes = 16 // a chunk has eight pairs, and so one byte of a kernel.Pairs

// shuffles defines a VPSHUFB control for each selection of a chunk's pairs. It moves them
// to the front, or with spread back to their places, where the others have their top bit set.
func shuffles(name string, spread bool) operand.Mem {
	table := build.GLOBL(name, build.RODATA|build.NOPTR)
	for selection := range 256 {
		var control [chunkBytes]byte
		packed := byte(0)
		for place := range byte(chunkBytes) {
			switch selected := selection>>(place/2)&1 != 0; {
			case selected && spread:
				control[place], packed = packed, packed+1
			case selected:
				control[packed], packed = place, packed+1
			case spread:
				control[place] = 0x80
			}
		}
		for at := 0; at < chunkBytes; at += 8 {
			build.DATA(selection*chunkBytes+at, operand.U64(binary.LittleEndian.Uint64(control[at:])))
		}
	}
	base := build.GP64()
	build.LEAQ(table, base)
	return operand.Mem{Base: base}
}

// forChunks calls move for each chunk of the parameter row, and steps through packed.
func forChunks(table, packed operand.Mem, move func(chunk operand.Mem, control reg.VecVirtual)) {
	row, pairs := pointer("row"), build.Load(build.Param("pairs"), build.GP64())
	for at := 0; at < rowBytes; at += chunkBytes {
		selection, count, control := build.GP64(), build.GP64(), build.XMM()
		build.MOVBLZX(pairs.(reg.GPVirtual).As8(), selection.As32())
		build.SHRQ(operand.U8(8), pairs)
		build.POPCNTL(selection.As32(), count.As32())
		build.ADDL(selection.As32(), selection.As32())
		build.VMOVDQU(table.Idx(selection, 8), control)
		move(row.Offset(at), control)
		build.LEAQ(packed.Idx(count, 2), packed.Base)
	}
	build.RET()
}

func (avx2) pack() {
	to := pointer("to")
	forChunks(shuffles("packers", false), to, func(chunk operand.Mem, control reg.VecVirtual) {
		x := build.XMM()
		build.VMOVDQU(chunk, x)
		build.VPSHUFB(control, x, x)
		build.VMOVDQU(x, to)
	})
}

func (avx2) unpack() {
	from := pointer("from")
	forChunks(shuffles("unpackers", true), from, func(chunk operand.Mem, control reg.VecVirtual) {
		x := build.XMM()
		build.VMOVDQU(from, x)
		build.VPSHUFB(control, x, x)
		build.VPBLENDVB(control, chunk, x, x)
		build.VMOVDQU(x, chunk)
	})
}
