package dvr

import "github.com/tidegraph/tidegraph/internal/base/tally"

// The strata of targets, which estimates treat differently.
const (
	sampled = iota // drawn one by one
	grouped        // drawn a tile of neighbours at a time
	strata
)

// setMoments completes the tally of one row, which in the sample has its squares already. There each target
// is a draw. Otherwise the whole row is one, and weight is the inverse of its number of targets.
func setMoments(r *tally.Tally, stratum int, weight float64) {
	reached, farness := float64(r.Reached), r.Farness[0]
	if stratum == sampled {
		r.Moments[0], r.Moments[1] = reached, farness
	} else {
		r.Moments[0], r.Moments[1], r.Moments[2] = reached*reached*weight, reached*farness*weight, farness*farness*weight
	}
}

// runningTally is a vertex's tally, from which the tallies of rows can be taken out again.
type runningTally struct {
	tally.Tally
	// ties counts the rows that have a lane as long as Longest. At zero, Longest is only a bound.
	ties  int32
	peaks tally.Peaks
}

func (t *runningTally) add(r *tally.Tally) {
	if r.Longest > t.Longest {
		t.ties = 1
	} else if r.Longest == t.Longest && r.Longest > 0 {
		t.ties++
	}
	t.Add(r)
}

func (t *runningTally) subtract(r *tally.Tally) {
	t.peaks.Note(&t.Tally)
	t.Subtract(r)
	if r.Longest == t.Longest && r.Longest > 0 {
		t.ties--
	}
}

// stale reports whether subtraction has left the tally unsure of its longest lane, or short of digits.
func (t *runningTally) stale() bool {
	return t.ties == 0 && t.Longest > 0 || t.peaks.BitsLost(&t.Tally) > tally.Cancellation
}

// tallyTable has the tally of each own row over a set of tiles.
type tallyTable struct {
	tallies [strata][]runningTally // by rank; short where nothing was added
	// lowered is set if some tally may be stale.
	lowered bool
	// targets and tiles count what was added to Table.dropped.
	targets, tiles [strata]int
	// restored counts those of its targets that belong to no tile.
	restored [strata]int
}

// of returns the tallies of a stratum, for at least the given number of own rows.
func (t *tallyTable) of(stratum, own int) []runningTally {
	if missing := own - len(t.tallies[stratum]); missing > 0 {
		t.tallies[stratum] = append(t.tallies[stratum], make([]runningTally, missing)...)
	}
	return t.tallies[stratum]
}

func (t *tallyTable) clear() {
	for stratum := range t.tallies {
		t.tallies[stratum] = t.tallies[stratum][:0]
	}
	*t = tallyTable{tallies: t.tallies}
}
