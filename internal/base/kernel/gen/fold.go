package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Offsets in a kernel.Tally.
const (
	farnessAt  = 0
	harmonicAt = 16
	longestAt  = 32
	reachedAt  = 40
)

// splitter is the constant of that name in the portable kernels.
const splitter = 1536

// fineAt is the offset of the fine parts in the table of reciprocals.
const fineAt = 8 << 8

func (l lane) raise() {
	l.begin("raise", "func(rows []Row, longest *Row)")
	rows, at, infinity := elements("rows"), pointer("longest"), isa.infinity(l)
	left := build.Load(build.Param("rows").Len(), build.GP64())
	longest := loadRow(at)
	build.Label("loop")
	build.DECQ(left)
	build.JS(operand.LabelRef("done"))
	for i, v := range loadRow(rows) {
		finite := isa.vector()
		isa.erase(l, v, isa.equal(l, v, infinity), finite)
		l.max(finite, longest[i], longest[i])
	}
	build.ADDQ(operand.U32(rowBytes), rows.Base)
	build.JMP(operand.LabelRef("loop"))
	build.Label("done")
	longest.store(at)
	end()
}

func (l lane) least() {
	l.begin("least", "func(row *Row) float64")
	least := reduce(l.min, loadRow(pointer("row")).combine(l.min), l.bits)
	if l.bits < 64 {
		least = toFloat(l.lowest(least))
	}
	build.VZEROUPPER()
	build.Store(least, build.ReturnIndex(0))
	build.RET()
}

// fold does what all widths share: it zeroes the infinite lanes, counts the others and finds the longest.
func (l lane) fold() {
	l.begin("fold", "func(row *Row, out *Tally)")
	entries, out, infinity := loadRow(pointer("row")), pointer("out"), isa.infinity(l)
	var least reg.GPVirtual
	if l.bits == 8 {
		least = l.lowest(reduce(l.min, entries.combine(l.min), l.bits))
	}
	reached := build.GP64()
	build.MOVQ(operand.U32(rowBytes), reached)
	for _, v := range entries {
		infinite := isa.equal(l, v, infinity)
		isa.erase(l, v, infinite, v)
		bytes := isa.markedBytes(l, infinite)
		build.POPCNTQ(bytes, bytes)
		build.SUBQ(bytes, reached)
	}
	if l.bits > 8 {
		build.SHRQ(operand.U8(math.Log2(float64(l.bits/8))), reached)
	}
	build.MOVQ(reached, out.Offset(reachedAt))
	longest := reduce(l.max, entries.combine(l.max), l.bits)
	if l.bits == 64 {
		build.VMOVSD(longest, out.Offset(longestAt))
		sumFloats(entries, out)
		end()
		return
	}
	most := l.lowest(longest)
	build.VMOVSD(toFloat(most), out.Offset(longestAt))
	build.MOVQ(operand.U32(0), out.Offset(farnessAt+8))
	if l.bits == 8 {
		sumBytes(entries, least, most, out)
	} else {
		l.sumIntegers(entries, out)
	}
	end()
}

func constant(value float64) reg.VecVirtual { return repeat(math.Float64bits(value)) }

// reciprocal returns 1/d, or 0 where d is 0.
func reciprocal(d, one, nothing reg.VecVirtual) reg.VecVirtual {
	zeros, inverse := isa.equal(floatLane, d, nothing), isa.vector()
	isa.erase(floatLane, apply(build.VDIVPD, one, d), zeros, inverse)
	return inverse
}

// sumBytes counts how often each value from least to most occurs, which beats dividing where the lanes of a row
// lie close together. Otherwise it looks each lane up. As a float64, the reciprocal of a byte
// is a multiple of 2⁻⁶⁰, so a table can hold it exactly as two integers: all coarse ones, and then all fine ones.
func sumBytes(entries vectors, least, most reg.GPVirtual, out operand.Mem) {
	table := build.GLOBL("reciprocals", build.RODATA|build.NOPTR)
	for i, shift := range []int{30, 0} {
		build.DATA(i*fineAt, operand.U64(0))
		for d := 1; d <= math.MaxUint8; d++ {
			part := uint64(math.Ldexp(1/float64(d), 60)) >> shift
			if shift == 0 {
				part &= 1<<30 - 1
			}
			build.DATA(i*fineAt+8*d, operand.U64(part))
		}
	}
	base := operand.Mem{Base: build.GP64()}
	build.LEAQ(table, base.Base)

	nothing := isa.zero()
	totals := entries.each(func(_ int, v reg.VecVirtual) reg.VecVirtual { return apply(ternary(build.VPSADBW), v, nothing) })
	storeSum(totals.combine(build.VPADDQ), 0, out.Offset(farnessAt))

	// Counting one value takes about as long as looking up two lanes for each vector of a row.
	spread := build.GP64()
	build.MOVQ(most, spread)
	build.SUBQ(least, spread)
	build.CMPQ(spread, operand.U8(rowBytes/(2*len(entries))))
	build.JLE(operand.LabelRef("count"))
	lookUp(entries, base, out)
	build.JMP(operand.LabelRef("summed"))

	build.Label("count")
	value, minusOne, coarse, fine := isa.vector(), isa.infinity(byteLane), isa.zero(), isa.zero()
	build.VMOVD(least.As32(), value.AsX())
	build.VPBROADCASTB(value.AsX(), value)
	build.Label("loop")
	counts := isa.countEqual(entries, value, nothing, minusOne)
	for i, sum := range []reg.VecVirtual{coarse, fine} {
		part := isa.vector()
		build.VPBROADCASTD(base.Idx(least, 8).Offset(i*fineAt), part)
		build.VPADDQ(apply(build.VPMULUDQ, counts, part), sum, sum)
	}
	build.VPSUBB(minusOne, value, value)
	build.INCQ(least)
	build.CMPQ(least, most)
	build.JBE(operand.LabelRef("loop"))
	storeSum(coarse, -30, out.Offset(harmonicAt))
	storeSum(fine, -60, out.Offset(harmonicAt+8))
	build.Label("summed")
}

