package tracker

import (
	"errors"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/recombine"
)

// tallyTable has every vertex's sums over the finished targets, for one version of the graph.
// Its zero value has no target finished.
type tallyTable struct {
	scale float64 // a unit of the tallies is a weight times this
	// strata says how each id is finished. It is nil if none is, or if all are: then
	// the tally table is complete, has a Grouped account only, and keeps no moments.
	strata   []search.Stratum
	complete bool
	// accounts have a tally for each id, or none if they have no target.
	accounts [2]dvr.Account

	// leaders has the exact sums of some vertices while the tally table is incomplete. The map itself never changes.
	leaders map[graph.Vertex]closeness.Sums

	// rounded is set once a distance may have been rounded.
	rounded bool
	// peaks has, by id, the largest binary exponents from which its farness and harmonic have been lowered.
	peaks [][2]int16
	// doubts has the vertices whose Longest is only an upper bound, each with a lower one.
	doubts map[graph.Vertex]float64
	// worn has the vertices whose sums have lost too many digits to subtraction.
	worn map[graph.Vertex]bool
}

var errMisfit = errors.New("a worker's sums do not fit the graph")

func (l *tallyTable) finished() int {
	return l.accounts[search.Sampled].Targets + l.accounts[search.Grouped].Targets
}

func (l *tallyTable) stratum(v graph.Vertex) search.Stratum {
	switch {
	case l.complete:
		return search.Grouped
	case int(v) >= len(l.strata):
		return search.Unfinished
	}
	return l.strata[v]
}

func (l *tallyTable) has(v graph.Vertex) bool { return l.stratum(v) != search.Unfinished }

// unfinished counts the vertices of g that are not finished.
func (l *tallyTable) unfinished(g *graph.Graph) (count int) {
	for v := range graph.Vertex(g.Bound()) {
		if g.Has(v) && !l.has(v) {
			count++
		}
	}
	return count
}

func (l *tallyTable) clone() *tallyTable {
	c := *l
	c.strata, c.peaks = slices.Clone(l.strata), slices.Clone(l.peaks)
	for i := range c.accounts {
		c.accounts[i].Tallies = slices.Clone(l.accounts[i].Tallies)
	}
	return &c
}

// grow makes room for the ids below bound. A new one has no edges yet, so in
// a complete tally table it is finished at once, by reaching itself.
func (l *tallyTable) grow(bound int) {
	for !l.complete && len(l.strata) < bound {
		l.strata = append(l.strata, search.Unfinished)
	}
	for i := range l.accounts {
		account := &l.accounts[i]
		if missing := bound - len(account.Tallies); missing > 0 && (account.Targets > 0 || l.complete && i == int(search.Grouped)) {
			account.Tallies = append(account.Tallies, make([]dvr.Tally, missing)...)
			for v := bound - missing; l.complete && v < bound; v++ {
				account.Tallies[v].Reached, account.Targets = 1, account.Targets+1
			}
		}
	}
}

