package cli

import (
	"github.com/spf13/cobra"
)

// runFlags are those of run and serve.
type runFlags struct {
	input    inputFlags
	analysis analysisFlags
	updates  updateFlags
	output   outputFlags
	cluster  clusterFlags
	http     httpFlags
	state    string
	verify   bool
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
	r := &run{serving: serving}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if r.stdout, r.stderr = cmd.OutOrStdout(), cmd.ErrOrStderr(); len(args) > 0 {
			r.path = args[0]
		}
		err := r.check(cmd)
		if r.store != nil {
			defer func() { _ = r.store.Close() }() // all in it is synced
		}
		if err != nil {
			return err
		}
		if r.flags.cluster.wrapsMPI() {
			return r.flags.cluster.mpirun(cmd.Context(), r.settings.plan.Workers)
		}
		ctx, interrupted, restore := watchSignals(cmd.Context())
		defer restore()
		return r.execute(ctx, interrupted)
	}
	f, address := &r.flags, ""
	if serving {
		address = "127.0.0.1:8080"
	}
	cmd.Flags().SortFlags = false
	f.output.register(cmd)
	f.input.register(cmd)
	f.updates.register(cmd)
	f.analysis.register(cmd)
	cmd.Flags().BoolVar(&f.verify, "verify", false, "check against plain serial algorithms; exit 1 on a difference")
	cmd.Flags().StringVar(&f.state, "state", "", "keep the graph, its batches and the progress in `DIR`, and resume from there")
	f.http.register(cmd, address)
	f.cluster.register(cmd)
	return cmd
}

// check turns the flags into settings, and refuses what can be refused before any work.
func (r *run) check(cmd *cobra.Command) (err error) {
	f := &r.flags
	// The process that only starts mpirun leaves the state to rank 0.
	if f.cluster.launcher != mpiLauncher || cmd.Context().Value(mpiJobKey{}) != nil {
		if err := r.openState(cmd); err != nil {
			return err
		}
	}
	if r.settings, err = f.analysis.settings(cmd); err != nil {
		return err
	}
	if err := f.output.check(cmd, r.settings.tables); err != nil {
		return err
	}
	if err := f.updates.check(cmd); err != nil {
		return err
	}
	if err := f.http.check(r.serving); err != nil {
		return err
	}
	if r.path == standardInput && f.updates.path == standardInput {
		return usageErrorf("the graph and its batches need an input each: name a file")
	}
	f.input.timed, f.updates.encoding = f.updates.step.given, f.input.encoding
	return f.cluster.check(cmd.Context(), &r.settings, f.analysis.workers)
}
