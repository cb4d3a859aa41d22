package tracker

import (
	"context"
	"fmt"
	"math"

	"github.com/tidegraph/tidegraph/graph"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/internal/sums/anytime"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
)

// scores are indexed by vertex. The sums are estimated unless there are no estimates.
type scores struct {
	sums      []closeness.Sums
	estimates []closeness.Estimate
}

// Read makes a board of the session's version, as it is after the present round. The caller holds the session's lock.
func (t *Tracker) Read(ctx context.Context) (*Board, error) {
	defer t.hold()()
	return t.read(ctx)
}

// read needs the graph's lock.
func (t *Tracker) read(ctx context.Context) (*Board, error) {
	if s := t.state(); s.exactBoard != nil && s.exactBoard.Version == s.latest {
		return s.exactBoard, nil
	}
	known, err := t.gather(ctx)
	s := scores{sums: known.exact}
	if err == nil && known.exact == nil {
		s, err = t.estimateFrom(known)
	}
	if err != nil {
		return nil, err
	}
	return t.newBoard(t.subject(), s), nil
}

func (t *Tracker) estimateFrom(known knowledge) (s scores, err error) {
	partial, err := recombine.JoinGroups(t.graph, known.partial)
	if err == nil {
		s.estimates, err = anytime.Estimate(t.graph, partial, t.formula, t.options.Reverse, t.options.Seed)
	}
	if err != nil {
		return s, err
	}
	for v, sums := range known.leaders {
		s.estimates[v] = closeness.Estimate{
			Closeness: t.formula.Score(sums, t.graph.NumVertices()), Harmonic: sums.Harmonic, HarmonicMin: sums.Harmonic,
			Reached: float64(sums.Reached), Farness: sums.Farness, Eccentricity: sums.Eccentricity,
		}
	}
	s.sums = make([]closeness.Sums, 0, len(s.estimates))
	for _, e := range s.estimates {
		s.sums = append(s.sums, closeness.Sums{Reached: int64(math.Round(e.Reached)), Farness: e.Farness, Harmonic: e.Harmonic, Eccentricity: e.Eccentricity})
	}
	return s, nil
}

// knowledge has exact sums if there are any, and otherwise what estimates are made from.
type knowledge struct {
	exact   []closeness.Sums
	partial []recombine.Snapshot
	leaders map[graph.Vertex]closeness.Sums
}

func (t *Tracker) gather(ctx context.Context) (known knowledge, err error) {
	if s := t.state(); s.behind() {
		if s.interim != nil && s.stepFor == s.latest {
			known.partial = s.interim.alone(len(s.interim.strata) - s.interim.finished())
		}
		return known, nil
	}
	t.turn.Lock()
	defer t.turn.Unlock()
	if t.tallies.complete {
		return knowledge{exact: t.tallies.sums()}, nil
	}
	if err := context.Cause(t.crew.Alive()); err != nil {
		return known, err
	}
	if known.leaders = t.tallies.leaders; !t.state().running {
		err = t.gatherHeld()
		known.partial = t.tallies.alone(t.tallies.unfinished(t.graph))
		return known, err
	}
	if statuses, _ := t.crew.Watch(); allDone(statuses) {
		all, err := t.completed(ctx)
		if err != nil {
			return known, err
		}
		return knowledge{exact: all.sums()}, nil
	}
	events, err := t.crew.Ask(ctx, func(int) wire.Command { return wire.Command{Snapshot: &struct{}{}} })
	for worker, event := range events {
		if event.Partial == nil {
			return known, fmt.Errorf("worker %d did not say how far it has come", worker)
		}
		known.partial = append(known.partial, *event.Partial)
	}
	if t.tallies.finished() > 0 {
		known.partial = append(known.partial, t.tallies.snapshot(len(known.partial)))
	}
	return known, err
}
