package coordinator

import (
	"context"
	"fmt"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/internal/wire"
)

// View is one version of the graph with its updaters. It holds only until the
// function that was given it returns.
type View struct {
	Version uint64
	Updates results.Updates
	Updaters
	// Sums has each updater's totals, added up over all versions.
	Sums []updater.Values
	// Graph and Names are the session's own, and may only be read.
	Graph *graph.Graph
	Names *graph.Names

	session *Session
}

// View passes the current version to use, in constant time and without asking closeness.
// Batches wait until use returns. If use fails because a worker is lost, it is called again.
func (s *Session) View(use func(*View) error) error {
	return s.retry(s.alive, func(*crew) error {
		s.mu.RLock()
		defer s.mu.RUnlock()
		if err := context.Cause(s.alive); err != nil {
			return err
		}
		status := s.timeline.latest()
		view := &View{Version: s.version, Updates: s.updates, Updaters: status.Updaters, Sums: s.sums, Graph: s.job.Graph, Names: s.job.Names, session: s}
		view.Updates.Repartitions = status.Repartitions
		return use(view)
	})
}

// Table returns the rows that updater number i has for a file. It is nil if there are none.
func (v *View) Table(ctx context.Context, i int, file results.File) (results.Table, error) {
	worker, index := v.session.placement.seat(i)
	command := &wire.Hosting{Table: &wire.TableRequest{Updater: index, File: file.Name}}
	events, err := v.session.crew.Load().post(worker, worker+1, func(int) wire.Command { return wire.Command{Hosting: command} }).wait(ctx)
	switch {
	case err != nil:
		return nil, err
	case events[0].Hosted == nil:
		return nil, fmt.Errorf("worker %d did not answer for its updaters", worker)
	case events[0].Hosted.Table == nil:
		return nil, nil
	}
	table := events[0].Hosted.Table
	if err := table.Check(len(file.Columns), v.Names.Len()); err != nil {
		return nil, fmt.Errorf("worker %d sent malformed rows for %s: %w", worker, file.Name, err)
	}
	return table, nil
}

// HasNegative reports whether some weight is below zero.
func (v *View) HasNegative() bool { return v.session.negatives > 0 }

// VerifyUpdaters has each host check its updaters against serial algorithms. It returns the
// first difference, or err if the check could not be made.
func (v *View) VerifyUpdaters(ctx context.Context) (difference, err error) {
	events, err := v.session.tellHosts(wire.Hosting{Verify: true}).wait(ctx)
	if err != nil {
		return nil, err
	}
	for worker, event := range events {
		if event.Hosted == nil {
			return nil, fmt.Errorf("worker %d did not verify its updaters", worker)
		}
		if event.Hosted.Difference != "" {
			return fmt.Errorf("verification failed at version %d: %s", v.Version, event.Hosted.Difference), nil
		}
	}
	return nil, nil
}
