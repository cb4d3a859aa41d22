package shared

import (
	"math"
	"math/bits"
)

// These follow from the format of a float64 and the range of a limb. None is a matter of tuning.
const (
	limbBits   = 32
	sumLimbs   = 68      // the 2,098 bits that a float64 can set, and room for carries
	leastPower = -1074   // of two, in a float64
	maxPending = 1 << 29 // additions between carries; two such sums merge without overflow
)

// Sum adds floats exactly, so a total does not depend on the order of its terms
// and adding -x undoes adding x. The zero value is an empty sum, and a copy is
// independent. Each goroutine needs its own; Merge joins them.
type Sum struct {
	limbs     [sumLimbs]int64 // limb i counts units of 2^(leastPower + i*limbBits)
	pending   int             // additions since the last carry
	nonFinite float64         // the sum of the infinite and NaN terms
}

// Add adds x. An infinite or NaN term acts as in float arithmetic: it cannot be undone.
func (s *Sum) Add(x float64) {
	const fractionBits, maxExponent = 52, 0x7ff
	raw := math.Float64bits(x)
	mantissa, place := raw&(1<<fractionBits-1), raw>>fractionBits&maxExponent
	if place == maxExponent {
		s.nonFinite += x
		return
	}
	if place > 0 {
		mantissa |= 1 << fractionBits
		place--
	}
	sign, i, shift := int64(raw)>>63|1, place/limbBits, place%limbBits
	upper := mantissa >> (limbBits - shift)
	s.limbs[i] += sign * int64(uint32(mantissa<<shift))
	s.limbs[i+1] += sign * int64(uint32(upper))
	s.limbs[i+2] += sign * int64(upper>>limbBits)
	if s.pending++; s.pending >= maxPending {
		s.carry()
	}
}

// Merge adds all the terms of other, which it does not change.
func (s *Sum) Merge(other *Sum) {
	for i := range s.limbs {
		s.limbs[i] += other.limbs[i]
	}
	s.nonFinite += other.nonFinite
	s.carry()
}

// Value returns the float nearest to the total, the even one on a tie.
func (s *Sum) Value() float64 {
	if s.nonFinite != 0 {
		return s.nonFinite
	}
	total := *s
	if total.carry(); total.limbs[sumLimbs-1] >= 0 {
		return total.round()
	}
	for i := range total.limbs {
		total.limbs[i] = -total.limbs[i]
	}
	total.carry()
	return -total.round()
}

// carry leaves every limb from 0 to 2^limbBits-1, but for the last, which has the sign.
func (s *Sum) carry() {
	for i := range sumLimbs - 1 {
		s.limbs[i+1] += s.limbs[i] >> limbBits
		s.limbs[i] &= 1<<limbBits - 1
	}
	s.pending = 0
}

// round converts a carried sum that is not negative.
func (s *Sum) round() float64 {
	top := sumLimbs - 1
	for top > 1 && s.limbs[top] == 0 {
		top--
	}
	leading, power := uint64(s.limbs[top])<<limbBits|uint64(s.limbs[top-1]), leastPower+(top-1)*limbBits
	if top > 1 {
		shift := bits.LeadingZeros64(leading)
		next := uint64(s.limbs[top-2]) << shift
		leading, power = leading<<shift|next>>limbBits, power-shift
		// Of the bits below these 64, rounding needs only to know whether any is set.
		rest := int64(uint32(next))
		for _, limb := range s.limbs[:top-2] {
			rest |= limb
		}
		if rest != 0 {
			leading |= 1
		}
	}
	return math.Ldexp(float64(leading), power)
}
