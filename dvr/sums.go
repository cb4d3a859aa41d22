package dvr

import "slices"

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

// Totals returns Reached and Farness added over the part's vertices. All tiles must be settled.
// Farness is the sum of its two parts, so that totals can be added without rounding twice.
func (t *Table) Totals() (reached int64, farness [2]float64) {
	t.refresh()
	var sum runningSum
	for _, tallies := range slices.Concat(t.held.tallies[:], t.dropped.tallies[:]) {
		for i := range tallies {
			reached += int64(tallies[i].reached)
			sum.add(tallies[i].farness)
		}
	}
	return reached - int64(len(t.index.own)), sum
}

// Sums returns the sums of each vertex. All tiles must be settled.
func (t *Table) Sums() []Sums {
	t.refresh()
	sums := t.combine(&t.held, &t.dropped)
	for i := range sums {
		sums[i].Reached--
	}
	return sums
}

func (t *Table) combine(ledgers ...*ledger) []Sums {
	sums, scale := make([]Sums, len(t.index.own)), t.config.Metric.Scale
	for rank := range sums {
		var farness, harmonic runningSum
		s := &sums[rank]
		for _, l := range ledgers {
			for _, tallies := range l.tallies {
				if rank < len(tallies) {
					tally := &tallies[rank]
					farness.add(tally.farness)
					harmonic.add(tally.harmonic)
					s.Reached += int64(tally.reached)
					s.Eccentricity = max(s.Eccentricity, tally.longest/scale)
				}
			}
		}
		s.Farness, s.Harmonic = farness.value()/scale, harmonic.value()*scale
	}
	return sums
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
	held := &t.held
	if len(settled) == len(t.foldedTiles()) {
		t.refresh()
	} else {
		held = new(ledger)
		t.addTiles(held, settled, nil)
	}
	// A true distance of zero adds nothing to harmonic, so there a longer walk is no bound.
	var bounds ledger
	if !t.config.Metric.HasZero {
		t.addTiles(&bounds, bounding, nil)
	}
	var snapshot Snapshot
	for _, sums := range t.combine(held, &t.dropped) {
		snapshot.EccentricityMin = append(snapshot.EccentricityMin, sums.Eccentricity)
	}
	for _, sums := range t.combine(held, &t.dropped, &bounds) {
		snapshot.HarmonicMin = append(snapshot.HarmonicMin, sums.Harmonic)
	}
	for stratum := range strata {
		snapshot.Strata[stratum] = t.describe(stratum, held, settled)
	}
	return snapshot
}

func (t *Table) describe(stratum int, held *ledger, settled []int) Stratum {
	s := Stratum{
		Targets: len(t.config.Targets) - t.config.Sample, Finished: t.dropped.targets[stratum],
		Draws: t.dropped.tiles[stratum], Moments: make([]Moments, len(t.index.own)),
	}
	for _, id := range settled {
		if t.stratum(id) == stratum {
			s.Finished += len(t.Targets(id))
			s.Draws++
		}
	}
	if stratum == sampled {
		s.Targets, s.Draws = t.config.Sample, s.Finished
	}
	scale := t.config.Metric.Scale
	for _, tallies := range [][]tally{held.tallies[stratum], t.dropped.tallies[stratum]} {
		for rank := range tallies {
			tally, m := &tallies[rank], &s.Moments[rank]
			m.Reached += float64(tally.reached)
			m.Farness += tally.farness.value() / scale
			m.Harmonic += tally.harmonic.value() * scale
			m.RR += tally.moments[0]
			m.RF += tally.moments[1] / scale
			m.FF += tally.moments[2] / scale / scale
		}
	}
	return s
}
