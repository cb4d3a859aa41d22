package tally

import "math"

// AddExactly adds high + low to a sum in two parts, which has twice the digits of a float64. The second part
// takes low, and the error of rounding the first. The terms come singly because Go copies an array with
// wide loads, which stall on halves that were just stored.
func AddExactly(sum *[2]float64, high, low float64) {
	total := sum[0] + high
	taken := total - sum[0]
	sum[1] += (sum[0] - (total - taken)) + (high - taken)
	sum[1] += low
	sum[0] = total
}

// Normalise brings the second part of each sum within the rounding of the first.
// A tally whose terms come and go without end needs that to keep its digits.
func (t *Tally) Normalise() {
	normalise(&t.Farness)
	normalise(&t.Harmonic)
}

func normalise(sum *[2]float64) {
	low := sum[1]
	sum[1] = 0
	AddExactly(sum, low, 0)
}

// Cancellation is how many leading bits a sum of exact distances may lose before it is added up afresh.
// That leaves 33 of its 106 bits spare, to absorb the rounding of all the batches in between.
const Cancellation = 20

// Peaks has the largest binary exponents from which a tally's farness and harmonic have been lowered.
type Peaks [2]int16

// Note must see a tally before it is lowered.
func (p *Peaks) Note(t *Tally) {
	p[0] = max(p[0], exponent(&t.Farness))
	p[1] = max(p[1], exponent(&t.Harmonic))
}

// BitsLost returns the most leading bits that either sum of the tally has lost since its peak.
func (p *Peaks) BitsLost(t *Tally) int {
	return int(max(p[0]-exponent(&t.Farness), p[1]-exponent(&t.Harmonic)))
}

// exponent returns the biased binary exponent of a sum, which is 0 for 0.
func exponent(sum *[2]float64) int16 { return int16(math.Float64bits(sum[0]+sum[1]) >> 52 & 0x7ff) }
