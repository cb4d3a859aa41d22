package app

import (
	"context"
	"sync"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/coordinator"
	"github.com/tidegraph/tidegraph/internal/results"
)

// scores is closeness as of one version. Its table may be read only in a View of that version.
// Without closeness it is exact, and has no table or outline.
type scores struct {
	results.Stamp
	table   *results.ClosenessTable
	outline *results.Closeness
}

func vertices(g *graph.Graph) []graph.Vertex {
	all := make([]graph.Vertex, 0, g.NumVertices())
	for v := range graph.Vertex(g.Bound()) {
		if g.Has(v) {
			all = append(all, v)
		}
	}
	return all
}

// freshScores gathers closeness as it is after the current round.
func (a *App) freshScores(ctx context.Context, view *coordinator.View) (*scores, error) {
	if a.tracker == nil {
		return &scores{Stamp: results.Stamp{Version: view.Version, Exact: true}}, nil
	}
	read, err := a.tracker.Read(ctx)
	if err != nil {
		return nil, err
	}
	table := &results.ClosenessTable{
		Vertices: vertices(view.Graph), Name: view.Names.Name, Sums: read.Sums, Estimates: read.Estimates,
		Formula: a.config.Formula, Direction: a.config.Direction,
	}
	return &scores{results.Stamp{Version: view.Version, Exact: read.Estimates == nil}, table, table.Outline()}, nil
}

// read passes a version with its fresh scores to use. Batches wait until use returns; rounds do not.
// With exact it first waits until closeness is exact, which it resumes if need be.
func (a *App) read(ctx context.Context, exact bool, use func(*coordinator.View, *scores) error) error {
	for {
		done := false
		err := a.session.View(func(view *coordinator.View) error {
			if exact && !a.session.Status().Exact {
				return nil
			}
			scores, err := a.freshScores(ctx, view)
			if done = err == nil && (scores.Exact || !exact); done {
				return use(view, scores)
			}
			return err
		})
		if done || err != nil {
			return err
		}
		if a.session.Status().Paused {
			if err := a.session.Pause(ctx, false); err != nil {
				return err
			}
		}
		if err := a.session.Settle(ctx); err != nil {
			return err
		}
	}
}

// scoreCache spares the workers: exact scores hold for their version, and estimates for a moment.
type scoreCache struct {
	mu      sync.Mutex
	latest  *scores
	expires time.Time
}

func (a *App) cachedScores(ctx context.Context, view *coordinator.View) (*scores, error) {
	// An estimate is kept for leastAge, or for costShare times as long as it took to make.
	const leastAge, costShare = 250 * time.Millisecond, 4
	c := &a.scores
	c.mu.Lock()
	defer c.mu.Unlock()
	if s := c.latest; s != nil && s.Version == view.Version && (s.Exact || time.Now().Before(c.expires) && !a.session.Status().Exact) {
		return s, nil
	}
	began := time.Now()
	fresh, err := a.freshScores(ctx, view)
	if err == nil {
		c.latest, c.expires = fresh, time.Now().Add(max(leastAge, costShare*time.Since(began)))
	}
	return fresh, err
}
