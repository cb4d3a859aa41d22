package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// avx512 may use the extensions F, BW, DQ, VL, VBMI2 and VPOPCNTDQ, and BMI2. Package kernel checks for those.
type avx512 struct{}

var avx512Vocabulary = vocabulary{
	suffix: "AVX512", vectorBytes: zmmBytes, vector: build.ZMM,
	move:   func(from, to operand.Op) { build.VMOVDQU64(from, to) },
	andNot: build.VPANDNQ, or: build.VPORQ, xor: build.VPXORQ,
}

// Predicates that VPCMP and VCMPPD share.
const lessOrEqual, notEqual operand.U8 = 2, 4

// masked names the instructions of each lane width that write or read a mask register.
var masked = map[int]struct {
	compare, blend instruction
	toVector       func(k, v operand.Op)
}{
	8:  {build.VPCMPUB, build.VPBLENDMB, build.VPMOVM2B},
	16: {build.VPCMPUW, build.VPBLENDMW, build.VPMOVM2W},
	32: {build.VPCMPUD, build.VPBLENDMD, build.VPMOVM2D},
	64: {build.VCMPPD, build.VPBLENDMQ, build.VPMOVM2Q},
}

// compare marks the lanes where a stands in a relation to b.
func compare(op instruction, a reg.VecVirtual, relation operand.U8, b operand.Op) marks {
	k := build.K()
	op(relation, b, a, k)
	return k
}

// toMask moves 64 bits from memory or a general register into a mask register.
func toMask(from operand.Op) marks {
	k := build.K()
	build.KMOVQ(from, k)
	return k
}

func fromMask(k marks) reg.GPVirtual {
	word := build.GP64()
	build.KMOVQ(k, word)
	return word
}

// zero declares no inputs. With build.VPXORQ, avo would reserve the register from the start of the function.
func (avx512) zero() reg.VecVirtual {
	v := build.ZMM()
	build.Instruction(&ir.Instruction{Opcode: "VPXORQ", Operands: []operand.Op{v, v, v}, Outputs: []operand.Op{v}, ISA: []string{"AVX512F"}})
	return v
}

func (avx512) infinity(l lane) reg.VecVirtual {
	switch l.bits {
	case 32:
		return repeat(math.MaxInt32<<32 | math.MaxInt32)
	case 64:
		return constant(math.Inf(1))
	}
	return repeat(math.MaxUint64)
}

func (avx512) equal(l lane, a, b reg.VecVirtual) marks {
	k := build.K()
	l.equal(b, a, k)
	return k
}

func (avx512) atMost(l lane, a, b reg.VecVirtual) marks {
	return compare(masked[l.bits].compare, a, lessOrEqual, b)
}

func (avx512) without(m, others marks) marks {
	k := build.K()
	build.KANDNQ(m, others, k)
	return k
}

// markedBytes takes wider lanes through a vector, since their masks have only one bit for each.
func (avx512) markedBytes(l lane, m marks) reg.GPVirtual {
	if l.bits == 8 {
		return fromMask(m)
	}
	v, bytes := build.ZMM(), build.K()
	masked[l.bits].toVector(m, v)
	build.VPMOVB2M(v, bytes)
	return fromMask(bytes)
}

func (avx512) erase(l lane, v reg.VecVirtual, m marks, to reg.VecVirtual) {
	masked[l.bits].blend(isa.zero(), v, m, to)
}

func (avx512) test(v reg.VecVirtual) {
	k := build.K()
	build.VPTESTMD(v, v, k)
	build.KORTESTW(k, k)
}

func (avx512) difference(v, old reg.VecVirtual) reg.Register {
	return compare(build.VPCMPUD, v, notEqual, old)
}

func (avx512) testDifferences(differences []reg.Register) {
	build.KORTESTW(differences[0], differences[1])
}

func (avx512) differing(r vectors, at operand.Mem) reg.GPVirtual {
	low, high := compare(build.VPCMPUW, r[0], notEqual, at), compare(build.VPCMPUW, r[1], notEqual, nth(at, 1))
	build.KUNPCKDQ(low, high, low)
	return fromMask(low)
}

