package closeness

import (
	"slices"

	formulas "github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/tally"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/recombine"
)

// table has every vertex's sums over the finished targets, for one version of the graph. It is the measure's driver.Sums.
type table struct {
	measure *Measure
	scale   float64 // a unit of the tallies is a weight times this; 0 until it is needed
	// strata says how each id is finished. It is nil if none is, or if all are: then
	// the table is complete, has a Grouped account only, and keeps no moments.
	strata   []search.Stratum
	complete bool
	// accounts have a tally for each id, or none if they have no target.
	accounts [2]dvr.Account

	// leaders has the exact sums of some vertices while the table is incomplete. Race has those who may join them, or is nil.
	leaders map[graph.Vertex]formulas.Sums
	race    *results.Race

	// rounded is set once a distance may have been rounded.
	rounded bool
	peaks   []tally.Peaks // by id
	// doubts has the vertices whose Longest is only an upper bound, each with a lower one.
	doubts map[graph.Vertex]float64
	// imprecise has the vertices whose sums have lost too many digits to subtraction.
	imprecise map[graph.Vertex]bool
	// spare is the memory of the last patch.
	spare patch
}

func (t *table) Finished() int {
	return t.accounts[search.Sampled].Targets + t.accounts[search.Grouped].Targets
}

func (t *table) Has(v graph.Vertex) bool { return t.stratum(v) != search.Unfinished }
func (t *table) Complete() bool          { return t.complete }
func (t *table) NoteRounding()           { t.rounded = true }

func (t *table) Scale(g *graph.Graph) float64 {
	if t.scale == 0 {
		t.scale = dvr.NewMetric(g, 0).Scale
	}
	return t.scale
}

// adoptScale gives a table that has no scale that of its first tallies.
func (t *table) adoptScale(scale float64) {
	if t.scale == 0 {
		t.scale = scale
	}
}

func (t *table) stratum(v graph.Vertex) search.Stratum {
	switch {
	case t.complete:
		return search.Grouped
	case int(v) >= len(t.strata):
		return search.Unfinished
	}
	return t.strata[v]
}

// unfinished counts the vertices of g that are not finished.
func (t *table) unfinished(g *graph.Graph) (count int) {
	for v := range graph.Vertex(g.Bound()) {
		if g.Has(v) && !t.Has(v) {
			count++
		}
	}
	return count
}

// copyAccounts returns accounts that share no memory with the table.
func (t *table) copyAccounts() [2]dvr.Account {
	accounts := t.accounts
	for i := range accounts {
		accounts[i].Tallies = slices.Clone(accounts[i].Tallies)
	}
	return accounts
}

// grow makes room for the ids below bound. A new one has no edges yet, so in
// a complete table it is finished at once, by reaching itself.
func (t *table) grow(bound int) {
	if t.complete {
		account := &t.accounts[search.Grouped]
		for ; account.Targets < bound; account.Targets++ {
			account.Tallies = append(account.Tallies, dvr.Tally{Reached: 1})
		}
		return
	}
	for len(t.strata) < bound {
		t.strata = append(t.strata, search.Unfinished)
	}
	for i := range t.accounts {
		account := &t.accounts[i]
		if missing := bound - len(account.Tallies); missing > 0 && account.Targets > 0 {
			account.Tallies = append(account.Tallies, make([]dvr.Tally, missing)...)
		}
	}
}

// Add counts each target as a draw of its own. Once some targets have been finished in groups,
// the rest are no longer a uniform sample of all, and so they join those.
func (t *table) Add(targets []graph.Vertex, results []*search.Result, step *search.Step) error {
	t.adoptScale(step.Scale)
	stratum := search.Sampled
	if t.accounts[search.Grouped].Targets > 0 {
		stratum = search.Grouped
	}
	account := &t.accounts[stratum]
	account.Targets += len(targets)
	account.Draws += len(targets)
	t.grow(step.Bound)
	for _, v := range targets {
		t.strata[v] = stratum
	}
	for _, result := range results {
		for i := range result.Shifts {
			s := &result.Shifts[i]
			if int(s.Vertex) >= len(account.Tallies) {
				return driver.ErrMisfit
			}
			moments := [3]float64{float64(s.Reached), s.Farness[0], s.Squares}
			account.Tallies[s.Vertex].Add(&dvr.Tally{Farness: s.Farness, Harmonic: s.Harmonic, Longest: s.Now, Reached: int64(s.Reached), Moments: moments})
		}
	}
	return nil
}