// lookUp adds up the reciprocals of byte lanes from the table of sumBytes.
func lookUp(entries vectors, table, out operand.Mem) {
	const unrolled = 16
	finite, at, coarse, fine := build.AllocLocal(rowBytes), build.GP64(), build.GP64(), build.GP64()
	entries.store(finite)
	build.MOVQ(operand.U32(rowBytes-unrolled), at)
	build.XORQ(coarse, coarse)
	build.XORQ(fine, fine)
	build.Label("lanes")
	for i := range unrolled {
		d := build.GP64()
		build.MOVBQZX(finite.Idx(at, 1).Offset(i), d)
		build.ADDQ(table.Idx(d, 8), coarse)
		build.ADDQ(table.Idx(d, 8).Offset(fineAt), fine)
	}
	build.SUBQ(operand.U8(unrolled), at)
	build.JGE(operand.LabelRef("lanes"))
	storeScaled(coarse, -30, out.Offset(harmonicAt))
	storeScaled(fine, -60, out.Offset(harmonicAt+8))
}

// storeSum stores the total of the 64-bit integers of v, times 2 to the exponent, as a float64.
func storeSum(v reg.VecVirtual, exponent int, at operand.Mem) {
	total := build.GP64()
	build.VMOVQ(reduce(build.VPADDQ, v, 64), total)
	storeScaled(total, exponent, at)
}

func storeScaled(total reg.GPVirtual, exponent int, at operand.Mem) {
	x := toFloat(total)
	if exponent != 0 {
		build.VMULSD(constant(math.Ldexp(1, exponent)).AsX(), x, x)
	}
	build.VMOVSD(x, at)
}

// sumIntegers splits each reciprocal as the portable kernel does, so that no sum rounds.
func (l lane) sumIntegers(entries vectors, out operand.Mem) {
	finite := build.AllocLocal(rowBytes)
	entries.store(finite)
	one, split, nothing := constant(1), constant(splitter), isa.zero()
	farness, coarse, fine := isa.zero(), isa.zero(), isa.zero()
	for at := 0; at < rowBytes; at += isa.vectorBytes / 8 * l.bits / 8 {
		d := isa.vector()
		if l.bits == 16 {
			build.VPMOVZXWD(finite.Offset(at), lowHalf(d))
			build.VCVTDQ2PD(lowHalf(d), d)
		} else {
			build.VCVTDQ2PD(finite.Offset(at), d)
		}
		inverse := reciprocal(d, one, nothing)
		rounded := apply(build.VSUBPD, apply(build.VADDPD, inverse, split), split)
		build.VADDPD(d, farness, farness)
		build.VADDPD(rounded, coarse, coarse)
		build.VADDPD(apply(build.VSUBPD, inverse, rounded), fine, fine)
	}
	build.VMOVSD(reduce(build.VADDPD, farness, 64), out.Offset(farnessAt))
	build.VMOVSD(reduce(build.VADDPD, coarse, 64), out.Offset(harmonicAt))
	build.VMOVSD(reduce(build.VADDPD, fine, 64), out.Offset(harmonicAt+8))
}

func sumFloats(entries vectors, out operand.Mem) {
	one, nothing := constant(1), isa.zero()
	inverses := entries.each(func(_ int, d reg.VecVirtual) reg.VecVirtual { return reciprocal(d, one, nothing) })
	storeCompensated(entries, out.Offset(farnessAt))
	storeCompensated(inverses, out.Offset(harmonicAt))
}

// twoSum returns a + b, and adds the error of rounding it to errors.
func twoSum(a, b, errors vector) vector {
	total := apply(build.VADDPD, a, b)
	taken := apply(build.VSUBPD, total, a)
	lost := apply(build.VSUBPD, a, apply(build.VSUBPD, total, taken))
	build.VADDPD(apply(build.VADDPD, lost, apply(build.VSUBPD, b, taken)), errors, errors)
	return total
}

// storeCompensated stores the sum of all lanes, followed by the sum of its rounding errors.
func storeCompensated(r vectors, at operand.Mem) {
	errors := isa.zero()
	add := func(a, b vector) vector { return twoSum(a, b, errors) }
	sum := r.tree(add)
	for bytes := isa.vectorBytes / 2; bytes >= 8; bytes /= 2 {
		other, otherErrors := isa.swap(sum, bytes), isa.swap(errors, bytes)
		build.VADDPD(otherErrors, errors, errors)
		sum = add(sum, other)
	}
	build.VMOVSD(sum.AsX(), at)
	build.VMOVSD(errors.AsX(), at.Offset(8))
}
