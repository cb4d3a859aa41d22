package cli

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/app"
)

// registerStream defines the flags that say where batches come from and how fast.
func registerStream(cmd *cobra.Command, stream *app.Stream) {
	flags := cmd.Flags()
	flags.StringVar(&stream.Path, "updates", "", "apply the change stream in `FILE`; - is standard input")
	flags.IntVar(&stream.MaxChanges, "batch", 0, "also end a batch after `N` changes (default: only at commit)")
	parsedVar(flags, &stream.Pace, parseDuration, "pace", "send a batch every `D` without waiting for closeness (default: settle after each batch)")
	parsedVar(flags, &stream.Step, parsePeriod, "step", "replay the graph's timestamped edges, one batch for each `D` of their time, such as 6h, 7d, 1mo or 1y")
	parsedVar(flags, &stream.Window, parsePeriod, "window", "under --step, an edge expires `D` after its last event (default: never)")
}

// checkStream completes a stream from its flags. It refuses one that cannot be read, before any time goes into the graph.
func checkStream(cmd *cobra.Command, stream *app.Stream) error {
	given := cmd.Flags().Changed
	stream.Replays = given("step")
	stream.Paced = given("pace")
	switch {
	case given("batch") && stream.MaxChanges < 1:
		return usageErrorf("--batch must be 1 or more, not %d", stream.MaxChanges)
	case given("updates") && stream.Path == "":
		return usageErrorf("--updates is empty: name a file, or - for standard input")
	case stream.Replays && (given("updates") || given("batch")):
		return usageErrorf("--step makes its own batches; leave out --updates and --batch")
	case stream.Replays && cmd.Name() == "serve":
		return usageErrorf("--step is for run; add --http to watch the replay")
	case given("window") && (!stream.Replays || stream.Window == format.Period{}):
		return usageErrorf("--window needs --step, and must be longer than 0")
	case stream.Replays:
		stream.Finite = true
		return nil
	case stream.Path == "":
		if given("batch") || given("pace") {
			cmd.PrintErrln("notice: --batch and --pace do nothing without --updates")
		}
		return nil
	}
	info, err := os.Stdin.Stat()
	if stream.Path != app.StandardInput {
		info, err = os.Stat(stream.Path)
	}
	if err != nil {
		return usageErrorf("--updates: %w", err)
	}
	if info.IsDir() {
		return usageErrorf("--updates: %s is a directory", stream.Name())
	}
	// A named pipe is not tried: opening it waits for its writer.
	if stream.Finite = info.Mode().IsRegular(); stream.Finite && stream.Path != app.StandardInput {
		file, err := os.Open(stream.Path)
		if err != nil {
			return usageErrorf("--updates: %w", err)
		}
		return file.Close()
	}
	return nil
}
