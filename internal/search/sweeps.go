package search

import (
	"context"
	"errors"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/tally"
	"github.com/tidegraph/tidegraph/internal/search/sweep"
	"github.com/tidegraph/tidegraph/internal/search/sweep/lanes"
)

// sweeps is the search for graphs with small separators. It keeps no row for each vertex, but adds each
// to the thread's own tallies at once. These become shifts only when a job ends that does not hold them.
type sweeps struct {
	searcher *Searcher
	sweeper  sweep.Sweeper
	squares  bool // the shifts are to have them
	outgrown bool // a pass has succeeded only by sweeping again with float lanes
}

// graphs returns the old and the new graph, with rows for ids.
func (s *Searcher) graphs() *sweep.Graph {
	arcs := [2]*versions{sweep.Out: s.out, sweep.In: s.in}
	return &sweep.Graph{
		Directed: s.directed, Bound: s.step.Bound, Scale: s.step.Scale,
		Arcs: func(v version, d sweep.Direction, row uint32) (ends []uint32, weights []float64) {
			a := arcs[d]
			span := a.Spans[row]
			if v == before {
				span = a.old[row]
			}
			if a.Weights != nil {
				weights = a.Weights[span.Start:][:span.Count]
			}
			return a.Ends[span.Start:][:span.Count], weights
		},
	}
}

// follow builds the hierarchy if a job has an order, or else takes it through the job's step, which the graphs have taken.
// A hierarchy that costs too much is given up.
func (s *Searcher) follow(ctx context.Context, job *Job) (err error) {
	if job.Step != nil {
		s.batch = s.oriented(job.Step.Batch)
	}
	switch {
	case job.Order != nil:
		order := make([]uint32, len(job.Order))
		for i, v := range job.Order {
			order[i] = uint32(s.rows.row.of(graph.Vertex(v)))
		}
		s.hierarchy = nil
		s.out.Arcs, s.in.Arcs = nil, nil
		for _, p := range s.passes {
			p.tiles = tiles{searcher: s}
		}
		s.hierarchy, err = sweep.New(ctx, s.graphs(), order, s.batch)
	case job.Step != nil && s.hierarchy != nil:
		err = s.hierarchy.Advance(ctx, s.graphs(), s.oriented(job.Step.Lag), s.batch)
	}
	if err == nil {
		return nil
	}
	s.hierarchy = nil
	for _, p := range s.passes {
		p.sweeps = sweeps{searcher: s}
	}
	if errors.Is(err, sweep.ErrCostly) {
		return nil
	}
	return err
}

// concludeSweeps ends a job. Unless it holds the tallies of the threads, they go into the shifts.
func (s *Searcher) concludeSweeps(result *Result) {
	for _, p := range s.passes {
		if p.sweeps.outgrown {
			s.hierarchy.Widen()
			p.sweeps.outgrown, result.LaneBits = false, int(kernel.Lane64)
		}
		if !s.held {
			p.sweeps.release(&s.shifts)
		}
	}
	// Zero would say that there is no hierarchy.
	result.Swept = max(s.hierarchy.Kept(), 1/float64(s.step.Bound+1))
}

func (p *sweeps) direction(v view) sweep.Direction {
	if v.pull == p.searcher.out {
		return sweep.Out
	}
	return sweep.In
}

func (p *sweeps) run(v view, both bool, roots []graph.Vertex, sums []dvr.Tally) (ok bool) {
	h := p.searcher.hierarchy
	switch {
	case sums == nil && both:
		return p.sweeper.Patch(h, roots, nil)
	case sums == nil:
		p.outgrown = !p.sweeper.Measure(h, p.direction(v), roots) || p.outgrown
		return true
	}
	own := &sweep.RootSums{Over: p.searcher.strata, Tallies: [2][]lanes.Tally{make([]lanes.Tally, len(roots)), make([]lanes.Tally, len(roots))}}
	if both {
		ok = p.sweeper.Patch(h, roots, own)
	} else {
		ok = p.sweeper.Sum(h, p.direction(v), roots, own)
	}
	for stratum, tallies := range own.Tallies {
		for i := range tallies {
			tallies[i].Unpack(Stratum(stratum) == Sampled, (*tally.Tally)(&sums[2*i+stratum]))
		}
	}
	return ok
}

// shift leaves its work to release.
func (p *sweeps) shift(_ *Shifts, _, squares bool) { p.squares = p.squares || squares }

// release moves the tallies to shifts.
func (p *sweeps) release(shifts *Shifts) {
	var was, now tally.Tally
	p.sweeper.Tallies(p.searcher.hierarchy, func(row uint32, old, fresh *lanes.Tally) {
		old.Unpack(p.squares, &was)
		fresh.Unpack(p.squares, &now)
		shifts.addDifference(p.searcher.rows.vertex.of(graph.Vertex(row)), &was, &now)
	})
	p.sweeper.Clear()
	p.squares = false
}

func (p *sweeps) mark(v view, sides *sides) bool {
	h := p.searcher.hierarchy
	return p.sweeper.Compare(h, p.direction(v), sides.ends, func(row uint32, rows [2]*lanes.Row) {
		if h.Floats() {
			markRow(sides, row, rows[before][:], rows[after][:], floatSlack)
		} else {
			markRow(sides, row, rows[before].Whole()[:], rows[after].Whole()[:], 0)
		}
	})
}
