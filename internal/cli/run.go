package cli

import (
	"context"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/coordinator"
	"github.com/tidegraph/tidegraph/internal/machine"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/terminal"
	"github.com/tidegraph/tidegraph/recombine"
)

type runFlags struct {
	input    inputFlags
	analysis analysisFlags
	output   outputFlags
	verify   bool
}

func newRunCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run GRAPH",
		Short: "Analyse a graph, write the results and exit",
		Example: "  coordinator run graph.txt --out results\n" +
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
			if err := f.output.check(cmd); err != nil {
				return err
			}
			ctx, restore := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
			defer restore()
			context.AfterFunc(ctx, restore) // a second signal kills
			r := &run{flags: f, settings: settings, path: args[0], stdout: cmd.OutOrStdout(), stderr: cmd.ErrOrStderr()}
			return r.execute(ctx)
		},
	}
	cmd.Flags().SortFlags = false
	f.output.register(cmd)
	f.input.register(cmd)
	f.analysis.register(cmd)
	cmd.Flags().BoolVar(&f.verify, "verify", false, "check the results against plain Dijkstra; exit 1 on a difference")
	return cmd
}

// run is one execution of the run command. Each step fills in the fields that later ones read.
type run struct {
	flags          runFlags
	settings       settings
	path           string
	stdout, stderr io.Writer

	started  time.Time
	phases   []results.Phase
	input    *format.Result
	plan     *recombine.Plan
	session  *coordinator.Session
	snapshot *coordinator.Snapshot
	// analysed is the time from the loaded graph to its results.
	analysed     time.Duration
	verification *results.Verification
}

func (r *run) execute(ctx context.Context) error {
	r.started = time.Now()
	opening, stop := launch(ctx, r.settings.plan.Workers, r.stderr)
	defer stop()

	if err := r.phase(ctx, "load", r.load); err != nil {
		return err
	}
	loaded := time.Now()
	if err := r.phase(ctx, "partition", r.partition); err != nil {
		return err
	}
	err := r.phase(ctx, "ship", func(ctx context.Context) (err error) {
		if r.session, err = opening.wait(ctx); err != nil {
			return err
		}
		return r.session.Load(ctx, r.input.Graph, r.plan, r.settings.plan.Threads)
	})
	if err != nil {
		return err
	}
	if err := r.phase(ctx, "closeness", r.settle); err != nil {
		return err
	}
	r.analysed = time.Since(loaded)

	// Results that fail the check are still written: they are the evidence.
	var difference error
	if r.flags.verify {
		difference = r.phase(ctx, "verify", r.verify)
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if err := r.report(ctx); err != nil {
		return err
	}
	return difference
}

// phase runs a step and records its time.
func (r *run) phase(ctx context.Context, name string, step func(context.Context) error) error {
	began := time.Now()
	err := step(ctx)
	r.phases = append(r.phases, results.Phase{Name: name, Seconds: time.Since(began).Seconds()})
	return err
}

func (r *run) load(ctx context.Context) (err error) {
	r.input, err = background(func() (*format.Result, error) { return r.flags.input.load(r.path, false) }).wait(ctx)
	return err
}

func (r *run) partition(ctx context.Context) (err error) {
	free, options := machine.FreeMemory(), r.settings.plan
	// The other half is left for messages, the graph and the rest of the machine.
	options.Memory = free / 2 / int64(options.Workers)
	r.plan, err = background(func() (*recombine.Plan, error) {
		return recombine.NewPlan(r.input.Graph, options), nil
	}).wait(ctx)
	if err != nil {
		return err
	}
	return checkMemory(r.path, options.Workers, r.plan.LeastMemory(), free)
}

func (r *run) settle(ctx context.Context) (err error) {
	bar := terminal.NewProgress(r.stderr, "closeness")
	defer bar.Close()
	if err := r.session.Settle(ctx, func(s coordinator.Status) { bar.Set(s.TargetsDone, s.Targets) }); err != nil {
		return err
	}
	r.snapshot, err = r.session.Snapshot(ctx)
	return err
}

func (r *run) verify(ctx context.Context) error {
	sources, err := coordinator.Verify(ctx, r.input.Graph, r.input.Names, r.snapshot, r.settings.direction, r.settings.plan.Seed)
	r.verification = &results.Verification{Sources: sources, Passed: err == nil}
	return err
}
