package app

import (
	"slices"
	"time"

	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
)

// summary has all but how the run ended, so it may be made at any time.
func (a *App) summary(view *coordinator.View, scores *scores) *results.Summary {
	c, status := &a.config, a.session.Status()
	summary := &results.Summary{
		Version:         view.Version,
		Exact:           scores.Exact,
		Directed:        view.Graph.Directed(),
		Vertices:        view.Graph.NumVertices(),
		Edges:           view.Graph.NumEdges(),
		Strategy:        c.Plan.Strategy.String(),
		Analyses:        c.Selection.Names,
		Input:           describeInput(a.source.name, a.source.Result, c.Input.Options.Strength),
		Schedule:        c.Plan.Schedule.String(),
		Threads:         c.Plan.Threads,
		Seed:            c.Plan.Seed,
		Rounds:          status.AllRounds,
		BytesExchanged:  status.BytesExchanged,
		PeakMemoryBytes: status.PeakMemory + machine.PeakMemory(),
		Workers:         slices.Concat(status.Workers, status.Lost),
		LostWorkers:     status.Losses,
		Launcher:        c.Workers.Launcher,
		Phases:          a.phases.list(),
		Seconds:         time.Since(a.phases.began).Seconds(),
	}
	summary.Updaters, summary.Lines = analysis.Summarise(view.Specs, view.Entries, view.Sums, view.Version)
	if c.Stream.Given() || c.Serving {
		summary.Updates = new(view.Updates)
	}
	if scores.board == nil {
		return summary
	}
	summary.Closeness = new(*scores.board.Outline)
	summary.Closeness.Progress = results.Progress{TargetsDone: status.TargetsDone, Targets: status.Targets}
	if left, known := status.TimeLeft(); known {
		summary.Closeness.Progress.SecondsLeft = new(left.Seconds())
	}
	layout := a.driver.Layout()
	summary.Memory = &results.Memory{LimitBytes: c.Plan.Memory, Tiles: layout.Tiles, KeptTiles: layout.KeptTiles}
	summary.Partition = &results.Partition{Method: layout.Method, Groups: layout.Groups, Reason: layout.Reason, Cut: layout.Cut, Ghosts: layout.Ghosts, Imbalance: layout.Imbalance}
	return summary
}
