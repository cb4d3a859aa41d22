package app

import (
	"cmp"
	"context"
	"time"

	"github.com/dustin/go-humanize"

	formulas "github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
	"github.com/tidegraph/tidegraph/internal/sums/closeness"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
)

// plan fits the work to the workers' memory and cores, and lays out closeness.
// Lifetime and ctx are those of Start, and patient is ctx as patiently leaves it.
func (a *App) plan(lifetime, ctx, patient context.Context, opening *task[*coordinator.Session]) (err error) {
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
	a.startDriver(lifetime, free)
	if err := a.phases.run(patient, "partition", a.driver.Prepare); err != nil {
		return err
	}
	if err := a.checkLayout(free); err != nil || a.driver.Layout().Method == results.Engines {
		return err
	}
	// An interrupt leads to results from as much of the sample as there is, and a fault shows when the crew is seated.
	_ = a.phases.run(ctx, "sample", a.driver.Sample)
	return nil
}

// budget ends early enough that making the estimates takes a run little past it.
func (a *App) budget() driver.Budget {
	const slack = 10 // the part of the budget that they may take beyond it
	budget, start := a.config.Budget, a.source.loaded
	if budget == 0 {
		return driver.Budget{}
	}
	if a.config.hasCloseness() {
		budget -= min(max(driver.EstimateTime(a.source.Graph)-budget/slack, 0), budget/2)
	}
	return driver.Budget{Start: start, End: start.Add(budget)}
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

func (a *App) closenessMethod() string { return a.config.Selection.Methods[analysis.Closeness.Name] }

// workerMemory returns the most that each worker may spend on distances.
func (c *Config) workerMemory(free int64) int64 {
	return cmp.Or(c.Plan.Memory, defaultMemory(free, c.Plan.Workers))
}

func (a *App) startDriver(lifetime context.Context, free int64) {
	c, s := &a.config, a.source
	config := driver.Config{
		Options: c.Plan, Method: a.closenessMethod(), Budget: s.budget,
		Changing: c.Stream.Given() || c.Serving, Live: c.Queried, Remote: c.Workers.Remote,
	}
	config.Options.Reverse = c.Direction == formulas.In
	config.Options.Memory = c.workerMemory(free)
	measure := &closeness.Measure{Formula: c.Formula, Direction: c.Direction, Seed: c.Plan.Seed, Resume: s.stored.Checkpoint}
	if c.State != nil {
		measure.Store = c.State.checkpointer(c)
	}
	s.stored.Checkpoint = nil
	a.driver = driver.Start(lifetime, measure, s.Graph, s.Names, s.stored.Version, config)
}

// checkLayout refuses one that does not fit in memory, and says where it differs from what was asked for.
func (a *App) checkLayout(free int64) error {
	c, layout := &a.config, a.driver.Layout()
	limited, memory := c.Plan.Memory > 0, c.workerMemory(free)
	if c.Plan.Groups > c.Plan.Workers {
		c.noticef("--groups is lowered to %d, the number of workers", c.Plan.Workers)
	}
	if n := a.driver.Kept(); n > 0 {
		c.noticef("closeness goes on with %d targets finished", n)
	}
	if err := checkMemory(a.source.name, c.Plan.Workers, layout.TileBytes, free); err != nil {
		return err
	}
	if limited {
		if err := checkLimit(memory, layout.TileBytes); err != nil {
			return err
		}
		if memory < layout.TileBytes {
			c.noticef("--memory is rounded up to one tile of distances, %s", humanize.IBytes(uint64(layout.TileBytes)))
		}
	}
	c.Plan.Memory = max(memory, layout.TileBytes)
	if keep := a.closenessMethod() == driver.Tiles && layout.Method == results.Engines; limited || keep {
		c.noticef("%s", describeKeeping(layout, c.Plan.Memory, keep))
	}
	return nil
}
