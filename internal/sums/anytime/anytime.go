// Package anytime turns the workers' snapshots of an unfinished computation into closeness estimates.
package anytime

import (
	"fmt"
	"math"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/recombine"
)

// Estimate returns an estimate for each vertex of g, indexed by id. It takes one snapshot from
// each worker, all of the same round and of this version of g, or none if the workers have not
// started. Reverse is that of the plan. Equal arguments give equal estimates.
func Estimate(g *graph.Graph, snapshots []recombine.Snapshot, formula closeness.Formula, reverse bool, seed uint64) ([]closeness.Estimate, error) {
	partial, err := gather(g, snapshots)
	if err != nil {
		return nil, fmt.Errorf("estimating closeness: %w", err)
	}
	direction := closeness.Out
	if reverse {
		direction = closeness.In
	}
	return partial.Estimates(g, formula, direction, seed), nil
}

func gather(g *graph.Graph, snapshots []recombine.Snapshot) (*closeness.Partial, error) {
	n := g.Bound()
	p := &closeness.Partial{
		Uniform:     closeness.Stratum{Moments: make([]closeness.Moments, n)},
		Clustered:   closeness.Stratum{Moments: make([]closeness.Moments, n), Targets: g.NumVertices()},
		HarmonicMin: make([]float64, n), EccentricityMin: make([]float64, n),
	}
	if len(snapshots) == 0 {
		return p, nil
	}
	strata := []*closeness.Stratum{&p.Uniform, &p.Clustered}
	for i, stratum := range strata {
		first := &snapshots[0].Strata[i]
		stratum.Targets, stratum.Finished, stratum.Draws = first.Targets, first.Finished, first.Draws
	}
	if targets := p.Uniform.Targets + p.Clustered.Targets; targets < g.NumVertices() {
		return nil, fmt.Errorf("there are %d targets for %d vertices", targets, g.NumVertices())
	}
	reported, count := make([]bool, n), 0
	for worker := range snapshots {
		s := &snapshots[worker]
		if err := check(s, &snapshots[0]); err != nil {
			return nil, fmt.Errorf("the snapshot of worker %d %w", worker, err)
		}
		for rank, v := range s.Vertices {
			if int(v) >= n || !g.Has(v) {
				continue
			}
			if reported[v] {
				return nil, fmt.Errorf("vertex %d is reported twice", v)
			}
			reported[v] = true
			count++
			p.HarmonicMin[v], p.EccentricityMin[v] = s.HarmonicMin[rank], s.EccentricityMin[rank]
			for i, stratum := range strata {
				stratum.Moments[v] = closeness.Moments(s.Strata[i].Moments[rank])
			}
		}
	}
	if count != g.NumVertices() {
		return nil, fmt.Errorf("the snapshots have %d of the %d vertices", count, g.NumVertices())
	}
	p.Clustered.Draws = independentDraws(g, p)
	return p, nil
}

// independentDraws corrects for floods that are kept. A snapshot counts each of their tiles as
// a draw, though they are neighbours and finish together. Counting one draw a flood, with the same
// products, takes those tiles to be wholly alike, which can only widen the intervals.
func independentDraws(g *graph.Graph, p *closeness.Partial) int {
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

// check returns what is wrong with a snapshot, as the predicate of a sentence.
func check(s, first *recombine.Snapshot) error {
	n := len(s.Vertices)
	if len(s.HarmonicMin) != n || len(s.EccentricityMin) != n {
		return fmt.Errorf("lacks bounds for its %d vertices", n)
	}
	for i, stratum := range s.Strata {
		switch want := first.Strata[i]; {
		case len(stratum.Moments) != n:
			return fmt.Errorf("has sums for %d of its %d vertices", len(stratum.Moments), n)
		case stratum.Draws < 0 || stratum.Draws > stratum.Finished || stratum.Finished > stratum.Targets:
			return fmt.Errorf("has %d of %d targets finished in %d draws", stratum.Finished, stratum.Targets, stratum.Draws)
		case stratum.Targets != want.Targets || stratum.Finished != want.Finished || stratum.Draws != want.Draws:
			return fmt.Errorf("is of another round than worker 0's: %d targets are finished, not %d", stratum.Finished, want.Finished)
		}
		for rank, m := range stratum.Moments {
			if !finite(m, s.HarmonicMin[rank]+s.EccentricityMin[rank]) {
				return fmt.Errorf("has a sum that is not finite for vertex %d", s.Vertices[rank])
			}
		}
	}
	return nil
}

// finite leaves out the products, which extreme weights may overflow.
func finite(m dvr.Moments, bounds float64) bool {
	return math.Abs(m.Reached+m.Farness+m.Harmonic+bounds) <= math.MaxFloat64
}
