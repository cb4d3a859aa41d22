package tracker

import (
	"context"
	"fmt"
	"math"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/internal/anytime"
	"github.com/tidegraph/tidegraph/internal/cover"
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
	exact, partial, err := t.gather(ctx)
	s := scores{sums: exact}
	if err == nil && exact == nil {
		s, err = t.estimateFrom(partial)
	}
	if err != nil {
		return nil, err
	}
	return t.newBoard(t.subject(), s), nil
}

func (t *Tracker) estimateFrom(partial []recombine.Snapshot) (s scores, err error) {
	if partial, err = recombine.JoinGroups(t.graph, partial); err != nil {
		return s, err
	}
	s.estimates, err = anytime.Estimate(t.graph, partial, t.formula, t.options.Reverse, t.options.Seed)
	for _, e := range s.estimates {
		s.sums = append(s.sums, closeness.Sums{Reached: int64(math.Round(e.Reached)), Farness: e.Farness, Harmonic: e.Harmonic, Eccentricity: e.Eccentricity})
	}
	return s, err
}

// gather returns exact sums if there are any, and otherwise what estimates are made from.
func (t *Tracker) gather(ctx context.Context) ([]closeness.Sums, []recombine.Snapshot, error) {
	if s := t.state(); s.behind() {
		if s.interim == nil || s.stepFor != s.latest {
			return nil, nil, nil
		}
		sample := s.interim.snapshot(0)
		sample.Strata[cover.Grouped].Targets = len(sample.Vertices) - s.interim.finished()
		return nil, []recombine.Snapshot{sample}, nil
	}
	t.turn.Lock()
	defer t.turn.Unlock()
	if err := context.Cause(t.crew.Alive()); err != nil && !t.tallies.complete {
		return nil, nil, err
	}
	if t.tallies.complete {
		return t.tallies.sums(), nil, nil
	}
	if statuses, _ := t.crew.Watch(); allDone(statuses) {
		all, err := t.completed(ctx)
		if err != nil {
			return nil, nil, err
		}
		return all.sums(), nil, nil
	}
	events, err := t.crew.Ask(ctx, func(int) wire.Command { return wire.Command{Snapshot: &struct{}{}} })
	var partial []recombine.Snapshot
	for worker, event := range events {
		if event.Partial == nil {
			return nil, nil, fmt.Errorf("worker %d did not say how far it has come", worker)
		}
		partial = append(partial, *event.Partial)
	}
	if t.tallies.finished() > 0 {
		partial = append(partial, t.tallies.snapshot(len(partial)))
	}
	return nil, partial, err
}
