package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/coordinator"
	"github.com/tidegraph/tidegraph/internal/machine"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/terminal"
	"github.com/tidegraph/tidegraph/recombine"
	"github.com/tidegraph/tidegraph/shared"
)

type runFlags struct {
	input    inputFlags
	analysis analysisFlags
	updates  updateFlags
	output   outputFlags
	cluster  clusterFlags
	verify   bool
}

func newRunCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run GRAPH",
		Short: "Analyse a graph, write the results and exit",
		Example: "  coordinator run graph.txt --out results\n" +
			"  coordinator run graph.txt --updates changes.txt --out results\n" +
			"  coordinator run huge.txt --analyses cc,mst --updates changes.txt\n" +
			"  coordinator run roads.txt --analyses sssp --source depot --source port\n" +
			"  coordinator run roads.txt --budget 60s --memory 1GiB\n" +
			"  coordinator run links.txt.gz --directed --direction in --verify",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return usageErrorf("run takes one graph file, but got %d arguments", len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			settings, err := f.analysis.settings(cmd)
			if err != nil {
				return err
			}
			if err := f.output.check(cmd, settings.tables); err != nil {
				return err
			}
			if err := f.updates.check(cmd); err != nil {
				return err
			}
			if err := f.cluster.check(cmd.Context(), &settings, f.analysis.workers); err != nil {
				return err
			}
			if f.cluster.wrapsMPI() {
				return f.cluster.mpirun(cmd.Context(), settings.plan.Workers)
			}
			// Distances that no batch will repair are not worth their memory.
			settings.plan.Keep = f.updates.path != "" && settings.plan.Strategy != shared.Recompute
			ctx, interrupted, restore := watchSignals(cmd.Context())
			defer restore()
			r := &run{flags: f, settings: settings, path: args[0], stdout: cmd.OutOrStdout(), stderr: cmd.ErrOrStderr()}
			return r.execute(ctx, interrupted)
		},
	}
	cmd.Flags().SortFlags = false
	f.output.register(cmd)
	f.input.register(cmd)
	f.updates.register(cmd)
	f.analysis.register(cmd)
	f.cluster.register(cmd)
	cmd.Flags().BoolVar(&f.verify, "verify", false, "check every version against plain serial algorithms; exit 1 on a difference")
	return cmd
}

// run is one execution of the run command. Each step fills in the fields that later ones read.
type run struct {
	flags          runFlags
	settings       settings
	path           string
	stdout, stderr io.Writer

	started      time.Time
	phases       []results.Phase
	input        *format.Result
	plan         *recombine.Plan
	session      *coordinator.Session
	stopped      stopReason // why the run ended early, if it did
	unread       bool       // the stream may hold more
	rejected     error      // the fault in the batch that ended the stream
	verification *results.Verification
	unverified   uint64 // the first version that may still need a check
	difference   error  // what verification found
}

