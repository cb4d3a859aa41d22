// Package tally has the sums of a vertex's distances, and the arithmetic that keeps them exact.
package tally

// Tally is one vertex's sums over some targets, in units and not yet rounded, so that adding tallies gives the
// same answer however the targets are divided. The assembly of package kernel depends on its layout.
// The released API calls it dvr.Tally, and a pointer to either converts to the other.
type Tally struct {
	// Farness and Harmonic are each the total of their two parts. Harmonic leaves out the distances of zero.
	Farness, Harmonic [2]float64
	Longest           float64
	// Reached counts the vertex itself if it is a target.
	Reached int64
	// Moments are RR, RF and FF of the type dvr.Moments.
	Moments [3]float64
}

// Squares is the index in Tally.Moments of the sum of the squared distances, where each target is a draw of its own.
const Squares = 2

// Add includes the same vertex's tally over other targets.
func (t *Tally) Add(other *Tally) {
	AddExactly(&t.Farness, other.Farness[0], other.Farness[1])
	AddExactly(&t.Harmonic, other.Harmonic[0], other.Harmonic[1])
	if other.Longest > t.Longest {
		t.Longest = other.Longest
	}
	t.Reached += other.Reached
	t.Moments[0] += other.Moments[0]
	t.Moments[1] += other.Moments[1]
	t.Moments[2] += other.Moments[2]
}

// Subtract takes out a tally over some of its targets. It leaves Longest, which is then only an upper bound.
func (t *Tally) Subtract(other *Tally) {
	AddExactly(&t.Farness, -other.Farness[0], -other.Farness[1])
	AddExactly(&t.Harmonic, -other.Harmonic[0], -other.Harmonic[1])
	t.Normalise()
	t.Reached -= other.Reached
	for i := range t.Moments {
		t.Moments[i] -= other.Moments[i]
	}
}
