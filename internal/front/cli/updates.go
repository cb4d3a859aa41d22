package cli

import (
	"os"

	"github.com/tidegraph/tidegraph/graph/format"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/internal/app"
)

// updateFlags say where batches come from and how fast.
type updateFlags struct {
	path         string
	batch        int
	pace         durationValue
	step, window periodValue
}

func (f *updateFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.path, "updates", "", "apply the change stream in `FILE`; - is standard input")
	flags.IntVar(&f.batch, "batch", 0, "also end a batch after `N` changes (default: only at commit)")
	flags.Var(&f.pace, "pace", "send a batch every `D` without waiting for closeness (default: settle after each batch)")
	flags.Var(&f.step, "step", "replay the graph's timestamped edges, one batch for each `D` of their time, such as 6h, 7d, 1mo or 1y")
	flags.Var(&f.window, "window", "under --step, an edge expires `D` after its last event (default: never)")
}

// configure refuses a stream that cannot be read, before any time goes into the graph.
func (f *updateFlags) configure(cmd *cobra.Command, stream *app.Stream) error {
	*stream = app.Stream{
		Path: f.path, MaxChanges: f.batch, Replays: f.step.given, Step: f.step.Period, Window: f.window.Period, Paced: f.pace.given, Pace: f.pace.Duration,
	}
	switch given := cmd.Flags().Changed; {
	case given("batch") && f.batch < 1:
		return usageErrorf("--batch must be 1 or more, not %d", f.batch)
	case given("updates") && f.path == "":
		return usageErrorf("--updates is empty: name a file, or - for standard input")
	case f.step.given && (given("updates") || given("batch")):
		return usageErrorf("--step makes its own batches; leave out --updates and --batch")
	case f.step.given && cmd.Name() == "serve":
		return usageErrorf("--step is for run; add --http to watch the replay")
	case f.window.given && (!f.step.given || f.window.Period == format.Period{}):
		return usageErrorf("--window needs --step, and must be longer than 0")
	case f.step.given:
		stream.Finite = true
		return nil
	case f.path == "":
		if given("batch") || given("pace") {
			cmd.PrintErrln("notice: --batch and --pace do nothing without --updates")
		}
		return nil
	}
	info, err := os.Stdin.Stat()
	if f.path != app.StandardInput {
		info, err = os.Stat(f.path)
	}
	if err != nil {
		return usageErrorf("--updates: %w", err)
	}
	if info.IsDir() {
		return usageErrorf("--updates: %s is a directory", stream.Name())
	}
	// A named pipe is not tried: opening it waits for its writer.
	if stream.Finite = info.Mode().IsRegular(); stream.Finite && f.path != app.StandardInput {
		file, err := os.Open(f.path)
		if err != nil {
			return usageErrorf("--updates: %w", err)
		}
		return file.Close()
	}
	return nil
}
