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

// Scores is the closeness of the latest version, indexed by vertex.
type Scores struct {
	// Sums are estimated unless Estimates is nil.
	Sums      []closeness.Sums
	Estimates []closeness.Estimate
}

// Read returns the scores as they are after the present round. The caller holds the graph's lock.
func (t *Tracker) Read(ctx context.Context) (Scores, error) {
	exact, partial, err := t.gather(ctx)
	if err != nil || exact != nil {
		return Scores{Sums: exact}, err
	}
	if partial, err = recombine.JoinGroups(t.graph, partial); err != nil {
		return Scores{}, err
	}
	s := Scores{Sums: make([]closeness.Sums, t.graph.Bound())}
	if s.Estimates, err = anytime.Estimate(t.graph, partial, t.formula, t.options.Reverse, t.options.Seed); err != nil {
		return Scores{}, err
	}
	for v, e := range s.Estimates {
		s.Sums[v] = closeness.Sums{Reached: int64(math.Round(e.Reached)), Farness: e.Farness, Harmonic: e.Harmonic, Eccentricity: e.Eccentricity}
	}
	return s, nil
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
	if t.tallies.complete {
		return t.tallies.sums(), nil, nil
	}
	if statuses, _ := t.crew.Watch(); allDone(statuses) {
		reports, err := t.gatherReports(ctx)
		all := t.tallies.clone()
		if err == nil {
			err = all.finish(reports, t.graph.Bound())
		}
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
