package dvr

import (
	"fmt"

	"github.com/tidegraph/tidegraph/internal/base/tally"
)

// Tally is one vertex's sums over some targets, in units and not yet rounded: Farness and
// Harmonic are each the total of their two parts. The vertex counts as reached if it is a target.
type Tally struct {
	Farness, Harmonic [2]float64
	Longest           float64
	Reached           int64
	// Moments are RR, RF and FF of the type Moments.
	Moments [3]float64
}

// Add includes the same vertex's tally over other targets.
func (t *Tally) Add(other *Tally) { (*tally.Tally)(t).Add((*tally.Tally)(other)) }

// Rescaled returns the tally in units that are the given factor smaller.
func (t Tally) Rescaled(factor float64) Tally {
	for i := range 2 {
		t.Farness[i], t.Harmonic[i] = t.Farness[i]*factor, t.Harmonic[i]/factor
	}
	t.Longest, t.Moments[1], t.Moments[2] = t.Longest*factor, t.Moments[1]*factor, t.Moments[2]*factor*factor
	return t
}

// Sums rounds a tally over all targets, whose units are weights times scale.
func (t *Tally) Sums(scale float64) Sums {
	return Sums{
		Reached: t.Reached - 1, Farness: (t.Farness[0] + t.Farness[1]) / scale,
		Harmonic: (t.Harmonic[0] + t.Harmonic[1]) * scale, Eccentricity: t.Longest / scale,
	}
}

// Account is the finished work of one stratum, in a form that outlives the table.
type Account struct {
	// Targets were finished in this many Draws; see Stratum.
	Targets, Draws int
	// Tallies has an element for each vertex, or none at all if Targets is 0.
	Tallies []Tally
}

// Restore adds to the sums the work of an earlier table, on targets that this one does not have.
// It is forgotten with the dropped tiles.
func (t *Table) Restore(byStratum [strata]Account) error {
	for stratum, saved := range byStratum {
		if saved.Targets == 0 {
			continue
		}
		if len(saved.Tallies) != len(t.index.own) {
			return fmt.Errorf("%d tallies were saved for %d vertices", len(saved.Tallies), len(t.index.own))
		}
		tallies := t.dropped.of(stratum, len(t.index.own))
		for rank, from := range saved.Tallies {
			tallies[rank] = runningTally{Tally: tally.Tally(from), ties: 1}
		}
		t.dropped.targets[stratum], t.dropped.tiles[stratum] = saved.Targets, saved.Draws
		t.dropped.restored[stratum] = saved.Targets
	}
	return nil
}

// Accounts returns the work of the dropped tiles and of the settled ones given.
func (t *Table) Accounts(settled []int) [strata]Account {
	held := &t.held
	if len(settled) == len(t.foldedTiles()) {
		t.refresh()
	} else {
		held = new(tallyTable)
		t.addTiles(held, settled, nil)
	}
	var byStratum [strata]Account
	for stratum := range byStratum {
		byStratum[stratum] = Account{Targets: t.dropped.targets[stratum], Draws: t.dropped.tiles[stratum]}
	}
	for _, id := range settled {
		byStratum[t.stratum(id)].Targets += len(t.Targets(id))
		byStratum[t.stratum(id)].Draws++
	}
	byStratum[sampled].Draws = byStratum[sampled].Targets
	for stratum := range byStratum {
		if byStratum[stratum].Targets > 0 {
			byStratum[stratum].Tallies = t.combine(held.tallies[stratum], t.dropped.tallies[stratum])
		}
	}
	return byStratum
}

// combine adds up tallies by rank.
func (t *Table) combine(lists ...[]runningTally) []Tally {
	combined := make([]Tally, len(t.index.own))
	for _, tallies := range lists {
		for rank := range tallies {
			combined[rank].Add((*Tally)(&tallies[rank].Tally))
		}
	}
	return combined
}
