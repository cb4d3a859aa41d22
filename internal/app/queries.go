package app

import (
	"bytes"
	"context"
	"fmt"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/app/route"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
	"github.com/tidegraph/tidegraph/internal/sums/closeness"
)

var errNoCloseness = notSelected(analysis.Closeness)

func notSelected(a *analysis.Analysis) error {
	return results.Absentf("%s is not among this coordinator's --analyses", a.Name)
}

// Fault returns why the analysis has ended, or nil.
func (a *App) Fault() error { return a.commits.Fault() }

// Notes returns the reader's remarks on the graph file.
func (a *App) Notes() []string { return a.source.Notes }

// Version returns the latest.
func (a *App) Version() uint64 { return a.session.Status().Version }

// ChangeOptions says how to read a batch for Submit, and whether any may be submitted.
func (a *App) ChangeOptions() (options format.ChangeOptions, writable bool) {
	return a.config.changeOptions(), a.config.Serving
}

// Submit is that of commit.Sequencer.
func (a *App) Submit(ctx context.Context, batch *format.Batch, key string) (version uint64, err error) {
	return a.commits.Submit(ctx, batch, key, nil)
}

// Settle waits until closeness is exact for a version, or for a later one.
func (a *App) Settle(ctx context.Context, version uint64) (err error) {
	if a.driver != nil {
		_, err = a.driver.Exact(ctx, version)
	}
	return err
}

// Pause suspends closeness and saves what it has done, or continues it.
func (a *App) Pause(ctx context.Context, paused bool) error {
	if err := a.session.Pause(ctx, paused); err != nil || !paused {
		return err
	}
	return a.session.Checkpoint(ctx)
}

// Timeline returns up to so many of the last lines.
func (a *App) Timeline(last int) []results.Version { return a.recorder.last(last) }

// Work returns how far the workers have come, and what they have used.
func (a *App) Work() coordinator.Status { return a.session.Status() }

// Status describes the latest version and the work on it.
func (a *App) Status(ctx context.Context) (results.Status, error) {
	return query(ctx, a, func(view *coordinator.View, scores *scores) (results.Status, error) {
		selection := a.config.Selection
		now := results.Status{
			Summary: a.summary(view, scores), ClosenessVersion: scores.ClosenessVersion, Phase: "idle", Paused: a.session.Status().Paused, Writable: a.config.Serving,
			Files: results.FileNames(selection.Files()), Captions: selection.Captions(),
		}
		if now.Closeness != nil {
			now.Progress = now.Closeness.Progress
		}
		if now.Paused {
			now.Phase = "paused"
		} else if !scores.Exact {
			now.Phase = analysis.Closeness.Name
		}
		return now, nil
	})
}

// Ranking returns the most central vertices.
func (a *App) Ranking(ctx context.Context, top int) (results.Ranking, error) {
	if a.driver == nil {
		return results.Ranking{}, errNoCloseness
	}
	return query(ctx, a, func(_ *coordinator.View, scores *scores) (results.Ranking, error) {
		return results.Ranking{Stamp: scores.Stamp, Top: scores.board.Top(top)}, nil
	})
}

// Closeness returns that of the latest version as it is now. With exact it waits for that version, or takes a later one.
func (a *App) Closeness(ctx context.Context, exact bool) (board *closeness.Board, err error) {
	switch {
	case a.driver == nil:
		return nil, errNoCloseness
	case exact:
		return a.driver.Exact(ctx, a.Version())
	}
	err = a.read(ctx, false, func(_ *coordinator.View, scores *scores) error {
		board = scores.board
		return nil
	})
	return board, err
}

func vertexOf(view *coordinator.View, name string) (graph.Vertex, error) {
	v, ok := view.Names.Lookup(name)
	if !ok || !view.Graph.Has(v) {
		return 0, results.Absentf("version %d has no vertex %q", view.Version, name)
	}
	return v, nil
}

