package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// The layout of lanes.Tally.
const highAt, lowAt, squaresAt, tallyLongestAt, tallyReachedAt, tallyBytes = 0, 16, 32, 40, 48, 56

// addRow adds a row, which is both in registers and in memory, to a tally, and moves on to the next tally.
// It raises longest to the row's finite lanes, and overwrites the registers.
func (k kind) addRow(r vectors, at, tally operand.Mem, infinity operand.Op, longest vector) {
	if isa.vectorBytes == zmmBytes {
		k.addRowAVX512(r, tally, infinity, longest)
	} else {
		k.addRowAVX2(r, at, tally, longest)
	}
	build.Label("added")
	advance(tally, tallyBytes)
}

// addRowAVX2 has a path without masks, since most rows have no lane that is infinite or zero.
func (k kind) addRowAVX2(r vectors, at, tally operand.Mem, longest vector) {
	laneCount := operand.U32(wideBytes * 8 / k.bits)
	top, odd := r.combine(k.max), build.GP32()
	build.VPMOVMSKB(apply(build.VORPD, apply(k.equal, top, k.infinite), apply(k.equal, r.combine(k.min), isa.zero())), odd)
	build.TESTL(odd, odd)
	build.JNZ(operand.LabelRef("masked"))
	build.ADDQ(laneCount, tally.Offset(tallyReachedAt))
	k.addLongest(top, tally, longest)
	k.addSums(at, tally, false)
	build.JMP(operand.LabelRef("added"))

	build.Label("masked")
	finite, missing, reached := build.AllocLocal(wideBytes), isa.zero(), build.GP64()
	for _, v := range r {
		infinite := apply(k.equal, v, k.infinite)
		build.VPANDN(v, infinite, v)
		build.VPADDD(infinite, missing, missing)
	}
	build.VMOVD(reduce(build.VPADDD, missing, k.bits), reached.As32())
	build.ADDL(laneCount, reached.As32())
	build.JZ(operand.LabelRef("added"))
	build.ADDQ(reached, tally.Offset(tallyReachedAt))
	r.store(finite)
	k.addLongest(r.combine(k.max), tally, longest)
	k.addSums(finite, tally, true)
}

func (k kind) addLongest(top vector, tally operand.Mem, longest vector) {
	k.max(top, longest, longest)
	x := k.largest(top)
	build.VMAXSD(tally.Offset(tallyLongestAt), x, x)
	build.VMOVSD(x, tally.Offset(tallyLongestAt))
}

// addSums adds a row with no infinite lane to the sums of a tally.
func (k kind) addSums(at, tally operand.Mem, hasZeros bool) {
	one, farness, farnessLow, harmonic, harmonicLow, squares := load(k.ones, ymmBytes)[0], isa.zero(), isa.zero(), isa.zero(), isa.zero(), isa.zero()
	if k.whole() {
		build.VMOVDQU(k.splitters, harmonic)
	}
	for offset := 0; offset < wideBytes; offset += 4 * k.bits / 8 {
		d := build.YMM()
		if k.whole() {
			build.VCVTDQ2PD(at.Offset(offset), d)
		} else {
			build.VMOVDQU(at.Offset(offset), d)
		}
		inverse := apply(build.VDIVPD, one, d)
		if hasZeros {
			inverse = apply(isa.andNot, apply(build.VPCMPEQQ, d, isa.zero()), inverse)
		}
		build.VFMADD231PD(d, d, squares)
		if !k.whole() {
			farness, harmonic = twoSum(farness, d, farnessLow), twoSum(harmonic, inverse, harmonicLow)
			continue
		}
		// A product with one moves an addition to the multipliers, which have less to do.
		build.VFMADD231PD(d, one, farness)
		harmonic = addSmall(harmonic, inverse, harmonicLow)
	}
	if k.whole() {
		build.VSUBPD(k.splitters, harmonic, harmonic)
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

	x := reduce(build.VADDPD, squares, 64)
	build.VADDSD(tally.Offset(squaresAt), x, x)
	build.VMOVSD(x, tally.Offset(squaresAt))
}

// addSmall is twoSum for a sum that holds the splitter. That outweighs the term, so one subtraction finds what the sum took of it.
func addSmall(sum, term, errors vector) vector {
	total := apply(build.VADDPD, sum, term)
	build.VADDPD(apply(build.VSUBPD, term, apply(build.VSUBPD, total, sum)), errors, errors)
	return total
}

// upper returns a YMM register with its halves swapped.
func upper(v vector) vector {
	half := build.YMM()
	build.VPERM2F128(operand.U8(1), v, v, half)
	return half
}
