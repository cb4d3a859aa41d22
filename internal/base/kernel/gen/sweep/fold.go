package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// The layout of lanes.Tally.
const highAt, lowAt, squaresAt, longestAt, reachedAt, tallyBytes = 0, 16, 32, 40, 48, 56

func (k kind) fold() {
	begin("fold"+k.name, "func(rows []Row, tallies []Tally)")
	at, tally, longest := elements("rows"), elements("tallies"), zero()
	repeat("row", build.Load(build.Param("rows").Len(), build.GP64()), func() {
		k.addRow(load(at), at, tally, longest)
		advance(at, rowBytes)
		advance(tally, tallyBytes)
	})
	end()
}

// addRow adds a row, which is both in registers and in memory, to a tally, and raises longest to its finite lanes.
// It overwrites the registers. Most rows have no lane that is infinite or zero, and need no masks.
func (k kind) addRow(r row, at, tally operand.Mem, longest vector) {
	top, odd := r.combine(k.max), build.GP32()
	build.VPMOVMSKB(apply(build.VORPD, apply(k.equal, top, k.infinite), apply(k.equal, r.combine(k.min), zero())), odd)
	build.TESTL(odd, odd)
	build.JNZ(operand.LabelRef("masked"))
	build.ADDQ(operand.U32(rowBytes/k.bytes), tally.Offset(reachedAt))
	k.addLongest(top, tally, longest)
	k.addSums(at, tally, false)
	build.JMP(operand.LabelRef("added"))

	build.Label("masked")
	finite, missing, reached := build.AllocLocal(rowBytes), zero(), build.GP64()
	for _, v := range r {
		infinite := apply(k.equal, v, k.infinite)
		build.VPANDN(v, infinite, v)
		build.VPADDD(infinite, missing, missing)
	}
	build.VMOVD(k.reduce(build.VPADDD, missing).AsX(), reached.As32())
	build.ADDL(operand.U32(rowBytes/k.bytes), reached.As32())
	build.JZ(operand.LabelRef("added"))
	build.ADDQ(reached, tally.Offset(reachedAt))
	r.store(finite)
	k.addLongest(r.combine(k.max), tally, longest)
	k.addSums(finite, tally, true)
	build.Label("added")
}

func (k kind) addLongest(top vector, tally operand.Mem, longest vector) {
	k.max(top, longest, longest)
	x := k.largest(top)
	build.VMAXSD(tally.Offset(longestAt), x, x)
	build.VMOVSD(x, tally.Offset(longestAt))
}

// addSums adds a row with no infinite lane to the sums of a tally.
func (k kind) addSums(at, tally operand.Mem, hasZeros bool) {
	one, farness, farnessLow, harmonic, harmonicLow, squares := fetch(ones), zero(), zero(), zero(), zero(), zero()
	if k.whole() {
		build.VMOVDQU(splitters, harmonic)
	}
	for offset := 0; offset < rowBytes; offset += 4 * k.bytes {
		d := build.YMM()
		if k.whole() {
			build.VCVTDQ2PD(at.Offset(offset), d)
		} else {
			build.VMOVDQU(at.Offset(offset), d)
		}
		inverse := apply(build.VDIVPD, one, d)
		if hasZeros {
			inverse = apply(andNot, apply(build.VPCMPEQQ, d, zero()), inverse)
		}
		build.VFMADD231PD(d, d, squares)
		if !k.whole() {
			farness, harmonic = twoSum(farness, d, farnessLow), twoSum(harmonic, inverse, harmonicLow)
			continue
		}
		// The splitter outweighs every term, so one subtraction finds what the sum took of it. A product
		// with one moves an addition to the multipliers, which have less to do.
		build.VFMADD231PD(d, one, farness)
		total := apply(build.VADDPD, harmonic, inverse)
		build.VADDPD(apply(build.VSUBPD, inverse, apply(build.VSUBPD, total, harmonic)), harmonicLow, harmonicLow)
		harmonic = total
	}
	if k.whole() {
		build.VSUBPD(splitters, harmonic, harmonic)
	}
	k.storeSums(tally, farness, farnessLow, harmonic, harmonicLow, squares)
}

// storeSums adds the four lanes of each vector to a tally.
func (k kind) storeSums(tally operand.Mem, farness, farnessLow, harmonic, harmonicLow, squares vector) {
	// From here on farness and harmonic lie side by side, as in a tally.
	low := apply(build.VADDPD, apply(build.VUNPCKLPD, farnessLow, harmonicLow), apply(build.VUNPCKHPD, farnessLow, harmonicLow))
	add := func(a, b vector) vector {
		if k.whole() {
			return apply(build.VADDPD, a, b)
		}
		return twoSum(a, b, low)
	}
	high := add(apply(build.VUNPCKLPD, farness, harmonic), apply(build.VUNPCKHPD, farness, harmonic))
	build.VADDPD(upper(low), low, low)
	high = add(high, upper(high))
	held := build.YMM()
	build.VBROADCASTF128(tally.Offset(highAt), held)
	build.VMOVDQU(twoSum(held, high, low).AsX(), tally.Offset(highAt))
	build.VADDPD(tally.Offset(lowAt), low.AsX(), low.AsX())
	build.VMOVDQU(low.AsX(), tally.Offset(lowAt))

	x := kind{bytes: 8}.reduce(build.VADDPD, squares).AsX()
	build.VADDSD(tally.Offset(squaresAt), x, x)
	build.VMOVSD(x, tally.Offset(squaresAt))
}

// twoSum returns a + b, and adds the error of rounding it to errors.
func twoSum(a, b, errors vector) vector {
	total := apply(build.VADDPD, a, b)
	taken := apply(build.VSUBPD, total, a)
	lost := apply(build.VSUBPD, a, apply(build.VSUBPD, total, taken))
	build.VADDPD(apply(build.VADDPD, lost, apply(build.VSUBPD, b, taken)), errors, errors)
	return total
}
