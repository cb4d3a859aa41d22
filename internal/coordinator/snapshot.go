package coordinator

import (
	"context"
	"fmt"
	"math"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/anytime"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
)

// Snapshot is a View with the results of closeness. Without closeness it is Exact,
// and has no Plan and no Sums.
type Snapshot struct {
	*View
	Exact bool
	// Plan is the session's own: it may be read only until Read returns.
	Plan *recombine.Plan

	Vertices  []graph.Vertex       // ascending
	Sums      []closeness.Sums     // indexed by vertex; estimated unless Exact
	Estimates []closeness.Estimate // indexed by vertex; nil if Exact
}

// Read gathers the results as they are after the current round, and passes them to use.
// Batches wait until use returns; rounds do not.
func (s *Session) Read(ctx context.Context, use func(*Snapshot) error) error {
	return s.View(func(view *View) error {
		g := view.Graph
		snapshot := &Snapshot{View: view, Exact: true, Plan: s.job.Plan, Vertices: make([]graph.Vertex, 0, g.NumVertices())}
		for v := range graph.Vertex(g.Bound()) {
			if g.Has(v) {
				snapshot.Vertices = append(snapshot.Vertices, v)
			}
		}
		if s.closeness {
			if err := s.readCloseness(ctx, snapshot); err != nil {
				return err
			}
		}
		return use(snapshot)
	})
}

func (s *Session) readCloseness(ctx context.Context, snapshot *Snapshot) error {
	events, err := s.crew.ask(ctx, func(int) wire.Command { return wire.Command{Snapshot: &struct{}{}} })
	if err != nil {
		return err
	}
	snapshot.Exact, snapshot.Sums = events[0].Report != nil, make([]closeness.Sums, snapshot.Graph.Bound())
	for worker, event := range events {
		if event.Status == nil || event.Status.Version != s.version || (event.Report != nil) != snapshot.Exact || (event.Partial != nil) == snapshot.Exact {
			return fmt.Errorf("the report of worker %d is out of step with version %d", worker, s.version)
		}
	}
	if snapshot.Exact {
		return snapshot.collect(events)
	}
	return snapshot.estimate(events, &s.job)
}

// collect fills in the exact sums.
func (s *Snapshot) collect(events []*wire.Event) error {
	reports := make([]recombine.Report, len(events))
	for worker, event := range events {
		reports[worker] = *event.Report
	}
	sums, err := recombine.Sums(s.Graph, reports)
	for v := range sums {
		s.Sums[v] = closeness.Sums(sums[v])
	}
	return err
}

func (s *Snapshot) estimate(events []*wire.Event, job *Job) (err error) {
	partials := make([]recombine.Snapshot, len(events))
	for worker, event := range events {
		partials[worker] = *event.Partial
	}
	if partials, err = recombine.JoinGroups(s.Graph, partials); err != nil {
		return err
	}
	if s.Estimates, err = anytime.Estimate(s.Graph, partials, job.Formula, job.Options.Reverse, job.Options.Seed); err != nil {
		return fmt.Errorf("estimating closeness: %w", err)
	}
	for _, v := range s.Vertices {
		e := s.Estimates[v]
		s.Sums[v] = closeness.Sums{Reached: int64(math.Round(e.Reached)), Farness: e.Farness, Harmonic: e.Harmonic, Eccentricity: e.Eccentricity}
	}
	return nil
}
