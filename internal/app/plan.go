package app

import (
	"context"
	"time"

	"github.com/tidegraph/tidegraph/internal/results"

	"github.com/dustin/go-humanize"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
	"github.com/tidegraph/tidegraph/internal/sums/tracker"
)

// plan fits the work to the workers' memory and cores, and lays out closeness.
// Patient is ctx as patiently leaves it.
func (a *App) plan(ctx, patient context.Context, opening *task[*coordinator.Session]) (err error) {
	free := machine.FreeMemory()
	if a.config.Workers.Remote {
		if err := a.phases.run(ctx, "launch", func(ctx context.Context) (err error) {
			free, err = a.fitWorkers(ctx, opening)
			return err
		}); err != nil {
			return err
		}
	}
	a.source.loaded = time.Now()
	a.source.budget = a.budget()
	if free, err = a.reserveForUpdaters(free); err != nil || !a.config.hasCloseness() {
		return err
	}
	if err := a.phases.run(patient, "partition", func(ctx context.Context) error { return a.partition(ctx, free) }); err != nil || a.tracker.Layout().Method == results.Engines {
		return err
	}
	return a.phases.run(ctx, "sample", func(ctx context.Context) error {
		a.tracker.Sample(ctx)
		return nil
	})
}

// budget ends early enough that making the estimates takes a run little past it.
func (a *App) budget() tracker.Budget {
	const slack = 10 // the part of the budget that they may take beyond it
	budget, start := a.config.Budget, a.source.loaded
	if budget == 0 {
		return tracker.Budget{}
	}
	if a.config.hasCloseness() {
		budget -= min(max(tracker.EstimateTime(a.source.Graph)-budget/slack, 0), budget/2)
	}
	return tracker.Budget{Start: start, End: start.Add(budget)}
}

// fitWorkers waits for workers on other machines, and takes its defaults from what those have. It returns their free memory.
func (a *App) fitWorkers(ctx context.Context, opening *task[*coordinator.Session]) (free int64, err error) {
	session, err := opening.wait(ctx)
	if err != nil {
		return 0, err
	}
	workers, least := session.Capacity()
	if a.config.Plan.Workers = workers; a.config.Workers.FitThreads {
		a.config.Plan.Threads = least.Cores
	}
	return least.FreeMemory * int64(workers), nil
}

// reserveForUpdaters returns what the hosts' copies of the graph leave of the free memory.
func (a *App) reserveForUpdaters(free int64) (int64, error) {
	selection := a.config.Selection
	hosts := min(len(selection.Specs), a.config.Plan.Workers)
	if hosts == 0 {
		return free, nil
	}
	each := analysis.HostMemory(a.source.Graph, (len(selection.Sources)+hosts-1)/hosts)
	return free - int64(hosts)*each, checkMemory(a.source.name, hosts, each, free)
}

func (a *App) partition(ctx context.Context, free int64) (err error) {
	c := &a.config
	config := tracker.Config{Options: c.Plan, Formula: c.Formula, Method: c.Selection.Methods[analysis.Closeness.Name], Changing: c.Stream.Given() || c.Serving, Live: c.Queried}
	options, limited := &config.Options, c.Plan.Memory > 0
	if options.Resume, options.Reverse = a.source.stored.Checkpoint, c.Direction == closeness.In; !limited {
		options.Memory = defaultMemory(free, options.Workers)
	}
	a.source.stored.Checkpoint = nil // the tracker has its own copy
	config.Remote, config.Budget = c.Workers.Remote, a.source.budget
	a.tracker, err = background(func() (*tracker.Tracker, error) {
		return tracker.New(a.source.Graph, a.source.Names, a.source.stored.Version, config), nil
	}).wait(ctx)
	if err != nil {
		return err
	}
	if options.Groups > options.Workers {
		c.noticef("--groups is lowered to %d, the number of workers", options.Workers)
	}
	if n := a.tracker.Restored(); n > 0 {
		c.noticef("closeness goes on with %d targets finished", n)
	}
	layout := a.tracker.Layout()
	if err := checkMemory(a.source.name, options.Workers, layout.TileBytes, free); err != nil {
		return err
	}
	if limited {
		if err := checkLimit(options.Memory, layout.TileBytes); err != nil {
			return err
		}
		if options.Memory < layout.TileBytes {
			c.noticef("--memory is rounded up to one tile of distances, %s", humanize.IBytes(uint64(layout.TileBytes)))
		}
	}
	c.Plan.Memory = max(options.Memory, layout.TileBytes)
	if keep := config.Method == tracker.Tiles; limited || keep {
		c.noticef("%s", describeKeeping(layout, c.Plan.Memory, keep))
	}
	return nil
}
