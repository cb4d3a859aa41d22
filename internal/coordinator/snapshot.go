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
// and has no Sums.
type Snapshot struct {
	*View
	Exact bool

	Vertices  []graph.Vertex       // ascending
	Sums      []closeness.Sums     // indexed by vertex; estimated unless Exact
	Estimates []closeness.Estimate // indexed by vertex; nil if Exact
}

// Read gathers the results as they are after the current round, and passes them to use.
// Batches wait until use returns; rounds do not.
func (s *Session) Read(ctx context.Context, use func(*Snapshot) error) error {
	return s.View(func(view *View) error {
		snapshot, err := view.Snapshot(ctx)
		if err != nil {
			return err
		}
		return use(snapshot)
	})
}

// Snapshot gathers the results of closeness as they are after the current round.
func (v *View) Snapshot(ctx context.Context) (*Snapshot, error) {
	snapshot := &Snapshot{View: v, Exact: true, Vertices: make([]graph.Vertex, 0, v.Graph.NumVertices())}
	for vertex := range graph.Vertex(v.Graph.Bound()) {
		if v.Graph.Has(vertex) {
			snapshot.Vertices = append(snapshot.Vertices, vertex)
		}
	}
	if !v.session.closeness {
		return snapshot, nil
	}
	return snapshot, v.session.readCloseness(ctx, snapshot)
}

// ReadExact is Read once closeness is exact, which it resumes if need be.
func (s *Session) ReadExact(ctx context.Context, use func(*Snapshot) error) error {
	for {
		exact := false
		err := s.Read(ctx, func(snapshot *Snapshot) error {
			if exact = snapshot.Exact; exact {
				return use(snapshot)
			}
			return nil
		})
		if exact || err != nil {
			return err
		}
		if err := s.Pause(ctx, false); err != nil {
			return err
		}
		if err := s.Settle(ctx); err != nil {
			return err
		}
	}
}

func (s *Session) readCloseness(ctx context.Context, snapshot *Snapshot) error {
	gather := func(partial bool) (events []*wire.Event, reports int, err error) {
		events, err = s.crew.Load().ask(ctx, func(int) wire.Command { return wire.Command{Snapshot: &wire.Snapshot{Partial: partial}} })
		for worker, event := range events {
			if event.Status == nil || event.Status.Version != s.version || (event.Report == nil) == (event.Partial == nil) || partial && event.Partial == nil {
				return nil, 0, fmt.Errorf("the report of worker %d is out of step with version %d", worker, s.version)
			}
			if event.Report != nil {
				reports++
			}
		}
		return events, reports, err
	}
	events, reports, err := gather(false)
	if reports > 0 && reports < len(events) { // some groups are done
		events, reports, err = gather(true)
	}
	if err != nil {
		return err
	}
	if snapshot.Exact, snapshot.Sums = reports > 0, make([]closeness.Sums, snapshot.Graph.Bound()); snapshot.Exact {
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
