package dvr

import (
	"math"

	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

// The strata of targets, which estimates treat differently.
const (
	sampled = iota // drawn one by one
	grouped        // drawn a tile of neighbours at a time
	strata
)

// rowTally is what one row of one tile adds to its vertex's tally.
type rowTally struct {
	kernel.Partial
	moments [3]float64 // as in Moments
}

// drawnSingly sets the moments of a row in which each target is a draw.
func (r *rowTally) drawnSingly(squares float64) {
	r.moments[0], r.moments[1], r.moments[2] = float64(r.Reached), r.Farness[0], squares
}

// drawnTogether sets the moments of a row that is one draw. The weight is the inverse of its number of targets.
func (r *rowTally) drawnTogether(weight float64) {
	reached, farness := float64(r.Reached), r.Farness[0]
	r.moments[0], r.moments[1], r.moments[2] = reached*reached*weight, reached*farness*weight, farness*farness*weight
}

// tally is one vertex's sums over the targets added so far, in units.
type tally struct {
	farness, harmonic wideFloat
	moments           [3]float64
	longest           float64
	reached           int32
	// ties counts the row tallies that have a lane as long as longest. At zero, longest is only a bound.
	ties int32
	// peaks are the largest binary exponents from which farness and harmonic have been lowered.
	peaks [2]int16
}

// wideFloat is a number with twice the precision of a float64: a rounded sum, and its error.
type wideFloat [2]float64

// add takes the two halves singly. Go copies an array with wide loads, which stall on
// halves that were just stored, and this runs for every row of every tile.
func (s *wideFloat) add(rounded, residue float64) {
	kernel.Accumulate((*[2]float64)(s), rounded)
	s[1] += residue
}

func (s *wideFloat) value() float64 { return s[0] + s[1] }

// exponent returns the biased binary exponent of the sum, which is 0 for 0.
func (s *wideFloat) exponent() int16 { return int16(math.Float64bits(s.value()) >> 52 & 0x7ff) }

func (t *tally) add(r *rowTally) {
	t.farness.add(r.Farness[0], r.Farness[1])
	t.harmonic.add(r.Harmonic[0], r.Harmonic[1])
	for i, moment := range &r.moments {
		t.moments[i] += moment
	}
	t.reached += int32(r.Reached)
	if r.Longest > t.longest {
		t.longest, t.ties = r.Longest, 0
	}
	if r.Longest == t.longest && r.Longest > 0 {
		t.ties++
	}
}

func (t *tally) subtract(r *rowTally) {
	t.peaks = [2]int16{max(t.peaks[0], t.farness.exponent()), max(t.peaks[1], t.harmonic.exponent())}
	t.farness.add(-r.Farness[0], -r.Farness[1])
	t.harmonic.add(-r.Harmonic[0], -r.Harmonic[1])
	t.farness.normalise()
	t.harmonic.normalise()
	for i, moment := range &r.moments {
		t.moments[i] -= moment
	}
	t.reached -= int32(r.Reached)
	if r.Longest == t.longest && r.Longest > 0 {
		t.ties--
	}
}

// normalise keeps the error small beside the sum, however many terms come and go.
func (s *wideFloat) normalise() {
	low := s[1]
	s[1] = 0
	kernel.Accumulate((*[2]float64)(s), low)
}

// cancellation is how many leading bits a sum may lose before it is added up afresh.
// That leaves 33 spare bits to absorb the rounding of all the batches in between.
// It rests on that count of bits, and not on a benchmark.
const cancellation = 20

// stale reports whether subtraction has left the tally unsure of its longest lane, or short of digits.
func (t *tally) stale() bool {
	return t.ties == 0 && t.longest > 0 ||
		t.peaks[0]-t.farness.exponent() > cancellation || t.peaks[1]-t.harmonic.exponent() > cancellation
}

// tallyTable has the tally of each own row over a set of tiles.
type tallyTable struct {
	tallies [strata][]tally // by rank; short where nothing was added
	// lowered is set if some tally may be stale.
	lowered bool
	// targets and tiles count what was added to Table.dropped.
	targets, tiles [strata]int
	// restored counts those of its targets that belong to no tile.
	restored [strata]int
}

// of returns the tallies of a stratum, for at least the given number of own rows.
func (t *tallyTable) of(stratum, own int) []tally {
	if missing := own - len(t.tallies[stratum]); missing > 0 {
		t.tallies[stratum] = append(t.tallies[stratum], make([]tally, missing)...)
	}
	return t.tallies[stratum]
}

func (t *tallyTable) clear() {
	for stratum := range t.tallies {
		t.tallies[stratum] = t.tallies[stratum][:0]
	}
	*t = tallyTable{tallies: t.tallies}
}
