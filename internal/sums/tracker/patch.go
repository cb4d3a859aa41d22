package tracker

import (
	"math"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search"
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

// patch is all that a batch does to a tally table.
type patch struct {
	shifts [2]search.Shifts // by stratum
	// sources get the sums that follow, two for each.
	sources []graph.Vertex
	sums    []dvr.Tally
}

func (p *patch) reset(bound int) {
	p.shifts[search.Sampled].Reset(bound)
	p.shifts[search.Grouped].Reset(bound)
	p.sources, p.sums = p.sources[:0], p.sums[:0]
}

// apply may leave vertices in doubt, or worn.
func (l *tallyTable) apply(p *patch) {
	if l.leaders = nil; l.doubts == nil {
		l.doubts, l.worn = map[graph.Vertex]float64{}, map[graph.Vertex]bool{}
	}
	for stratum := range p.shifts {
		account, list := &l.accounts[stratum], p.shifts[stratum].List
		if missing := len(account.Tallies) - len(l.peaks); missing > 0 {
			l.peaks = append(l.peaks, make([][2]int16, missing)...)
		}
		for i := range list {
			s := &list[i]
			tally := &account.Tallies[s.Vertex]
			reached, farness := tally.Reached, tally.Farness[0]
			l.shiftSums(tally, s)
			l.shiftLongest(s)
			if !l.complete {
				shiftMoments(tally, search.Stratum(stratum), account.Targets, reached, farness, s.Squares)
			}
		}
	}
	for i, v := range p.sources {
		l.replace(v, p.sums[2*i:][:2])
	}
}

func exponent(sum *[2]float64) int16 { return int16(math.Float64bits(sum[0]+sum[1]) >> 52 & 0x7ff) }

func (l *tallyTable) shiftSums(tally *dvr.Tally, s *search.Shift) {
	peaks := &l.peaks[s.Vertex]
	peaks[0], peaks[1] = max(peaks[0], exponent(&tally.Farness)), max(peaks[1], exponent(&tally.Harmonic))
	search.AddExactly(&tally.Farness, s.Farness[0], s.Farness[1])
	search.AddExactly(&tally.Harmonic, s.Harmonic[0], s.Harmonic[1])
	tally.Reached += int64(s.Reached)
	cancellation := int16(wholeCancellation)
	if l.rounded {
		cancellation = roundedCancellation
	}
	if peaks[0]-exponent(&tally.Farness) > cancellation || peaks[1]-exponent(&tally.Harmonic) > cancellation {
		l.worn[s.Vertex] = true
	}
}

// reaches reports whether a distance is as long as another, but for rounding. Whole distances are never taken for each other.
func reaches(distance, other float64) bool { return other-distance <= min(other*sameDistance, 0.5) }

// shiftLongest follows what cannot be subtracted. Distances outside the shift are unchanged, so
// the longest is in doubt only if it may have been among those shifted, and none of them is as long now.
func (l *tallyTable) shiftLongest(s *search.Shift) {
	longest := l.longest(s.Vertex)
	switch {
	case reaches(s.Now, longest):
		if s.Now > longest {
			l.setLongest(s.Vertex, s.Now)
		}
		if len(l.doubts) > 0 {
			delete(l.doubts, s.Vertex)
		}
	case s.Was >= longest*(1-nearlyLongest):
		l.doubts[s.Vertex] = s.Now
	default:
		// A lower bound from before this shift may be gone.
		if _, doubtful := l.doubts[s.Vertex]; doubtful {
			l.doubts[s.Vertex] = s.Now
		}
	}
}

func (l *tallyTable) longest(v graph.Vertex) (longest float64) {
	for i := range l.accounts {
		if tallies := l.accounts[i].Tallies; tallies != nil && tallies[v].Longest > longest {
			longest = tallies[v].Longest
		}
	}
	return longest
}

func (l *tallyTable) setLongest(v graph.Vertex, longest float64) {
	for i := range l.accounts {
		if tallies := l.accounts[i].Tallies; tallies != nil {
			tallies[v].Longest = longest
		}
	}
}

// replace gives a vertex fresh sums over each stratum.
func (l *tallyTable) replace(v graph.Vertex, fresh []dvr.Tally) {
	for stratum := range l.accounts {
		account := &l.accounts[stratum]
		if account.Tallies == nil {
			continue
		}
		tally := &account.Tallies[v]
		old := *tally
		if *tally, tally.Moments = fresh[stratum], old.Moments; !l.complete {
			shiftMoments(tally, search.Stratum(stratum), account.Targets, old.Reached, old.Farness[0], fresh[stratum].Moments[2]-old.Moments[2])
		}
	}
	if int(v) < len(l.peaks) {
		l.peaks[v] = [2]int16{}
	}
	delete(l.doubts, v)
	delete(l.worn, v)
}

// shiftMoments follows a tally whose sums have moved from the given ones. The moments of single draws stay exact.
// What each grouped draw gave is no longer known, so the draws keep their spread around the new mean.
func shiftMoments(t *dvr.Tally, stratum search.Stratum, targets int, oldReached int64, oldFarness, squares float64) {
	r, f, was := float64(t.Reached), t.Farness[0], float64(oldReached)
	if stratum == search.Sampled {
		t.Moments = [3]float64{r, f, t.Moments[2] + squares}
		return
	}
	for i, change := range [3]float64{r*r - was*was, r*f - was*oldFarness, f*f - oldFarness*oldFarness} {
		t.Moments[i] += change / float64(targets)
	}
}
