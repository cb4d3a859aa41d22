package closeness

import (
	"maps"
	"math"

	formulas "github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/recombine"
)

func (t *table) Snapshot(g *graph.Graph) driver.Snapshot[Board] {
	if !t.complete {
		p := t.partial(g.Bound())
		p.Clustered.Targets += t.unfinished(g)
		return t.measure.estimator(p, maps.Clone(t.leaders))
	}
	m, tallies := t.measure, t.accounts[search.Grouped].Tallies
	sums := make([]formulas.Sums, len(tallies))
	for v := range tallies {
		sums[v] = formulas.Sums(tallies[v].Sums(t.scale))
	}
	return func(subject driver.Subject) *Board { return m.newBoard(subject, sums, nil) }
}

func (t *table) SnapshotWith(g *graph.Graph, snapshots []*recombine.Snapshot) (driver.Snapshot[Board], error) {
	p := t.partial(g.Bound())
	if !spanGraph(snapshots, g) {
		return nil, driver.ErrMisfit
	}
	for worker, s := range snapshots {
		if s.Group < 0 || s.Group > worker || !fits(s, snapshots[s.Group], g.Bound()) {
			return nil, driver.ErrMisfit
		}
		addSnapshot(p, s, worker == s.Group)
	}
	if p.Uniform.Targets+p.Clustered.Targets < g.NumVertices() {
		return nil, driver.ErrMisfit
	}
	p.Clustered.Draws = independentDraws(g, p)
	return t.measure.estimator(p, maps.Clone(t.leaders)), nil
}

// strataOf returns the strata in the order of accounts.
func strataOf(p *formulas.Partial) [2]*formulas.Stratum {
	return [2]*formulas.Stratum{search.Sampled: &p.Uniform, search.Grouped: &p.Clustered}
}

// partial describes the finished targets of an incomplete table, as if there were no others.
func (t *table) partial(bound int) *formulas.Partial {
	p := &formulas.Partial{HarmonicMin: make([]float64, bound), EccentricityMin: make([]float64, bound)}
	for i, stratum := range strataOf(p) {
		account := &t.accounts[i]
		*stratum = formulas.Stratum{Targets: account.Targets, Finished: account.Targets, Draws: account.Draws, Moments: make([]formulas.Moments, bound)}
		for v := range account.Tallies {
			tally := &account.Tallies[v]
			sums := tally.Sums(t.scale)
			stratum.Moments[v] = formulas.Moments{
				Reached: float64(tally.Reached), Farness: sums.Farness, Harmonic: sums.Harmonic,
				RR: tally.Moments[0], RF: tally.Moments[1] / t.scale, FF: tally.Moments[2] / t.scale / t.scale,
			}
			p.HarmonicMin[v] += sums.Harmonic
			p.EccentricityMin[v] = max(p.EccentricityMin[v], sums.Eccentricity)
		}
	}
	return p
}

// spanGraph reports whether the workers of each group have as many vertices of g among them as it has.
func spanGraph(snapshots []*recombine.Snapshot, g *graph.Graph) bool {
	vertices := map[int]int{}
	for _, s := range snapshots {
		count := 0
		for _, v := range s.Vertices {
			if g.Has(v) {
				count++
			}
		}
		vertices[s.Group] += count
	}
	for _, count := range vertices {
		if count != g.NumVertices() {
			return false
		}
	}
	return true
}

// fits reports whether a snapshot is whole, and of the same round as that of its group's first worker.
func fits(s, first *recombine.Snapshot, bound int) bool {
	n := len(s.Vertices)
	if len(s.HarmonicMin) != n || len(s.EccentricityMin) != n {
		return false
	}
	for i, stratum := range s.Strata {
		want := &first.Strata[i]
		possible := 0 <= stratum.Draws && stratum.Draws <= stratum.Finished && stratum.Finished <= stratum.Targets
		sameRound := stratum.Targets == want.Targets && stratum.Finished == want.Finished && stratum.Draws == want.Draws
		if len(stratum.Moments) != n || !possible || !sameRound {
			return false
		}
		for rank, m := range stratum.Moments {
			// The products are left out, since extreme weights may overflow them.
			total := m.Reached + m.Farness + m.Harmonic + s.HarmonicMin[rank] + s.EccentricityMin[rank]
			if int(s.Vertices[rank]) >= bound || math.IsNaN(total) || math.IsInf(total, 0) {
				return false
			}
		}
	}
	return true
}

// addSnapshot counts a group's targets once, with its first worker.
func addSnapshot(p *formulas.Partial, s *recombine.Snapshot, first bool) {
	for rank, v := range s.Vertices {
		p.HarmonicMin[v] += s.HarmonicMin[rank]
		p.EccentricityMin[v] = max(p.EccentricityMin[v], s.EccentricityMin[rank])
	}
	for i, all := range strataOf(p) {
		own := &s.Strata[i]
		if first {
			all.Targets += own.Targets
			all.Finished += own.Finished
			all.Draws += own.Draws
		}
		for rank, m := range own.Moments {
			sum := &all.Moments[s.Vertices[rank]]
			*sum = formulas.Moments{
				Reached: sum.Reached + m.Reached, Farness: sum.Farness + m.Farness, Harmonic: sum.Harmonic + m.Harmonic,
				RR: sum.RR + m.RR, RF: sum.RF + m.RF, FF: sum.FF + m.FF,
			}
		}
	}
}

// independentDraws corrects for floods that are kept. A snapshot counts each of their tiles as
// a draw, though they are neighbours and finish together. Counting one draw a flood, with the same
// products, takes those tiles to be wholly alike, which can only widen the intervals.
func independentDraws(g *graph.Graph, p *formulas.Partial) int {
	const flood = dvr.FloodTiles * dvr.MostLanes
	c := &p.Clustered
	floods := (c.Finished + flood - 1) / flood
	// Floods need the narrowest lanes, a sample of whole floods, and unit weights.
	if c.Draws <= floods || c.Finished <= c.Draws*dvr.MostLanes/2 || p.Uniform.Targets%flood != 0 {
		return c.Draws
	}
	for e := range g.Edges() {
		if e.Weight != 1 {
			return c.Draws
		}
	}
	return floods
}

// estimator returns the snapshot of an unfinished computation, in which some leaders are exact.
func (m *Measure) estimator(p *formulas.Partial, leaders map[graph.Vertex]formulas.Sums) driver.Snapshot[Board] {
	return func(subject driver.Subject) *Board {
		estimates := p.Estimates(subject.Graph, m.Formula, m.Direction, m.Seed)
		for v, sums := range leaders {
			estimates[v] = formulas.Estimate{
				Closeness: m.Formula.Score(sums, subject.Graph.NumVertices()), Harmonic: sums.Harmonic, HarmonicMin: sums.Harmonic,
				Reached: float64(sums.Reached), Farness: sums.Farness, Eccentricity: sums.Eccentricity,
			}
		}
		sums := make([]formulas.Sums, len(estimates))
		for v, e := range estimates {
			sums[v] = formulas.Sums{Reached: int64(math.Round(e.Reached)), Farness: e.Farness, Harmonic: e.Harmonic, Eccentricity: e.Eccentricity}
		}
		return m.newBoard(subject, sums, estimates)
	}
}