// execute writes what it has when interrupted ends, and nothing more when ctx does.
func (r *run) execute(ctx, interrupted context.Context) error {
	r.started = time.Now()
	timeline := results.NewTimeline(results.Dir(r.flags.output.dir))
	defer func() { _ = timeline.Close() }() // only after another fault
	bar := terminal.NewProgress(r.stderr)
	defer bar.Hide()
	opening, stop := launch(ctx, r.flags.cluster.starter(r.settings.plan.Workers, r.stderr))
	defer stop()

	if err := r.phase(interrupted, "load", r.load); err != nil {
		return err
	}
	free := machine.FreeMemory()
	if r.flags.cluster.launcher != localLauncher {
		if err := r.phase(interrupted, "launch", func(ctx context.Context) (err error) {
			free, err = r.fitWorkers(ctx, opening)
			return err
		}); err != nil {
			return err
		}
	}
	loaded := time.Now()
	free, err := r.reserveForUpdaters(free)
	if err != nil {
		return err
	}
	if r.settings.closeness {
		if err := r.phase(interrupted, "partition", func(ctx context.Context) error { return r.partition(ctx, free) }); err != nil {
			return err
		}
	}
	err = r.phase(interrupted, "ship", func(ctx context.Context) (err error) {
		if r.session, err = opening.wait(ctx); err != nil {
			return err
		}
		return r.session.Load(ctx, coordinator.Job{
			Graph: r.input.Graph, Names: r.input.Names, Plan: r.plan, Options: r.settings.plan, Formula: r.settings.formula,
			Updaters: r.settings.updaters, Loaded: loaded,
			Notice: func(text string) { r.notice("%s", text) },
			Record: timeline.Append, Observe: func(status coordinator.Status) { showProgress(bar, &status) },
		})
	})
	if err != nil {
		return err
	}
	r.plan = nil // the session may replace it
	if err := r.analyse(ctx, interrupted, loaded); err != nil {
		return err
	}
	if err := timeline.Close(); err != nil {
		return err
	}
	// Results that fail the check are still written: they are the evidence.
	read := r.session.Read
	if r.stopped == "" && r.difference == nil {
		read = r.session.ReadExact // even if a worker is lost just now
	}
	if err := read(ctx, func(snapshot *coordinator.Snapshot) error { return r.report(ctx, snapshot) }); err != nil {
		return err
	}
	switch {
	case r.difference != nil:
		return r.difference
	case r.rejected != nil:
		return usageErrorf("%w; its batch and all later ones were left out, and the results are for version %d", r.rejected, r.session.Status().Version)
	case r.unread:
		return nil // the rest of the stream may hold the sources
	}
	return r.neverAppeared(unnamed(r.settings.sources, r.input.Names))
}

// analyse follows the batches and closeness to their end, or until the run must stop.
func (r *run) analyse(ctx, interrupted context.Context, loaded time.Time) error {
	f, release := newFeed(interrupted, r, loaded)
	defer release()
	name := "updates"
	if r.settings.closeness {
		name = closenessAnalysis
	}
	err := r.phase(ctx, name, f.follow)
	if reason, ok := errors.AsType[stopReason](err); ok {
		r.stopped = reason
	} else if err != nil && r.difference == nil {
		return err
	}
	if err := r.session.Conclude(ctx); err != nil {
		return err
	}
	if r.flags.verify {
		r.phases[len(r.phases)-1].Seconds -= f.verifying.Seconds()
		r.phases = append(r.phases, results.Phase{Name: "verify", Seconds: f.verifying.Seconds()})
	}
	status := r.session.Status()
	if r.unread = f.unread; r.stopped != "" && r.unread {
		r.notice("stopped by the %s at version %d; the rest of %s was not read", string(r.stopped), status.Version, r.flags.updates.name())
	}
	if r.stopped != "" && r.flags.verify && r.settings.closeness && r.unverified <= status.Version {
		r.notice("closeness of version %d was not verified: the run stopped first", status.Version)
	}
	return nil
}

// showProgress keeps the bar hidden for quick versions, which would only make it flicker.
func showProgress(bar *terminal.Progress, status *coordinator.Status) {
	const noticeable = 200 * time.Millisecond
	if status.Settled || status.Paused || status.Elapsed < noticeable {
		bar.Hide()
		return
	}
	left, _ := status.TimeLeft()
	bar.Show(fmt.Sprintf("closeness of version %d", status.Version), status.TargetsDone, status.Targets, left)
}

func (r *run) notice(format string, args ...any) {
	_, _ = fmt.Fprintf(r.stderr, "notice: %s\n", terminal.Safe(fmt.Sprintf(format, args...)))
}

// phase runs a step and records its time.
func (r *run) phase(ctx context.Context, name string, step func(context.Context) error) error {
	began := time.Now()
	err := step(ctx)
	r.phases = append(r.phases, results.Phase{Name: name, Seconds: time.Since(began).Seconds()})
	return err
}

func (r *run) load(ctx context.Context) (err error) {
	r.input, err = background(func() (*format.Result, error) { return r.flags.input.load(r.path, r.settings.negative) }).wait(ctx)
	if err != nil {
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
	r.plan, err = background(func() (*recombine.Plan, error) {
		return recombine.NewPlan(r.input.Graph, options), nil
	}).wait(ctx)
	if err != nil {
		return err
	}
	tile := r.plan.LeastMemory()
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
	if limited || options.Keep {
		r.notice("%s", describeKeeping(r.plan, r.settings.plan.Memory, options.Keep))
	}
	return nil
}
