package cli

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"os"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/front/terminal"
)

type generateUpdatesFlags struct {
	generate.Updates
	input            inputFlags
	weightRange, out string
}

func newGenerateUpdatesCommand() *cobra.Command {
	var f generateUpdatesFlags
	cmd := &cobra.Command{
		Use:     "updates GRAPH",
		Short:   "A change stream of edge insertions and deletions for a graph",
		Example: "  coordinator generate updates social.txt --batches 20 --size 100 --insertions 0.75 --out changes.txt",
		RunE:    f.run,
	}
	f.input.register(cmd)
	flags := cmd.Flags()
	flags.IntVar(&f.Batches, "batches", 10, "number of batches")
	flags.IntVar(&f.Size, "size", 100, "changes in each batch")
	flags.Float64Var(&f.Insertions, "insertions", 0.5, "the `SHARE` of the changes that insert, from 0 to 1")
	flags.StringVar(&f.weightRange, "weights", "", "draw the integer weights of new edges from `MIN-MAX`, as in 1-100 (default: 1)")
	flags.Uint64Var(&f.Seed, "seed", 1, "the same seed gives the same stream")
	flags.StringVar(&f.out, "out", "", "write to `FILE` (default: standard output)")
	return cmd
}

func (f *generateUpdatesFlags) run(cmd *cobra.Command, args []string) (err error) {
	if len(args) != 1 {
		return usageErrorf("give one graph file, as in: coordinator generate updates GRAPH --out FILE")
	}
	if f.overwrites(args[0]) {
		return usageErrorf("--out %q is the graph itself; name another file", f.out)
	}
	if f.weightRange != "" {
		if f.Weights, err = parseWeightRange(f.weightRange); err != nil {
			return err
		}
	}
	input, err := f.input.load(args[0])
	if err != nil {
		return err
	}
	for _, note := range input.Notes {
		cmd.PrintErrln(terminal.Safe(note))
	}
	batches, err := f.Generate(input.Graph)
	if err != nil {
		return usageErrorf("%v", err)
	}
	if input.Weighted && f.weightRange == "" && f.Insertions > 0 {
		cmd.PrintErrln("The graph has weights, and new edges get the weight 1; pass --weights MIN-MAX for others.")
	}
	return writeGenerated(cmd, f.out, func(w io.Writer) error { return f.write(w, batches, input.Names) })
}

func (f *generateUpdatesFlags) overwrites(path string) bool {
	in, inErr := os.Stat(path)
	out, outErr := os.Stat(f.out)
	return inErr == nil && outErr == nil && os.SameFile(in, out)
}

func (f *generateUpdatesFlags) write(w io.Writer, batches iter.Seq[[]graph.Change], names *graph.Names) error {
	buffered := bufio.NewWriterSize(w, 1<<16)
	if _, err := fmt.Fprintf(buffered, "# Tidegraph updates, seed %d\n", f.Seed); err != nil {
		return err
	}
	for batch := range batches {
		for _, c := range batch {
			if _, err := buffered.Write(format.AppendChange(buffered.AvailableBuffer(), c, names)); err != nil {
				return err
			}
		}
		if _, err := buffered.WriteString("commit\n"); err != nil {
			return err
		}
	}
	return buffered.Flush()
}
