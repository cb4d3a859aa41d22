package search

import (
	"context"
	"errors"
	"math"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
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
	sides, arcs := [2]side{sweep.Before: before, sweep.After: after}, [2]*adjacency{sweep.Out: s.out, sweep.In: s.in}
	return &sweep.Graph{
		Directed: s.directed, Bound: s.step.Bound, Scale: s.step.Scale,
		Arcs: func(side sweep.Side, d sweep.Direction, row uint32) (ends []uint32, weights []float64) {
			a := arcs[d]
			span := a.spans[sides[side]][row]
			if a.weights != nil {
				weights = a.weights[span.Start:][:span.Count]
			}
			return a.ends[span.Start:][:span.Count], weights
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
		s.hierarchy, s.out.arcs, s.in.arcs = nil, nil, nil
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
			t, sum := rowTallyOf(&tallies[i], Stratum(stratum) == Sampled), &sums[2*i+stratum]
			AddExactly(&sum.Farness, t.Farness[0], t.Farness[1])
			AddExactly(&sum.Harmonic, t.Harmonic[0], t.Harmonic[1])
			sum.Reached, sum.Longest, sum.Moments[2] = t.Reached, t.Longest, t.squares
		}
	}
	return ok
}

// shift leaves its work to release.
func (p *sweeps) shift(_ *Shifts, _, squares bool) { p.squares = p.squares || squares }

// release moves the tallies to shifts.
func (p *sweeps) release(shifts *Shifts) {
	p.sweeper.Tallies(p.searcher.hierarchy, func(row uint32, old, fresh *lanes.Tally) {
		was, now := rowTallyOf(old, p.squares), rowTallyOf(fresh, p.squares)
		shifts.addDifference(p.searcher.rows.vertex.of(graph.Vertex(row)), &was, &now)
	})
	p.sweeper.Clear()
	p.squares = false
}

func rowTallyOf(t *lanes.Tally, squares bool) (sums rowTally) {
	sums.Farness = [2]float64{t.High[lanes.Farness], t.Low[lanes.Farness]}
	sums.Harmonic = [2]float64{t.High[lanes.Harmonic], t.Low[lanes.Harmonic]}
	if sums.Longest, sums.Reached = t.Longest, t.Reached; squares {
		sums.squares = t.Squares
	}
	return sums
}

// sweptEdge is an edge whose ends are two neighbouring roots of a sweep.
type sweptEdge struct {
	with   sweep.Side // the graph in which it is lighter
	weight float64    // there, in units
}

func (p *sweeps) mark(v view, edges []graph.EdgeChange, wanted uint64, sides *sides) bool {
	h, ends, swept := p.searcher.hierarchy, make([]graph.Vertex, 0, 2*len(edges)), make([]sweptEdge, len(edges))
	for i, c := range edges {
		ends, swept[i].weight = append(ends, c.From, c.To), kernel.Units(math.Min(c.Old, c.New), p.searcher.step.Scale)
		if holder(c) == after {
			swept[i].with = sweep.After
		}
	}
	return p.sweeper.Compare(h, p.direction(v), ends, func(row uint32, rows [2]*lanes.Row) {
		var marked uint64
		if h.Floats() {
			marked = sidesMet(swept, [2][]float64{rows[0][:], rows[1][:]}, 1+slack)
		} else {
			marked = sidesMet(swept, [2][]uint32{rows[0].Whole()[:], rows[1].Whole()[:]}, 1)
		}
		if marked&wanted != 0 {
			sides.mark(row, 0, marked&wanted)
		}
	})
}

// sidesMet returns the lanes of the sides that a vertex is on, given its rows in the two graphs. There are at most edgesPerWord edges.
func sidesMet[T uint32 | float64](edges []sweptEdge, rows [2][]T, loose float64) (marked uint64) {
	for i, e := range edges {
		with, without := rows[e.with][2*i:][:2], rows[sweep.After-e.with][2*i:][:2]
		if with[0] < without[0] && float64(with[1])+e.weight <= float64(with[0])*loose {
			marked |= 1 << i
		}
		if with[1] < without[1] && float64(with[0])+e.weight <= float64(with[1])*loose {
			marked |= 1 << (i + edgesPerWord)
		}
	}
	return marked
}
