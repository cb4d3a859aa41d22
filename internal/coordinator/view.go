package coordinator

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/tracker"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/internal/wire"
)

// View is one version of the graph with its updaters. It holds only until the
// function that was given it returns.
type View struct {
	Version uint64
	Updates results.Updates
	// Updaters are the timeline's entries for Version, and Deletions cc's counts over all versions.
	Updaters  results.Updaters
	Deletions results.Deletions
	// Graph and Names are the session's own, and may only be read.
	Graph *graph.Graph
	Names *graph.Names
	// Layout has no Plan without closeness.
	Layout tracker.Layout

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
		view := &View{
			Version: s.version, Updates: s.updates, Updaters: status.Updaters, Deletions: s.deletions,
			Graph: s.job.Graph, Names: s.job.Names, session: s,
		}
		if s.tracker != nil {
			view.Layout, view.Updates.Repartitions = s.tracker.Layout(), status.Repartitions
		}
		return use(view)
	})
}

// Files lists the result files of the updaters.
func (v *View) Files() (files []results.File) {
	for _, kind := range updater.Kinds {
		if slices.ContainsFunc(v.session.placement.specs, func(spec updater.Spec) bool { return spec.Kind == kind.Name }) {
			files = append(files, kind.Files...)
		}
	}
	return files
}

// WriteFile writes one of Files, and returns in how many cells it escaped a name.
func (v *View) WriteFile(ctx context.Context, w io.Writer, file results.File, rawNames bool) (escaped int, err error) {
	c := results.NewCSV(w, rawNames, file.Header...)
	if err := v.EachTable(ctx, file, func(table results.Table) { c.Rows(table, v.Names.Name) }); err != nil {
		return 0, err
	}
	return c.Escaped(), c.Flush()
}

// EachTable passes to use the rows that each updater has for one of Files.
func (v *View) EachTable(ctx context.Context, file results.File, use func(results.Table)) error {
	for i, spec := range v.session.placement.specs {
		if kind, _ := updater.Lookup(spec.Kind); !slices.ContainsFunc(kind.Files, func(f results.File) bool { return f.Name == file.Name }) {
			continue
		}
		worker, index := v.session.placement.seat(i)
		answer, err := v.askHost(ctx, worker, wire.Hosting{Table: &wire.TableRequest{Updater: index, File: file.Name}})
		if err != nil {
			return err
		}
		if err := answer.Table.Check(len(file.Header), v.Names.Len()); err != nil {
			return fmt.Errorf("worker %d sent malformed rows for %s: %w", worker, file.Name, err)
		}
		use(answer.Table)
	}
	return nil
}

func (v *View) askHost(ctx context.Context, worker int, command wire.Hosting) (*wire.Hosted, error) {
	events, err := v.session.crew.Load().post(worker, worker+1, func(int) wire.Command { return wire.Command{Hosting: &command} }).wait(ctx)
	if err != nil {
		return nil, err
	}
	if events[0].Hosted == nil {
		return nil, fmt.Errorf("worker %d did not answer for its updaters", worker)
	}
	return events[0].Hosted, nil
}

// Describe returns what the updaters know of a vertex.
func (v *View) Describe(ctx context.Context, vertex graph.Vertex) (facts results.Facts, err error) {
	placement := v.session.placement
	events, err := v.session.tellHosts(wire.Hosting{Describe: &vertex}).wait(ctx)
	if err != nil {
		return facts, err
	}
	for i := range placement.specs {
		worker, index := placement.seat(i)
		if events[worker].Hosted == nil || index >= len(events[worker].Hosted.Facts) {
			return facts, fmt.Errorf("worker %d did not describe a vertex", worker)
		}
		facts.Merge(events[worker].Hosted.Facts[index])
	}
	facts.Name(v.Names)
	return facts, nil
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
