package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// finite marks the lanes of v that are not infinite.
func (k kind) finite(v vector, infinity operand.Op) marks {
	if k.whole() {
		return compare(build.VPCMPUD, v, notEqual, infinity)
	}
	return compare(build.VPCMPUQ, v, notEqual, infinity)
}

// addRowAVX512 has one path for all rows, because masks cost next to nothing beside the divisions.
func (k kind) addRowAVX512(r vectors, tally operand.Mem, infinity operand.Op, longest vector) {
	reached := counter()
	for _, v := range r {
		finite, count := k.finite(v, infinity), build.GP32()
		if k.whole() {
			build.VMOVDQA32_Z(v, finite, v)
		} else {
			build.VMOVDQA64_Z(v, finite, v)
		}
		build.KMOVW(finite, count)
		build.POPCNTL(count, count)
		build.ADDL(count, reached.As32())
	}
	build.JZ(operand.LabelRef("added"))
	build.ADDQ(reached, tally.Offset(tallyReachedAt))
	k.addLongest(r.combine(k.max), tally, longest)
	if k.whole() {
		k.addWhole(r, tally)
	} else {
		k.addFloats(r, tally)
	}
}

// addWhole keeps the splitter in the sum of the reciprocals, as kind.addSums does, so that nothing rounds but the squares.
func (k kind) addWhole(r vectors, tally operand.Mem) {
	one, split := broadcast(k.ones), broadcast(k.splitters)
	farness, harmonic, harmonicLow, squares := isa.zero(), split, isa.zero(), isa.zero()
	for _, v := range r {
		for _, half := range []reg.Register{v.AsY(), upperHalf(v)} {
			d := build.ZMM()
			build.VCVTDQ2PD(half, d)
			inverse := maskedReciprocal(d, one)
			build.VFMADD231PD(d, d, squares)
			build.VADDPD(d, farness, farness)
			harmonic = addSmall(harmonic, inverse, harmonicLow)
		}
	}
	harmonic = apply(build.VSUBPD, harmonic, split)
	sum := func(v vector) vector { return narrow(build.VADDPD, v) }
	k.storeSums(tally, sum(farness), avx2{}.zero(), sum(harmonic), sum(harmonicLow), sum(squares))
}

func (k kind) addFloats(r vectors, tally operand.Mem) {
	one, squares := broadcast(k.ones), isa.zero()
	inverses := make(vectors, len(r))
	for i, d := range r {
		inverses[i] = maskedReciprocal(d, one)
		build.VFMADD231PD(d, d, squares)
	}
	farness, farnessLow := r.compensated()
	harmonic, harmonicLow := inverses.compensated()
	k.storeSums(tally, farness, farnessLow, harmonic, harmonicLow, narrow(build.VADDPD, squares))
}

// compensated adds up the lanes of a row of floats into four sums, and their rounding errors into four more.
func (r vectors) compensated() (sums, errors vector) {
	errors = isa.zero()
	all := r.tree(func(a, b vector) vector { return twoSum(a, b, errors) })
	errors, lower := narrow(build.VADDPD, errors), build.YMM()
	build.VMOVDQA(all.AsY(), lower)
	return twoSum(lower, upperHalf(all), errors), errors
}

// maskedReciprocal is reciprocal in two instructions.
func maskedReciprocal(d, one vector) vector {
	positive, inverse := build.K(), build.ZMM()
	build.VPTESTMQ(d, d, positive)
	build.VDIVPD_Z(d, one, positive, inverse)
	return inverse
}

// broadcast repeats the first 64 bits of a constant.
func broadcast(at operand.Mem) vector {
	v := build.ZMM()
	build.VPBROADCASTQ(at, v)
	return v
}
