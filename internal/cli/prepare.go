package cli

import (
	"context"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/coordinator"
	"github.com/tidegraph/tidegraph/internal/machine"
	"github.com/tidegraph/tidegraph/internal/store"
	"github.com/tidegraph/tidegraph/internal/tracker"
)

// prepare loads and partitions the graph, and returns when it was loaded.
func (r *run) prepare(ctx context.Context, opening *task[*coordinator.Session]) (loaded time.Time, err error) {
	if err := r.phase(ctx, "load", r.load); err != nil {
		return loaded, err
	}
	free := machine.FreeMemory()
	if r.flags.cluster.launcher != localLauncher {
		if err := r.phase(ctx, "launch", func(ctx context.Context) (err error) {
			free, err = r.fitWorkers(ctx, opening)
			return err
		}); err != nil {
			return loaded, err
		}
	}
	loaded = time.Now()
	if free, err = r.reserveForUpdaters(free); err == nil && r.settings.closeness {
		err = r.phase(ctx, "partition", func(ctx context.Context) error { return r.partition(ctx, free) })
	}
	return loaded, err
}

func (r *run) load(ctx context.Context) (err error) {
	if r.path == "" {
		r.input = &format.Result{Names: graph.NewNames(), Format: "empty", Weighted: !r.flags.input.unweighted}
		r.input.Graph, _ = graph.New(0, r.flags.input.directed, nil)
	} else {
		r.input, err = background(func() (*format.Result, error) { return r.flags.input.load(r.path, r.settings.negative) }).wait(ctx)
	}
	if err == nil && r.store != nil {
		r.origin = store.Identify(r.input.Graph, r.input.Names)
	}
	if err == nil && r.flags.updates.step.given {
		err = r.beginReplay()
	}
	if err == nil && r.stored != nil {
		err = r.resume()
	}
	if err != nil || r.serving || r.flags.updates.step.given { // a posted batch may add any source, and a replay has checked
		return err
	}
	return r.checkSources(ctx)
}

// fitWorkers waits for workers on other machines, and takes its defaults from what those have. It returns their free memory.
func (r *run) fitWorkers(ctx context.Context, opening *task[*coordinator.Session]) (free int64, err error) {
	session, err := opening.wait(ctx)
	if err != nil {
		return 0, err
	}
	workers, least := session.Capacity()
	if r.settings.plan.Workers = workers; r.flags.analysis.threads == 0 {
		r.settings.plan.Threads = least.Cores
	}
	return least.FreeMemory * int64(workers), nil
}

// reserveForUpdaters returns what the hosts' copies of the graph leave of the free memory.
func (r *run) reserveForUpdaters(free int64) (int64, error) {
	hosts := min(len(r.settings.updaters), r.settings.plan.Workers)
	if hosts == 0 {
		return free, nil
	}
	each := hostMemory(r.input.Graph, (len(r.settings.sources)+hosts-1)/hosts)
	return free - int64(hosts)*each, checkMemory(r.path, hosts, each, free)
}

func (r *run) partition(ctx context.Context, free int64) (err error) {
	options := r.settings.plan
	limited := options.Memory > 0
	if !limited {
		options.Memory = defaultMemory(free, options.Workers)
	}
	r.tracker, err = background(func() (*tracker.Tracker, error) {
		config := tracker.Config{Options: options, Formula: r.settings.formula, Method: r.settings.methods[closenessAnalysis], Changing: r.flags.updates.given() || r.serving}
		return tracker.New(r.input.Graph, r.unverified, config), nil
	}).wait(ctx)
	if err != nil {
		return err
	}
	if options.Groups > options.Workers {
		r.notice("--groups is lowered to %d, the number of workers", options.Workers)
	}
	if n := r.tracker.Restored(); n > 0 {
		r.notice("closeness goes on with %d targets finished", n)
	}
	layout := r.tracker.Layout()
	tile := layout.TileBytes
	if err := checkMemory(r.path, options.Workers, tile, free); err != nil {
		return err
	}
	if limited {
		if err := checkLimit(options.Memory, tile); err != nil {
			return err
		}
		if options.Memory < tile {
			r.notice("--memory is rounded up to one tile of distances, %s", humanize.IBytes(uint64(tile)))
		}
	}
	r.settings.plan.Memory = max(options.Memory, tile)
	if keep := r.settings.methods[closenessAnalysis] == tracker.Tiles; limited || keep {
		r.notice("%s", describeKeeping(layout, r.settings.plan.Memory, keep))
	}
	return nil
}
