package dvr

import (
	"math"

	"github.com/tidegraph/tidegraph/internal/kernel"
)

// The strata of targets, which estimates treat differently.
const (
	sampled = iota // drawn one by one
	grouped        // drawn a tile of neighbours at a time
	strata
)

// share is what one row of one tile adds to its vertex's tally.
type share struct {
	kernel.Partial
	moments [3]float64 // as in Moments
}

// drawnSingly sets the moments of a share in which each target is a draw.
func (s *share) drawnSingly(squares float64) {
	s.moments[0], s.moments[1], s.moments[2] = float64(s.Reached), s.Farness[0], squares
}

// drawnTogether sets the moments of a share that is one draw. The weight is the inverse of its number of targets.
func (s *share) drawnTogether(weight float64) {
	reached, farness := float64(s.Reached), s.Farness[0]
	s.moments[0], s.moments[1], s.moments[2] = reached*reached*weight, reached*farness*weight, farness*farness*weight
}

// tally sums one vertex's shares, in units.
type tally struct {
	farness, harmonic runningSum
	moments           [3]float64
	longest           float64
	reached           int32
	// ties counts the shares that have a lane as long as longest. At zero, longest is only a bound.
	ties int32
	// peaks are the largest binary exponents from which farness and harmonic have been lowered.
	peaks [2]int16
}

// runningSum has twice the precision of a float64: a rounded sum, and its error.
type runningSum [2]float64

// add takes the two halves singly. Go copies an array with wide loads, which stall on
// halves that were just stored, and this runs for every row of every tile.
func (s *runningSum) add(rounded, residue float64) {
	kernel.Accumulate((*[2]float64)(s), rounded)
	s[1] += residue
}

func (s *runningSum) value() float64 { return s[0] + s[1] }

// exponent returns the biased binary exponent of the sum, which is 0 for 0.
func (s *runningSum) exponent() int16 { return int16(math.Float64bits(s.value()) >> 52 & 0x7ff) }

func (t *tally) add(s *share) {
	t.farness.add(s.Farness[0], s.Farness[1])
	t.harmonic.add(s.Harmonic[0], s.Harmonic[1])
	for i, moment := range &s.moments {
		t.moments[i] += moment
	}
	t.reached += int32(s.Reached)
	if s.Longest > t.longest {
		t.longest, t.ties = s.Longest, 0
	}
	if s.Longest == t.longest && s.Longest > 0 {
		t.ties++
	}
}

func (t *tally) subtract(s *share) {
	t.peaks = [2]int16{max(t.peaks[0], t.farness.exponent()), max(t.peaks[1], t.harmonic.exponent())}
	t.farness.add(-s.Farness[0], -s.Farness[1])
	t.harmonic.add(-s.Harmonic[0], -s.Harmonic[1])
	t.farness.normalise()
	t.harmonic.normalise()
	for i, moment := range &s.moments {
		t.moments[i] -= moment
	}
	t.reached -= int32(s.Reached)
	if s.Longest == t.longest && s.Longest > 0 {
		t.ties--
	}
}

// normalise keeps the error small beside the sum, however many terms come and go.
func (s *runningSum) normalise() {
	low := s[1]
	s[1] = 0
	kernel.Accumulate((*[2]float64)(s), low)
}

// cancellation is how many leading bits a sum may lose before it is added up afresh.
// That leaves 33 spare bits to absorb the rounding of all the batches in between.
const cancellation = 20

// stale reports whether subtraction has left the tally unsure of its longest lane, or short of digits.
func (t *tally) stale() bool {
	return t.ties == 0 && t.longest > 0 ||
		t.peaks[0]-t.farness.exponent() > cancellation || t.peaks[1]-t.harmonic.exponent() > cancellation
}

// ledger sums a set of tiles for each own row.
type ledger struct {
	tallies [strata][]tally // by rank; short where nothing was added
	// lowered is set if some tally may be stale.
	lowered bool
	// targets and tiles count what was added to the dropped ledger.
	targets, tiles [strata]int
	// restored counts those of its targets that belong to no tile.
	restored [strata]int
}

// of returns the tallies of a stratum, for at least the given number of own rows.
func (l *ledger) of(stratum, own int) []tally {
	if missing := own - len(l.tallies[stratum]); missing > 0 {
		l.tallies[stratum] = append(l.tallies[stratum], make([]tally, missing)...)
	}
	return l.tallies[stratum]
}

func (l *ledger) clear() {
	for stratum := range l.tallies {
		l.tallies[stratum] = l.tallies[stratum][:0]
	}
	*l = ledger{tallies: l.tallies}
}
