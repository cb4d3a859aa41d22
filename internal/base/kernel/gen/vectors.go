package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Sizes of the vector registers.
const xmmBytes, ymmBytes, zmmBytes = 16, 32, 64

// Orders of the four quarters of a vector.
const swapHalves, swapNeighbours = 0b01_00_11_10, 0b10_11_00_01

type instruction func(...operand.Op)

type vector = reg.VecVirtual

// ternary adapts an instruction that avo declares with exactly three operands.
func ternary(op func(a, b, c operand.Op)) instruction {
	return func(operands ...operand.Op) { op(operands[0], operands[1], operands[2]) }
}

// apply returns op(a, b) in a new register of a's size; Go's assembler takes b first.
func apply(op instruction, a reg.VecVirtual, b operand.Op) reg.VecVirtual {
	result := build.YMM()
	if a.Size() == zmmBytes {
		result = build.ZMM()
	}
	op(b, a, result)
	return result
}

// vectors is a row or a kernel.Bits in registers.
type vectors []reg.VecVirtual

// nth returns the place of vector i in memory that begins at at.
func nth(at operand.Mem, i int) operand.Mem { return at.Offset(i * isa.vectorBytes) }

func load(at operand.Mem, bytes int) vectors {
	r := make(vectors, bytes/isa.vectorBytes)
	for i := range r {
		r[i] = isa.vector()
		isa.move(nth(at, i), r[i])
	}
	return r
}

func loadRow(at operand.Mem) vectors { return load(at, rowBytes) }

func loadBits(at operand.Mem) vectors { return load(at, bitsBytes) }

func (r vectors) store(at operand.Mem) {
	for i := range r {
		isa.move(r[i], nth(at, i))
	}
}

// each returns f of every vector.
func (r vectors) each(f func(i int, v reg.VecVirtual) reg.VecVirtual) vectors {
	results := make(vectors, len(r))
	for i, v := range r {
		results[i] = f(i, v)
	}
	return results
}

// tree joins the vectors in pairs, which keeps the chain of dependent instructions short.
// A single vector is returned as it is, and not as a copy.
func (r vectors) tree(join func(a, b reg.VecVirtual) reg.VecVirtual) reg.VecVirtual {
	if len(r) == 1 {
		return r[0]
	}
	return join(r[:len(r)/2].tree(join), r[len(r)/2:].tree(join))
}

// combine is tree for one instruction.
func (r vectors) combine(op instruction) reg.VecVirtual {
	return r.tree(func(a, b reg.VecVirtual) reg.VecVirtual { return apply(op, a, b) })
}

// narrow returns v in a YMM register. If it is wider, op joins its halves.
func narrow(op instruction, v reg.VecVirtual) reg.VecVirtual {
	if v.Size() == ymmBytes {
		return v
	}
	return apply(op, upperHalf(v), v.AsY())
}

// upperHalf returns that of a ZMM register.
func upperHalf(v vector) vector {
	half := build.YMM()
	build.VEXTRACTI64X4(operand.U8(1), v, half)
	return half
}

// reduce combines the lanes of v, each bits wide, into the lowest. It may overwrite v.
func reduce(op instruction, v reg.VecVirtual, bits int) reg.Register {
	v = narrow(op, v)
	x, shifted := v.AsX(), build.XMM()
	build.VEXTRACTI128(operand.U8(1), v, shifted)
	op(shifted, x, x)
	for bytes := 8; bytes*8 >= bits; bytes /= 2 {
		build.VPSRLDQ(operand.U8(bytes), x, shifted)
		op(shifted, x, x)
	}
	return x
}

// repeat returns a vector with word in each 64-bit lane.
func repeat(word uint64) reg.VecVirtual {
	bits, v := build.GP64(), isa.vector()
	build.MOVQ(operand.U64(word), bits)
	build.VMOVQ(bits, v.AsX())
	build.VPBROADCASTQ(v.AsX(), v)
	return v
}

// lowHalf returns the register that is the lower half of v.
func lowHalf(v reg.VecVirtual) reg.Register {
	if v.Size() == zmmBytes {
		return v.AsY()
	}
	return v.AsX()
}

// swapWithinYMM is idioms.swap for blocks of 8 or 16 bytes.
func swapWithinYMM(v reg.VecVirtual, bytes int) reg.VecVirtual {
	if bytes == xmmBytes {
		return apply(build.VPERMPD, v, operand.U8(swapHalves))
	}
	return apply(build.VPERMPD, v, operand.U8(swapNeighbours))
}