// absorb adds the work of one worker, whose units are of the given scale. Only
// the first worker of a group lists targets, and those of its sample come first.
func (l *tallyTable) absorb(piece *recombine.Piece, scale float64, bound int) error {
	if l.scale == 0 {
		l.scale = scale
	}
	if len(piece.Finished) > 0 {
		if len(piece.Finished) != piece.Accounts[0].Targets+piece.Accounts[1].Targets || int(slices.Max(piece.Finished)) >= bound {
			return errMisfit
		}
		for i, account := range piece.Accounts {
			l.accounts[i].Targets, l.accounts[i].Draws = l.accounts[i].Targets+account.Targets, l.accounts[i].Draws+account.Draws
		}
	}
	l.grow(bound)
	for i, v := range piece.Finished {
		if l.strata[v] = search.Grouped; i < piece.Accounts[search.Sampled].Targets {
			l.strata[v] = search.Sampled
		}
	}
	for i, account := range piece.Accounts {
		if account.Targets > 0 {
			if err := l.addTallies(l.accounts[i].Tallies, piece.Vertices, account.Tallies, scale); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *tallyTable) addTallies(byVertex []dvr.Tally, vertices []graph.Vertex, tallies []dvr.Tally, scale float64) error {
	if len(vertices) != len(tallies) || len(vertices) > 0 && int(slices.Max(vertices)) >= len(byVertex) {
		return errMisfit
	}
	for rank, v := range vertices {
		if scale != l.scale {
			tallies[rank], l.rounded = tallies[rank].Rescaled(l.scale/scale), true
		}
		byVertex[v].Add(&tallies[rank])
	}
	return nil
}

// finish makes the tally table complete, with the reports of engines that have computed all other targets.
func (l *tallyTable) finish(reports []recombine.Report, bound int) error {
	if l.scale == 0 {
		l.scale = reports[0].Scale
	}
	l.grow(bound)
	tallies := l.accounts[search.Grouped].Tallies
	if tallies == nil {
		tallies = make([]dvr.Tally, bound)
	}
	for v := range l.accounts[search.Sampled].Tallies {
		tallies[v].Add(&l.accounts[search.Sampled].Tallies[v])
	}
	for _, report := range reports {
		if err := l.addTallies(tallies, report.Vertices, report.Tallies, report.Scale); err != nil {
			return err
		}
	}
	for v := range tallies {
		// An id that is no vertex may have been no target.
		tallies[v].Reached, tallies[v].Moments = max(tallies[v].Reached, 1), [3]float64{}
	}
	l.complete, l.strata, l.leaders = true, nil, nil
	l.accounts = [2]dvr.Account{search.Grouped: {Targets: len(tallies), Draws: 1, Tallies: tallies}}
	return nil
}

// tally returns a vertex's sums over both strata.
func (l *tallyTable) tally(v graph.Vertex) (sum dvr.Tally) {
	for i := range l.accounts {
		if tallies := l.accounts[i].Tallies; tallies != nil {
			sum.Add(&tallies[v])
		}
	}
	return sum
}

// sums needs a complete tally table, as does totals.
func (l *tallyTable) sums() []closeness.Sums {
	tallies := l.accounts[search.Grouped].Tallies
	sums := make([]closeness.Sums, len(tallies))
	for v := range tallies {
		sums[v] = closeness.Sums(tallies[v].Sums(l.scale))
	}
	return sums
}

func (l *tallyTable) totals() results.Totals {
	var reached int64
	var farness [2]float64
	tallies := l.accounts[search.Grouped].Tallies
	for v := range tallies {
		reached += tallies[v].Reached - 1
		kernel.Accumulate(&farness, tallies[v].Farness[0])
		farness[1] += tallies[v].Farness[1]
	}
	return results.Totals{Reached: reached, Farness: (farness[0] + farness[1]) / max(l.scale, 1)}
}

// alone describes an incomplete tally table as all that is known, with so many targets still to come.
func (l *tallyTable) alone(unfinished int) []recombine.Snapshot {
	if l.finished() == 0 {
		return nil
	}
	s := l.snapshot(0)
	s.Strata[search.Grouped].Targets += unfinished
	return []recombine.Snapshot{s}
}

// snapshot describes an incomplete tally table as if it were a group of one worker, with the given number.
func (l *tallyTable) snapshot(worker int) recombine.Snapshot {
	n := len(l.strata)
	s := recombine.Snapshot{Group: worker, Vertices: make([]graph.Vertex, n)}
	s.HarmonicMin, s.EccentricityMin = make([]float64, n), make([]float64, n)
	for v := range s.Vertices {
		s.Vertices[v] = graph.Vertex(v)
	}
	for i, account := range l.accounts {
		moments := make([]dvr.Moments, n)
		for v := range account.Tallies {
			tally := &account.Tallies[v]
			sums := tally.Sums(l.scale)
			moments[v] = dvr.Moments{
				Reached: float64(tally.Reached), Farness: sums.Farness, Harmonic: sums.Harmonic,
				RR: tally.Moments[0], RF: tally.Moments[1] / l.scale, FF: tally.Moments[2] / l.scale / l.scale,
			}
			s.HarmonicMin[v], s.EccentricityMin[v] = s.HarmonicMin[v]+sums.Harmonic, math.Max(s.EccentricityMin[v], sums.Eccentricity)
		}
		s.Strata[i] = dvr.Stratum{Targets: account.Targets, Finished: account.Targets, Draws: account.Draws, Moments: moments}
	}
	return s
}