func (a avx512) countEqual(r vectors, value, nothing, minusOne reg.VecVirtual) reg.VecVirtual {
	counts := build.ZMM()
	build.VPSUBB_Z(minusOne, nothing, a.equal(byteLane, r[0], value), counts)
	build.VPSUBB(minusOne, counts, a.equal(byteLane, r[1], value), counts)
	return apply(ternary(build.VPSADBW), counts, nothing)
}

func (avx512) bitCounter() func(vectors) reg.VecVirtual {
	return func(b vectors) reg.VecVirtual {
		counts := build.ZMM()
		build.VPOPCNTQ(b[0], counts)
		return narrow(build.VPADDQ, counts)
	}
}

func (avx512) swap(v reg.VecVirtual, bytes int) reg.VecVirtual {
	if bytes < ymmBytes {
		return swapWithinYMM(v, bytes)
	}
	swapped := build.ZMM()
	build.VSHUFF64X2(operand.U8(swapHalves), v, v, swapped)
	return swapped
}

// expand uses each word of a plane as the mask under which that plane's bit is added. All four rows
// fit in registers, so none is written until every plane has been read.
func (avx512) expand() {
	rows, seen, planes := pointer("rows"), pointer("seen"), build.Load(build.Param("planes"), build.GP64())
	// What was not seen starts at infinity, where the saturating sums leave it.
	lanes := make(vectors, bitTiles*rowBytes/zmmBytes)
	for i := range lanes {
		unseen := toMask(seen.Offset(8 * i))
		build.KNOTQ(unseen, unseen)
		lanes[i] = build.ZMM()
		build.VPMOVM2B(unseen, lanes[i])
	}

	bit, plane := repeat(0x0101010101010101), counter()
	build.Label("plane")
	build.CMPQ(plane, planes)
	build.JGE(operand.LabelRef("done"))
	row, half := build.GP64(), operand.Mem{Base: build.GP64()}
	build.MOVQ(plane, row)
	build.SHRQ(operand.U8(1), row)
	build.MOVQ(plane, half.Base)
	build.ANDQ(operand.U8(1), half.Base)
	build.SHLQ(operand.U8(bitsShift), half.Base)
	build.ADDQ(rows.Idx(row, 8), half.Base)
	for i, v := range lanes {
		build.VPADDUSB(bit, v, toMask(half.Offset(8*i)), v)
	}
	build.VPADDB(bit, bit, bit)
	build.INCQ(plane)
	build.JMP(operand.LabelRef("plane"))

	build.Label("done")
	const perRow = rowBytes / zmmBytes
	for i := range bitTiles {
		tile := operand.Mem{Base: build.GP64()}
		build.MOVQ(rows.Offset(8*i), tile.Base)
		lanes[i*perRow:][:perRow].store(tile)
	}
	end()
}

// forHalves calls move for each vector of the parameter row, and steps through packed. The mask selected
// has the vector's pairs, and front has as many from the first on: a whole vector would overrun kernel.PatchSlack.
func forHalves(packed operand.Mem, move func(half operand.Mem, selected, front marks)) {
	row, pairs, ones := pointer("row"), build.GP64(), build.GP64()
	build.Load(build.Param("pairs"), pairs)
	build.MOVQ(operand.I32(-1), ones)
	for i := range rowBytes / zmmBytes {
		if i > 0 {
			build.SHRQ(operand.U8(zmmBytes/2), pairs)
		}
		count, front := build.GP64(), build.GP64()
		build.POPCNTL(pairs.As32(), count.As32())
		build.BZHIQ(count, ones, front)
		move(nth(row, i), toMask(pairs), toMask(front))
		build.LEAQ(packed.Idx(count, 2), packed.Base)
	}
	end()
}

// pack compresses within a register, because Zen 4 runs the form that writes to memory as slow microcode.
func (avx512) pack() {
	to := pointer("to")
	forHalves(to, func(half operand.Mem, selected, front marks) {
		v := build.ZMM()
		build.VMOVDQU64(half, v)
		build.VPCOMPRESSW(v, selected, v)
		build.VMOVDQU16(v, front, to)
	})
}

func (avx512) unpack() {
	from := pointer("from")
	forHalves(from, func(half operand.Mem, selected, front marks) {
		packed, v := build.ZMM(), build.ZMM()
		build.VMOVDQU16_Z(from, front, packed)
		build.VMOVDQU64(half, v)
		build.VPEXPANDW(packed, selected, v)
		build.VMOVDQU64(v, half)
	})
}
