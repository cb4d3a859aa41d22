package coordinator

import (
	"context"
	"fmt"
	"math"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/anytime"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
)

// Snapshot is one version of the graph with its results.
type Snapshot struct {
	Version uint64
	Exact   bool
	Updates results.Updates
	// Graph, Names and Plan are the session's own: they may be read only until Read returns.
	Graph *graph.Graph
	Names *graph.Names
	Plan  *recombine.Plan

	Vertices  []graph.Vertex       // ascending
	Sums      []closeness.Sums     // indexed by vertex; estimated unless Exact
	Estimates []closeness.Estimate // indexed by vertex; nil if Exact
}

// Read gathers the results as they are after the current round, and passes them to use.
// Batches wait until use returns; rounds do not.
func (s *Session) Read(ctx context.Context, use func(*Snapshot) error) error {
	s.mu.RLock()
	defer s.mu.RUnlock()
	events, err := s.crew.ask(ctx, func(int) wire.Command { return wire.Command{Snapshot: &struct{}{}} })
	if err != nil {
		return err
	}
	g := s.job.Graph
	snapshot := &Snapshot{
		Version: s.version, Exact: events[0].Report != nil, Updates: s.updates,
		Graph: g, Names: s.job.Names, Plan: s.job.Plan,
		Vertices: make([]graph.Vertex, 0, g.NumVertices()), Sums: make([]closeness.Sums, g.Bound()),
	}
	for worker, event := range events {
		if event.Status == nil || event.Status.Version != s.version || (event.Report != nil) != snapshot.Exact || (event.Partial != nil) == snapshot.Exact {
			return fmt.Errorf("the report of worker %d is out of step with version %d", worker, s.version)
		}
	}
	for v := range graph.Vertex(g.Bound()) {
		if g.Has(v) {
			snapshot.Vertices = append(snapshot.Vertices, v)
		}
	}
	if snapshot.Exact {
		err = snapshot.collect(events)
	} else {
		err = snapshot.estimate(events, &s.job)
	}
	if err != nil {
		return err
	}
	return use(snapshot)
}

// collect fills in the exact sums. Workers still list the vertices that were removed.
func (s *Snapshot) collect(events []*wire.Event) error {
	reported, count := make([]bool, len(s.Sums)), 0
	for worker, event := range events {
		if len(event.Report.Sums) != len(event.Report.Vertices) {
			return fmt.Errorf("worker %d sent a malformed report", worker)
		}
		for i, v := range event.Report.Vertices {
			if !s.Graph.Has(v) {
				continue
			}
			if reported[v] {
				return fmt.Errorf("worker %d reported on vertex id %d, which it does not own", worker, v)
			}
			reported[v], s.Sums[v] = true, closeness.Sums(event.Report.Sums[i])
			count++
		}
	}
	if count != len(s.Vertices) {
		return fmt.Errorf("the workers reported on %d of %d vertices", count, len(s.Vertices))
	}
	return nil
}

func (s *Snapshot) estimate(events []*wire.Event, job *Job) (err error) {
	partials := make([]recombine.Snapshot, len(events))
	for worker, event := range events {
		partials[worker] = *event.Partial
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
