package cli

import (
	"context"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/store"
)

const standardInput = "-"

// updateFlags say where batches come from and how fast.
type updateFlags struct {
	path               string
	batch              int
	pace, step, window durationValue
	encoding           string         // that of the graph
	replay             *format.Replay // the stream under --step, once the graph is loaded
	// finite is set by check for a regular file, whose reader never waits for a writer.
	finite bool
}

func (f *updateFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.path, "updates", "", "apply the change stream in `FILE`; - is standard input")
	flags.IntVar(&f.batch, "batch", 0, "also end a batch after `N` changes (default: only at commit)")
	flags.Var(&f.pace, "pace", "send a batch every `D` without waiting for closeness (default: settle after each batch)")
	flags.Var(&f.step, "step", "replay the graph's timestamped edges, one batch for each `D` of their time")
	flags.Var(&f.window, "window", "under --step, an edge expires `D` after its last event (default: never)")
}

// given reports whether there is a stream of batches.
func (f *updateFlags) given() bool { return f.path != "" || f.step.given }

func (f *updateFlags) name() string {
	if f.step.given {
		return "the replay"
	}
	if f.path == standardInput {
		return "standard input"
	}
	return f.path
}

// check refuses a stream that cannot be read, before any time goes into the graph.
func (f *updateFlags) check(cmd *cobra.Command) error {
	switch given := cmd.Flags().Changed; {
	case given("batch") && f.batch < 1:
		return usageErrorf("--batch must be 1 or more, not %d", f.batch)
	case given("updates") && f.path == "":
		return usageErrorf("--updates is empty: name a file, or - for standard input")
	case f.step.given && (given("updates") || given("batch")):
		return usageErrorf("--step makes its own batches; leave out --updates and --batch")
	case f.step.given && cmd.Name() == "serve":
		return usageErrorf("--step is for run; add --http to watch the replay")
	case f.window.given && (!f.step.given || f.window.Duration == 0):
		return usageErrorf("--window needs --step, and must be longer than 0")
	case f.step.given:
		f.finite = true
		return nil
	case f.path == "":
		if given("batch") || given("pace") {
			cmd.PrintErrln("notice: --batch and --pace do nothing without --updates")
		}
		return nil
	}
	info, err := os.Stdin.Stat()
	if f.path != standardInput {
		info, err = os.Stat(f.path)
	}
	if err != nil {
		return usageErrorf("--updates: %w", err)
	}
	if info.IsDir() {
		return usageErrorf("--updates: %s is a directory", f.name())
	}
	// A named pipe is not tried: opening it waits for its writer.
	if f.finite = info.Mode().IsRegular(); f.finite && f.path != standardInput {
		file, err := os.Open(f.path)
		if err != nil {
			return usageErrorf("--updates: %w", err)
		}
		return file.Close()
	}
	return nil
}

func (f *updateFlags) open() (*os.File, error) {
	if f.path == standardInput {
		return os.Stdin, nil
	}
	return os.Open(f.path)
}

func (f *updateFlags) reader(stream io.Reader, unweighted, allowNegative bool) *format.ChangeReader {
	return format.NewChangeReader(stream, f.name(), format.ChangeOptions{Unweighted: unweighted, AllowNegative: allowNegative, MaxChanges: f.batch, Encoding: f.encoding})
}

// arrival is the next batch of a stream, or why there is none: io.EOF or bad input.
type arrival struct {
	batch    *format.Batch
	position store.Position // after the batch
	err      error
}

// read parses the stream in the background, one batch ahead of its taker, until an error
// or the end of ctx. On an idle pipe the goroutine lasts as long as the process.
func (f *updateFlags) read(ctx context.Context, unweighted, allowNegative bool, applied store.Position) <-chan arrival {
	arrivals := make(chan arrival)
	offer := func(batch *format.Batch, position store.Position, err error) bool {
		select {
		case arrivals <- arrival{batch, position, err}:
			return err == nil
		case <-ctx.Done():
			return false
		}
	}
	go func() {
		reader := cursor{next: f.replay.Next, name: f.name(), applied: applied}
		if f.replay == nil {
			file, err := f.open()
			if err != nil {
				offer(nil, applied, err)
				return
			}
			if file != os.Stdin {
				defer func() { _ = file.Close() }()
			}
			reader.next = f.reader(file, unweighted, allowNegative).Next
		}
		for more := true; more; {
			more = offer(reader.Next())
		}
	}()
	return arrivals
}
