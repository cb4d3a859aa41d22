package closeness

import (
	"math"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
)

const (
	// A sum is added up afresh once it has lost this many leading bits. Whole distances are the same in
	// every search, so only the 106 bits of the sum matter. Rounded ones differ in their last few bits
	// between a search from the source and one from the target, and the difference stays behind.
	wholeCancellation, roundedCancellation = 20, 5

	// Two rounded distances are the same within this share.
	sameDistance = 0x1p-44
	// One may have been a vertex's longest if it is within this share of it.
	nearlyLongest = 1e-9
)

// patch is all that a batch does to a table.
type patch struct {
	shifts [2]search.Shifts // by stratum
	// sources get the sums that follow, two for each.
	sources []graph.Vertex
	sums    []dvr.Tally
}

// emptyPatch returns one for a graph with so many ids. It uses the memory of the last.
func (t *table) emptyPatch(bound int) *patch {
	p := &t.spare
	p.shifts[search.Sampled].Reset(bound)
	p.shifts[search.Grouped].Reset(bound)
	p.sources = p.sources[:0]
	p.sums = p.sums[:0]
	return p
}

// addSums takes the sums that a job has found for its roots.
func (p *patch) addSums(roots []graph.Vertex, results []*search.Result) error {
	p.sources = append(p.sources, roots...)
	for _, result := range results {
		p.sums = append(p.sums, result.Sums...)
	}
	if len(p.sums) != 2*len(p.sources) {
		return driver.ErrMisfit
	}
	return nil
}

// apply may leave vertices in doubt, or imprecise.
func (t *table) apply(p *patch) {
	if t.doubts == nil {
		t.doubts = map[graph.Vertex]float64{}
		t.imprecise = map[graph.Vertex]bool{}
	}
	for stratum := range p.shifts {
		account, list := &t.accounts[stratum], p.shifts[stratum].List
		if missing := len(account.Tallies) - len(t.peaks); missing > 0 {
			t.peaks = append(t.peaks, make([][2]int16, missing)...)
		}
		for i := range list {
			s := &list[i]
			tally := &account.Tallies[s.Vertex]
			reached, farness := tally.Reached, tally.Farness[0]
			t.shiftSums(tally, s)
			t.shiftLongest(s)
			if !t.complete {
				shiftMoments(tally, search.Stratum(stratum), account.Targets, reached, farness, s.Squares)
			}
		}
	}
	for i, v := range p.sources {
		t.replace(v, p.sums[2*i:][:2])
	}
}

func exponent(sum *[2]float64) int16 { return int16(math.Float64bits(sum[0]+sum[1]) >> 52 & 0x7ff) }

func (t *table) shiftSums(tally *dvr.Tally, s *search.Shift) {
	peaks := &t.peaks[s.Vertex]
	peaks[0], peaks[1] = max(peaks[0], exponent(&tally.Farness)), max(peaks[1], exponent(&tally.Harmonic))
	search.AddExactly(&tally.Farness, s.Farness[0], s.Farness[1])
	search.AddExactly(&tally.Harmonic, s.Harmonic[0], s.Harmonic[1])
	tally.Reached += int64(s.Reached)
	cancellation := int16(wholeCancellation)
	if t.rounded {
		cancellation = roundedCancellation
	}
	if peaks[0]-exponent(&tally.Farness) > cancellation || peaks[1]-exponent(&tally.Harmonic) > cancellation {
		t.imprecise[s.Vertex] = true
	}
}

// reaches reports whether a distance is as long as another, but for rounding. Whole distances are never taken for each other.
func reaches(distance, other float64) bool { return other-distance <= min(other*sameDistance, 0.5) }

// shiftLongest follows what cannot be subtracted. Distances outside the shift are unchanged, so
// the longest is in doubt only if it may have been among those shifted, and none of them is as long now.
func (t *table) shiftLongest(s *search.Shift) {
	longest := t.longest(s.Vertex)
	switch {
	case reaches(s.Now, longest):
		if s.Now > longest {
			t.setLongest(s.Vertex, s.Now)
		}
		if len(t.doubts) > 0 {
			delete(t.doubts, s.Vertex)
		}
	case s.Was >= longest*(1-nearlyLongest):
		t.doubts[s.Vertex] = s.Now
	default:
		// A lower bound from before this shift may be gone.
		if _, doubtful := t.doubts[s.Vertex]; doubtful {
			t.doubts[s.Vertex] = s.Now
		}
	}
}

func (t *table) longest(v graph.Vertex) (longest float64) {
	for i := range t.accounts {
		if tallies := t.accounts[i].Tallies; tallies != nil && tallies[v].Longest > longest {
			longest = tallies[v].Longest
		}
	}
	return longest
}

func (t *table) setLongest(v graph.Vertex, longest float64) {
	for i := range t.accounts {
		if tallies := t.accounts[i].Tallies; tallies != nil {
			tallies[v].Longest = longest
		}
	}
}

// replace gives a vertex fresh sums over each stratum.
func (t *table) replace(v graph.Vertex, fresh []dvr.Tally) {
	for stratum := range t.accounts {
		account := &t.accounts[stratum]
		if account.Tallies == nil {
			continue
		}
		tally := &account.Tallies[v]
		old := *tally
		*tally = fresh[stratum]
		tally.Moments = old.Moments
		if !t.complete {
			shiftMoments(tally, search.Stratum(stratum), account.Targets, old.Reached, old.Farness[0], fresh[stratum].Moments[2]-old.Moments[2])
		}
	}
	if int(v) < len(t.peaks) {
		t.peaks[v] = [2]int16{}
	}
	delete(t.doubts, v)
	delete(t.imprecise, v)
}

// shiftMoments follows a tally whose sums have moved from the given ones. The moments of single draws stay exact.
// What each grouped draw gave is no longer known, so the draws keep their spread around the new mean.
func shiftMoments(tally *dvr.Tally, stratum search.Stratum, targets int, oldReached int64, oldFarness, squares float64) {
	r, f, was := float64(tally.Reached), tally.Farness[0], float64(oldReached)
	if stratum == search.Sampled {
		tally.Moments = [3]float64{r, f, tally.Moments[2] + squares}
		return
	}
	for i, change := range [3]float64{r*r - was*was, r*f - was*oldFarness, f*f - oldFarness*oldFarness} {
		tally.Moments[i] += change / float64(targets)
	}
}