func (t *table) With(pieces []*recombine.Piece, scale float64, bound int) (driver.Sums[Board], error) {
	all := *t
	all.spare = patch{}
	all.strata = slices.Clone(t.strata)
	all.peaks = slices.Clone(t.peaks)
	all.accounts = t.copyAccounts()
	for _, piece := range pieces {
		if err := all.absorb(piece, scale, bound); err != nil {
			return nil, err
		}
	}
	return &all, nil
}

// absorb adds the work of one worker, whose units are of the given scale. Only
// the first worker of a group lists targets, and those of its sample come first.
func (t *table) absorb(piece *recombine.Piece, scale float64, bound int) error {
	t.adoptScale(scale)
	if len(piece.Finished) > 0 {
		if len(piece.Finished) != piece.Accounts[0].Targets+piece.Accounts[1].Targets || int(slices.Max(piece.Finished)) >= bound {
			return driver.ErrMisfit
		}
		for i, account := range piece.Accounts {
			t.accounts[i].Targets += account.Targets
			t.accounts[i].Draws += account.Draws
		}
	}
	t.grow(bound)
	for i, v := range piece.Finished {
		t.strata[v] = search.Grouped
		if i < piece.Accounts[search.Sampled].Targets {
			t.strata[v] = search.Sampled
		}
	}
	for i, account := range piece.Accounts {
		if account.Targets == 0 {
			continue
		}
		if err := t.addTallies(t.accounts[i].Tallies, piece.Vertices, account.Tallies, scale); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) addTallies(byVertex []dvr.Tally, vertices []graph.Vertex, tallies []dvr.Tally, scale float64) error {
	if len(vertices) != len(tallies) || len(vertices) > 0 && int(slices.Max(vertices)) >= len(byVertex) {
		return driver.ErrMisfit
	}
	for rank, v := range vertices {
		if scale != t.scale {
			tallies[rank] = tallies[rank].Rescaled(t.scale / scale)
			t.rounded = true
		}
		byVertex[v].Add(&tallies[rank])
	}
	return nil
}

func (t *table) Finish(bound int) {
	_ = t.FinishWith(nil, bound) // only a report can be at fault
}

func (t *table) FinishWith(reports []*recombine.Report, bound int) error {
	t.grow(bound)
	tallies := t.accounts[search.Grouped].Tallies
	if tallies == nil {
		tallies = make([]dvr.Tally, bound)
	}
	for v := range t.accounts[search.Sampled].Tallies {
		tallies[v].Add(&t.accounts[search.Sampled].Tallies[v])
	}
	for _, report := range reports {
		t.adoptScale(report.Scale)
		if err := t.addTallies(tallies, report.Vertices, report.Tallies, report.Scale); err != nil {
			return err
		}
	}
	for v := range tallies {
		tallies[v].Reached = max(tallies[v].Reached, 1) // an id that is no vertex may have been no target
		tallies[v].Moments = [3]float64{}
	}
	t.complete = true
	t.strata = nil
	t.accounts = [2]dvr.Account{search.Grouped: {Targets: len(tallies), Draws: 1, Tallies: tallies}}
	t.forgetLeaders()
	return nil
}

// tally returns a vertex's sums over both strata.
func (t *table) tally(v graph.Vertex) (sum dvr.Tally) {
	for i := range t.accounts {
		if tallies := t.accounts[i].Tallies; tallies != nil {
			sum.Add(&tallies[v])
		}
	}
	return sum
}

func (t *table) Totals() results.Totals {
	var total dvr.Tally
	tallies := t.accounts[search.Grouped].Tallies
	for v := range tallies {
		total.Add(&tallies[v])
	}
	return results.Totals{Reached: total.Reached - int64(len(tallies)), Farness: total.Sums(max(t.scale, 1)).Farness}
}
