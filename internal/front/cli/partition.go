package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/app"
	"github.com/tidegraph/tidegraph/internal/base/atomicfile"
	"github.com/tidegraph/tidegraph/internal/front/terminal"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/partition"
)

type partitionFlags struct {
	input          inputFlags
	out            string
	seed           uint64
	json, rawNames bool
}

// partitionSummary is what the partition command prints.
type partitionSummary struct {
	Vertices  int     `json:"vertices"`
	Edges     int     `json:"edges"`
	Parts     int     `json:"parts"`
	Cut       int     `json:"cut"`
	Ghosts    int     `json:"ghosts"`
	Imbalance float64 `json:"imbalance"`
	Seconds   float64 `json:"seconds"` // without reading and writing
}

func newPartitionCommand() *cobra.Command {
	var f partitionFlags
	cmd := &cobra.Command{
		Use:   "partition GRAPH K --out FILE",
		Short: "Divide a graph into K balanced parts with few edges between them",
		Long: "Divide a graph into K balanced parts with few edges between them.\n" +
			"FILE is a CSV with the columns vertex and part; parts are numbered from 0.",
		Example: "  coordinator partition roads.txt 4 --out parts.csv",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 2 {
				return usageErrorf("give a graph file and a number of parts: %s", cmd.UseLine())
			}
			k, err := strconv.ParseInt(args[1], 10, 32)
			if err != nil || k < 1 {
				return usageErrorf("the number of parts must be a whole number from 1 to 2147483647, not %q", args[1])
			}
			return f.run(cmd, args[0], int(k))
		},
	}
	f.input.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.out, "out", "", "CSV `FILE` to write")
	flags.Uint64Var(&f.seed, "seed", 1, "the same seed gives the same partition")
	flags.BoolVar(&f.json, "json", false, "print the summary as JSON")
	flags.BoolVar(&f.rawNames, "raw-names", false, "put no apostrophe before names that a spreadsheet would run")
	return cmd
}

func (f *partitionFlags) run(cmd *cobra.Command, path string, k int) error {
	if err := f.checkOut(path); err != nil {
		return err
	}
	input, err := f.input.load(path) // Weights play no role, so their sign does not matter.
	if err != nil {
		return err
	}
	for _, note := range input.Notes {
		cmd.PrintErrln(terminal.Safe(note))
	}
	g, start := input.Graph, time.Now()
	parts := partition.Split(g, k, partition.Options{Seed: f.seed})
	seconds := time.Since(start).Seconds()

	escaped, err := f.writeParts(input.Names, parts)
	if err != nil {
		return err
	}
	if escaped > 0 {
		cmd.PrintErrf("Names that a spreadsheet would run as formulas got a leading apostrophe (%d); --raw-names turns that off.\n", escaped)
	}
	q := partition.Measure(g, parts, k)
	summary := partitionSummary{g.NumVertices(), g.NumEdges(), k, q.Cut, q.Ghosts, q.Imbalance, seconds}
	if f.json {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(summary)
	}
	return summary.write(cmd.OutOrStdout())
}

// checkOut refuses, before any work, an output that cannot or should not be written.
func (f *partitionFlags) checkOut(graphPath string) error {
	if f.out == "" {
		return usageErrorf("give --out FILE, the CSV to write")
	}
	out, err := os.Stat(f.out)
	if err == nil && out.IsDir() {
		return usageErrorf("--out %s is a directory: give a file name", f.out)
	}
	if err == nil && !out.Mode().IsRegular() {
		return nil
	}
	if in, err := os.Stat(graphPath); err == nil && os.SameFile(in, out) {
		return usageErrorf("--out %s would overwrite the graph: give another name", f.out)
	}
	if err := atomicfile.Check(filepath.Dir(f.out)); err != nil {
		return app.Refusal{Err: err}
	}
	return nil
}

func (f *partitionFlags) writeParts(names *graph.Names, parts []partition.Part) (escaped int, err error) {
	table := results.Table{{Vertices: make([]graph.Vertex, len(parts))}, {Numbers: make([]float64, len(parts))}}
	for v, part := range parts {
		table[0].Vertices[v] = graph.Vertex(v)
		table[1].Numbers[v] = float64(part)
	}
	sheet := results.Sheet{File: results.File{Columns: []results.Field{{Name: "vertex"}, {Name: "part"}}}, Tables: []results.Table{table}, VertexName: names.Name}
	err = atomicfile.Write(f.out, func(w io.Writer) error {
		escaped, err = sheet.WriteCSV(w, f.rawNames)
		return err
	})
	return escaped, err
}

func (s partitionSummary) write(w io.Writer) error {
	_, err := fmt.Fprintf(w, `Vertices  %d
Parts     %d
Cut       %d of %d edges
Balance   the largest part is %.2f%% above the mean
Ghosts    %d
Time      %.3f s to partition
`, s.Vertices, s.Parts, s.Cut, s.Edges, 100*s.Imbalance, s.Ghosts, s.Seconds)
	return err
}
