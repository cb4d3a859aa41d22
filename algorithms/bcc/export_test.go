package bcc

import "math"

// Spent returns the counted work of the last batch, in builds.
func (b *Blocks) Spent() float64 { return float64(b.meter.Spent()) / float64(b.buildWork()) }

// Built reports whether the static algorithm ran last.
func (b *Blocks) Built() bool { return !b.repaired }

// AgeMarks brings the marks close to the end of their range.
func (b *Blocks) AgeMarks() {
	for _, s := range b.searches {
		s.top = max(s.top, math.MaxUint32-uint32(len(s.marks))-20)
	}
}
