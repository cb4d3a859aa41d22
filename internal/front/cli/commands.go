package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/app"
	"github.com/tidegraph/tidegraph/internal/front/terminal"
)

// runFlags are those of run and serve. A flag that needs no translation goes straight into config.
type runFlags struct {
	config      app.Config
	input       inputFlags
	analysis    analysisFlags
	output      outputFlags
	cluster     clusterFlags
	http        httpFlags
	supervision supervisionFlags
	state       string
}

func newRunCommand() *cobra.Command {
	return analysing(false, &cobra.Command{
		Use:   "run GRAPH",
		Short: "Analyse a graph, write the results and exit",
		Example: "  coordinator run graph.txt --out results\n" +
			"  coordinator run graph.txt --updates changes.txt --out results\n" +
			"  coordinator run huge.txt --analyses cc,mst --updates changes.txt\n" +
			"  coordinator run roads.txt --analyses sssp --source depot --source port\n" +
			"  coordinator run roads.txt --budget 60s --memory 1GiB\n" +
			"  coordinator run links.txt.gz --directed --direction in --verify",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 || args[0] == "" {
				return usageErrorf("run takes one graph file, but got %d arguments", len(args))
			}
			return nil
		},
	})
}

func newServeCommand() *cobra.Command {
	return analysing(true, &cobra.Command{
		Use:   "serve [GRAPH]",
		Short: "Keep a graph's analysis current, and take batches and queries over HTTP",
		Long:  "Without GRAPH it starts from --state, or else from an empty graph. Ctrl-C stops it.",
		Example: "  coordinator serve graph.txt --state state\n" +
			"  coordinator serve --state state\n" +
			"  coordinator serve --directed --analyses cc,sssp --source gateway --http 127.0.0.1:9000",
		Args: cobra.MaximumNArgs(1),
	})
}

// analysing gives a command the flags and the action that run and serve share.
func analysing(serving bool, cmd *cobra.Command) *cobra.Command {
	f := &runFlags{config: app.Config{Serving: serving}}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if served, err := f.cluster.joinJob(cmd); served || err != nil {
			return err
		}
		if f.cluster.job != nil {
			defer func() { _ = f.cluster.job.Close() }()
		} else {
			f.supervision.followParent()
		}
		config := f.config
		config.Queried = f.http.addr != ""
		if len(args) > 0 && args[0] != "" {
			config.Input = app.Input{Name: args[0], Load: func(options format.Options) (*format.Result, error) { return readGraph(args[0], options) }}
		}
		if err := f.configure(cmd, &config); err != nil {
			config.State.Close()
			return err
		}
		if f.cluster.wrapsMPI() {
			return f.cluster.mpirun(cmd.Context(), config.Plan.Workers)
		}
		return f.run(cmd, config)
	}
	address := ""
	if serving {
		address = "127.0.0.1:8080"
	}
	cmd.Flags().SortFlags = false
	f.output.register(cmd)
	f.input.register(cmd)
	registerStream(cmd, &f.config.Stream)
	f.analysis.register(cmd, &f.config)
	cmd.Flags().BoolVar(&f.config.Verify, "verify", false, "check against plain serial algorithms; exit 1 on a difference")
	cmd.Flags().StringVar(&f.state, "state", "", "keep the graph, its batches and the progress in `DIR`, and resume from there")
	f.http.register(cmd, address)
	f.cluster.register(cmd)
	f.supervision.register(cmd)
	return cmd
}

// configure turns the flags into a configuration, and refuses what can be refused before any work.
func (f *runFlags) configure(cmd *cobra.Command, c *app.Config) (err error) {
	// The process that only starts mpirun leaves the state to rank 0.
	if cmd.Flags().Changed("state") && !f.cluster.wrapsMPI() {
		if c.State, err = app.OpenState(f.state); err != nil {
			return err
		}
		f.adopt(cmd, c.State)
	}
	if err := f.analysis.configure(cmd, c); err != nil {
		return err
	}
	if err := f.output.configure(cmd, c); err != nil {
		return err
	}
	if err := checkStream(cmd, &c.Stream); err != nil {
		return err
	}
	if err := f.http.check(c.Serving); err != nil {
		return err
	}
	if c.Input.Name == app.StandardInput && c.Stream.Path == app.StandardInput {
		return usageErrorf("the graph and its batches need an input each: name a file")
	}
	if c.Input.Options, err = f.input.options(); err != nil {
		return err
	}
	c.Input.Options.Timed = c.Stream.Replays
	return f.cluster.check(cmd, c, f.analysis.workers)
}

// adopt takes the settings of the last start for the flags that were not given.
func (f *runFlags) adopt(cmd *cobra.Command, state *app.State) {
	saved := state.Settings()
	if saved == nil {
		return
	}
	f.analysis.request.Stored = saved.Options
	for name, adopt := range map[string]func(){
		"analyses":   func() { f.analysis.request.Analyses = saved.Analyses },
		"source":     func() { f.analysis.request.Sources = saved.Sources },
		"formula":    func() { f.analysis.formula = saved.Formula },
		"direction":  func() { f.analysis.direction = saved.Direction },
		"unweighted": func() { f.input.Unweighted = saved.Unweighted },
		"strength":   func() { f.input.Strength = saved.Strength },
	} {
		if !cmd.Flags().Changed(name) {
			adopt()
		}
	}
}

// run connects an application to the terminal, to signals and to HTTP.
func (f *runFlags) run(cmd *cobra.Command, c app.Config) error {
	ctx, fail := context.WithCancelCause(cmd.Context())
	defer fail(nil)
	ctx, interrupted, restore := watchSignals(ctx)
	defer restore()
	stderr := cmd.ErrOrStderr()
	showProgress, hideProgress := f.supervision.progress(stderr)
	defer hideProgress()
	c.Notice = func(text string) { _, _ = fmt.Fprintf(stderr, "notice: %s\n", terminal.Safe(text)) }
	c.Progress = showProgress
	c.Workers = app.Workers{
		Launcher: f.cluster.launcher, Start: f.cluster.starter(c.Plan.Workers, localEnv(&c), stderr),
		Remote: f.cluster.launcher != localLauncher, FitThreads: f.analysis.threads == 0,
	}
	application := app.New(c)
	if f.http.addr != "" {
		stop, err := f.http.start(application, c.Notice, fail)
		if err != nil {
			application.Close()
			return err
		}
		defer stop()
	}
	defer application.Close() // first, which ends the requests that wait on it
	summary, err := application.Run(ctx, interrupted)
	if summary != nil {
		err = cmp.Or(f.output.print(cmd.OutOrStdout(), summary), err)
	}
	return err
}
