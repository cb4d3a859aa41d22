package closeness

import (
	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/tally"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
)

const (
	// roundedCancellation takes the place of tally.Cancellation once distances are rounded. They then differ in
	// their last few bits between a search from the source and one from the target, and the difference stays behind.
	roundedCancellation = 5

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
		t.peaks = huge.Extend(t.peaks, max(len(t.peaks), len(account.Tallies)))
		for i := range list {
			s := &list[i]
			sum := &account.Tallies[s.Vertex]
			reached, farness := sum.Reached, sum.Farness[0]
			t.shiftSums((*tally.Tally)(sum), s)
			t.shiftLongest(s)
			if !t.complete {
				shiftMoments(sum, search.Stratum(stratum), account.Targets, reached, farness, s.Squares)
			}
		}
	}
	for i, v := range p.sources {
		t.replace(v, p.sums[2*i:][:2])
	}
}

func (t *table) shiftSums(sum *tally.Tally, s *search.Shift) {
	peaks := &t.peaks[s.Vertex]
	peaks.Note(sum)
	tally.AddExactly(&sum.Farness, s.Farness[0], s.Farness[1])
	tally.AddExactly(&sum.Harmonic, s.Harmonic[0], s.Harmonic[1])
	sum.Normalise()
	sum.Reached += int64(s.Reached)
	lost := peaks.BitsLost(sum)
	if lost > tally.Cancellation || t.rounded && lost > roundedCancellation {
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
		sum := &account.Tallies[v]
		old := *sum
		*sum = fresh[stratum]
		sum.Moments = old.Moments
		if !t.complete {
			shiftMoments(sum, search.Stratum(stratum), account.Targets, old.Reached, old.Farness[0], fresh[stratum].Moments[tally.Squares]-old.Moments[tally.Squares])
		}
	}
	if int(v) < len(t.peaks) {
		t.peaks[v] = tally.Peaks{}
	}
	delete(t.doubts, v)
	delete(t.imprecise, v)
}

// shiftMoments follows a tally whose sums have moved from the given ones. The moments of single draws stay exact.
// What each grouped draw gave is no longer known, so the draws keep their spread around the new mean.
func shiftMoments(sum *dvr.Tally, stratum search.Stratum, targets int, oldReached int64, oldFarness, squares float64) {
	r, f, was := float64(sum.Reached), sum.Farness[0], float64(oldReached)
	if stratum == search.Sampled {
		sum.Moments = [3]float64{r, f, sum.Moments[tally.Squares] + squares}
		return
	}
	for i, change := range [3]float64{r*r - was*was, r*f - was*oldFarness, f*f - oldFarness*oldFarness} {
		sum.Moments[i] += change / float64(targets)
	}
}