// Vertex returns what all analyses know of one.
func (a *App) Vertex(ctx context.Context, name string) (results.VertexFacts, error) {
	return query(ctx, a, func(view *coordinator.View, scores *scores) (found results.VertexFacts, err error) {
		v, err := vertexOf(view, name)
		if err != nil {
			return found, err
		}
		found = results.VertexFacts{Stamp: scores.Stamp, Vertex: name, Degree: degree(view.Graph, v)}
		if scores.board != nil {
			found.Closeness = new(scores.board.Score(name))
		}
		facts, err := view.Facts(ctx, v)
		if err == nil {
			found.Updaters = analysis.Facts(view.Specs, facts, view.Names)
		}
		return found, err
	})
}

// Rows answers a route of an analysis, with parameters that the route has accepted.
func (a *App) Rows(ctx context.Context, of *analysis.Analysis, route *analysis.Route, parameters map[string][]string) (results.Rows, error) {
	if !a.config.Selection.Has(of) {
		return results.Rows{}, notSelected(of)
	}
	return query(ctx, a, func(view *coordinator.View, scores *scores) (results.Rows, error) {
		stamp := results.Stamp{Version: view.Version, Exact: true}
		sheet, err := route.Answer(parameters, func(file results.File) (*results.Sheet, error) {
			if len(a.config.Selection.Writers(file.Name)) == 0 { // only updaters are always exact
				stamp = scores.Stamp
			}
			return a.sheet(ctx, view, scores, file)
		})
		if err != nil {
			return results.Rows{}, err
		}
		return results.Rows{Stamp: stamp, List: sheet.Encode(route.Key)}, nil
	})
}

// Distance searches the coordinator's own graph, so it is exact whatever the workers hold.
func (a *App) Distance(fromName, toName string) (found results.Path, err error) {
	err = a.session.View(func(view *coordinator.View) error {
		from, err := vertexOf(view, fromName)
		if err != nil {
			return err
		}
		to, err := vertexOf(view, toName)
		if err != nil {
			return err
		}
		if a.config.Selection.Negative && view.HasNegative() {
			return &results.Unanswerable{Cause: fmt.Sprintf("version %d has a negative weight, so it has no shortest paths", view.Version)}
		}
		found = results.Path{Stamp: results.Stamp{Version: view.Version, Exact: true}, Path: []string{}}
		if length, path := route.Shortest(view.Graph, from, to); path != nil {
			found.Distance = &length
			for _, v := range path {
				found.Path = append(found.Path, view.Names.Name(v))
			}
		}
		return nil
	})
	return found, err
}

// Sheet returns the exact rows of a CSV file, and their version. Only for closeness does it wait.
func (a *App) Sheet(ctx context.Context, name string) (sheet *results.Sheet, version uint64, err error) {
	file, err := a.config.Selection.File(name)
	switch {
	case err != nil:
		return nil, 0, err
	case name == results.ClosenessColumns.Name:
		board, err := a.Closeness(ctx, true)
		if err != nil {
			return nil, 0, err
		}
		return board.Table.Sheet(), board.Version, nil
	}
	err = a.session.View(func(view *coordinator.View) (err error) {
		version = view.Version
		sheet, err = a.sheet(ctx, view, nil, file)
		return err
	})
	return sheet, version, err
}

// File returns a result file as of now. It writes the rows out once it has let go of the version.
func (a *App) File(ctx context.Context, name string, rawNames bool) (content []byte, stamp results.Stamp, err error) {
	file, err := a.config.Selection.File(name)
	if err != nil && name != results.SummaryFile && name != results.TimelineFile {
		return nil, stamp, err
	}
	var body bytes.Buffer
	writeCSV := func(sheet *results.Sheet) error {
		_, err := sheet.WriteCSV(&body, rawNames || a.config.Output.RawNames)
		return err
	}
	write, err := query(ctx, a, func(view *coordinator.View, scores *scores) (func() error, error) {
		switch stamp = scores.Stamp; name {
		case results.SummaryFile:
			summary := a.summary(view, scores)
			return func() error { return results.WriteJSON(&body, summary) }, nil
		case results.TimelineFile:
			return func() error { return a.recorder.write(&body) }, nil
		case results.ClosenessColumns.Name:
			return func() error { return writeCSV(scores.board.Table.Sheet()) }, nil
		}
		stamp = results.Stamp{Version: view.Version, Exact: true}
		sheet, err := a.sheet(ctx, view, scores, file)
		return func() error { return writeCSV(sheet) }, err
	})
	if err == nil {
		err = write()
	}
	return body.Bytes(), stamp, err
}
