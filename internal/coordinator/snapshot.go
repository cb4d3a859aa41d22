package coordinator

import (
	"context"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/tracker"
)

// Snapshot is a View with the results of closeness. Without closeness it is Exact,
// and has no Sums.
type Snapshot struct {
	*View
	Exact bool

	Vertices []graph.Vertex // ascending
	tracker.Scores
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
	if v.session.tracker == nil {
		return snapshot, nil
	}
	scores, err := v.session.tracker.Read(ctx)
	snapshot.Scores, snapshot.Exact = scores, scores.Estimates == nil
	return snapshot, err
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
