package cli

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/base/atomicfile"
)

func newGenerateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate ba|rmat|grid|updates",
		Short: "Write a seeded random graph as an edge list, or a change stream for a graph",
		Example: `  coordinator generate ba --vertices 50000 --out social.txt
  coordinator generate grid --rows 200 --cols 200 --weights 1-100 --out roads.txt`,
		Args: cobra.ArbitraryArgs,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usageErrorf("cannot generate %q; choose ba, rmat, grid or updates", args[0])
			}
			return usageErrorf("say what to generate: ba, rmat, grid or updates")
		},
	}
	cmd.AddCommand(newGenerateBACommand(), newGenerateRMATCommand(), newGenerateGridCommand(), newGenerateUpdatesCommand())
	return cmd
}

func newGenerateBACommand() *cobra.Command {
	var s generate.BarabasiAlbert
	cmd := &cobra.Command{
		Use:     "ba",
		Short:   "A connected scale-free graph (Barabási–Albert)",
		Example: "  coordinator generate ba --vertices 50000 --degree 3 --seed 7 --out social.txt",
	}
	cmd.Flags().IntVar(&s.Vertices, "vertices", 10000, "number of vertices")
	cmd.Flags().IntVar(&s.Degree, "degree", 4, "edges that each new vertex brings")
	return asGenerator(cmd, &s.Weights, &s.Seed, func() (int, []graph.Edge, error) { return s.Generate() })
}

func newGenerateRMATCommand() *cobra.Command {
	var s generate.RMAT
	cmd := &cobra.Command{
		Use:     "rmat",
		Short:   "A recursive-matrix graph with skewed degrees (R-MAT)",
		Example: "  coordinator generate rmat --scale 20 --weights 1-100 --out rmat20.txt",
	}
	cmd.Flags().IntVar(&s.Scale, "scale", 14, "base-2 logarithm of the number of vertices")
	cmd.Flags().IntVar(&s.Degree, "degree", generate.DefaultRMATDegree, "edges drawn for each vertex")
	cmd.Flags().Float64Var(&s.A, "a", generate.DefaultRMATA, "chance of the top left quadrant")
	cmd.Flags().Float64Var(&s.B, "b", generate.DefaultRMATB, "chance of the top right quadrant")
	cmd.Flags().Float64Var(&s.C, "c", generate.DefaultRMATC, "chance of the bottom left quadrant")
	return asGenerator(cmd, &s.Weights, &s.Seed, func() (int, []graph.Edge, error) {
		if s.Degree == 0 || (s.A == 0 && s.B == 0 && s.C == 0) { // the library would use its defaults
			return 0, nil, fmt.Errorf("--degree, and one of --a, --b and --c, must be above 0")
		}
		return s.Generate()
	})
}

func newGenerateGridCommand() *cobra.Command {
	var s generate.Grid
	cmd := &cobra.Command{
		Use:     "grid",
		Short:   "A connected road-like grid with gaps and a few diagonals",
		Example: "  coordinator generate grid --rows 1000 --cols 1000 --weights 1-100 --out roads.txt",
	}
	cmd.Flags().IntVar(&s.Rows, "rows", 100, "number of rows")
	cmd.Flags().IntVar(&s.Cols, "cols", 100, "number of columns")
	return asGenerator(cmd, &s.Weights, &s.Seed, func() (int, []graph.Edge, error) { return s.Generate() })
}

// asGenerator adds the flags that all generators share, and makes cmd write
// what build returns once weights and seed are set.
func asGenerator(cmd *cobra.Command, weights *generate.Weights, seed *uint64, build func() (int, []graph.Edge, error)) *cobra.Command {
	cmd.Flags().Uint64Var(seed, "seed", 1, "the same seed gives the same graph")
	weightRange := cmd.Flags().String("weights", "", "draw integer weights from `MIN-MAX`, as in 1-100 (default: unweighted)")
	out := cmd.Flags().String("out", "", "write to `FILE` (default: standard output)")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if len(args) > 0 {
			return usageErrorf("unexpected argument %q; name the output file with --out", args[0])
		}
		if *weightRange != "" {
			if *weights, err = parseWeightRange(*weightRange); err != nil {
				return err
			}
		}
		_, edges, err := build()
		if err != nil {
			return usageErrorf("%v", err)
		}
		write := func(w io.Writer) error {
			title := fmt.Sprintf("Tidegraph %s graph, seed %d", cmd.Name(), *seed)
			return writeEdgeList(w, title, edges, *weightRange != "")
		}
		return writeGenerated(cmd, *out, write)
	}
	return cmd
}

func writeGenerated(cmd *cobra.Command, out string, write func(io.Writer) error) error {
	if out == "" || out == "-" {
		return write(cmd.OutOrStdout())
	}
	return atomicfile.Write(out, write)
}

func parseWeightRange(text string) (generate.Weights, error) {
	low, high, _ := strings.Cut(text, "-")
	least, lowErr := strconv.Atoi(low)
	most, highErr := strconv.Atoi(high)
	if lowErr != nil || highErr != nil || most < max(least, 1) {
		return generate.Weights{}, usageErrorf("--weights %q must be two whole numbers MIN-MAX, as in 1-100, with MAX at least MIN and 1", text)
	}
	return generate.Weights{Min: least, Max: most}, nil
}

func writeEdgeList(w io.Writer, title string, edges []graph.Edge, weighted bool) error {
	buffered := bufio.NewWriterSize(w, 1<<16)
	if _, err := fmt.Fprintf(buffered, "# %s\n", title); err != nil {
		return err
	}
	var line []byte
	for _, e := range edges {
		line = strconv.AppendUint(line[:0], uint64(e.From), 10)
		line = strconv.AppendUint(append(line, ' '), uint64(e.To), 10)
		if weighted {
			line = strconv.AppendInt(append(line, ' '), int64(e.Weight), 10)
		}
		line = append(line, '\n')
		if _, err := buffered.Write(line); err != nil {
			return err
		}
	}
	return buffered.Flush()
}
