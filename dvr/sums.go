package dvr

import (
	"slices"

	"github.com/tidegraph/tidegraph/internal/base/tally"
)

// Sums describes the distances from one vertex to the other vertices that it reaches.
type Sums struct {
	Reached int64
	// Harmonic sums the reciprocals of the distances above zero.
	Farness, Harmonic, Eccentricity float64
}

// Moments describes the distances from one vertex to the finished targets of a stratum.
// The vertex counts as reached, at distance zero, if it is among them.
type Moments struct {
	Reached, Farness, Harmonic float64
	// RR, RF and FF sum the products of a draw's reached and farness, each divided by its number of targets.
	RR, RF, FF float64
}

// Stratum is a set of targets whose finished members were drawn at random.
type Stratum struct {
	Targets, Finished int
	// Draws is how many independent draws gave the finished targets.
	Draws int
	// Moments has an element for each vertex.
	Moments []Moments
}

// Total returns Reached and Farness added over the part's vertices. All tiles must be settled.
func (t *Table) Total() Tally {
	t.refresh()
	var total Tally
	for _, tallies := range slices.Concat(t.held.tallies[:], t.dropped.tallies[:]) {
		for i := range tallies {
			total.Reached += tallies[i].Reached
			tally.AddExactly(&total.Farness, tallies[i].Farness[0], tallies[i].Farness[1])
		}
	}
	return total
}

// Tallies returns the tally of each vertex. All tiles must be settled.
func (t *Table) Tallies() []Tally {
	t.refresh()
	return t.combine(slices.Concat(t.held.tallies[:], t.dropped.tallies[:])...)
}

// Snapshot is what is known of each vertex before all tiles are settled.
type Snapshot struct {
	// Strata are the targets drawn one by one, and those drawn a tile at a time.
	Strata [strata]Stratum
	// HarmonicMin and EccentricityMin are lower bounds.
	HarmonicMin, EccentricityMin []float64
}

// Snapshot describes the dropped tiles and the settled ones given. The entries of the
// bounding tiles, which no worker may have suspects in, add to HarmonicMin.
func (t *Table) Snapshot(settled, bounding []int) Snapshot {
	// A true distance of zero adds nothing to harmonic, so there a longer walk is no bound.
	var walks tallyTable
	if !t.config.Metric.HasZero {
		t.addTiles(&walks, bounding, nil)
	}
	own, scale, bounds := len(t.index.own), t.config.Metric.Scale, t.combine(walks.tallies[:]...)
	snapshot := Snapshot{HarmonicMin: make([]float64, own), EccentricityMin: make([]float64, own)}
	targets := [strata]int{sampled: t.config.Sample, grouped: len(t.config.Targets) - t.config.Sample}
	for stratum, saved := range t.Accounts(settled) {
		moments := make([]Moments, own)
		for rank := range saved.Tallies {
			sum := &saved.Tallies[rank]
			sums := sum.Sums(scale)
			moments[rank] = Moments{
				Reached: float64(sum.Reached), Farness: sums.Farness, Harmonic: sums.Harmonic,
				RR: sum.Moments[0], RF: sum.Moments[1] / scale, FF: sum.Moments[2] / scale / scale,
			}
			snapshot.EccentricityMin[rank] = max(snapshot.EccentricityMin[rank], sums.Eccentricity)
			bounds[rank].Add(sum)
		}
		snapshot.Strata[stratum] = Stratum{targets[stratum] + t.dropped.restored[stratum], saved.Targets, saved.Draws, moments}
	}
	for rank := range bounds {
		snapshot.HarmonicMin[rank] = bounds[rank].Sums(scale).Harmonic
	}
	return snapshot
}
