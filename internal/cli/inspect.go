package cli

import (
	"encoding/json"
	"time"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/cover"
	"github.com/tidegraph/tidegraph/internal/machine"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/terminal"
	"github.com/tidegraph/tidegraph/recombine"
)

func newInspectCommand() *cobra.Command {
	var input inputFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "inspect FILE",
		Short:   "Say how a graph file is understood, and what memory its analysis needs",
		Example: "  coordinator inspect graph.gml\n  coordinator inspect trips.csv --columns source=from,target=to,weight=km",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			began := time.Now()
			loaded, err := input.load(args[0], true)
			if err != nil {
				return err
			}
			report := inspect(args[0], loaded, time.Since(began))
			if !asJSON {
				return terminal.WriteInspection(cmd.OutOrStdout(), report)
			}
			encoder := json.NewEncoder(cmd.OutOrStdout())
			encoder.SetIndent("", "  ")
			return encoder.Encode(report)
		},
	}
	input.register(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the report as JSON")
	return cmd
}

func describeInput(path string, input *format.Result) results.Input {
	return results.Input{
		File: path, Format: input.Format, Weighted: input.Weighted,
		SelfLoops: input.Cleanup.SelfLoops, Duplicates: input.Cleanup.Duplicates, Notes: append([]string{}, input.Notes...),
	}
}

func inspect(path string, input *format.Result, took time.Duration) *results.Inspection {
	g := input.Graph
	report := &results.Inspection{
		Input: describeInput(path, input), Directed: g.Directed(), Vertices: g.NumVertices(), Edges: g.NumEdges(),
		Seconds: took.Seconds(), FreeBytes: machine.FreeMemory(),
	}
	for e := range g.Edges() {
		if report.Weights == nil {
			report.Weights = []float64{e.Weight, e.Weight}
		}
		report.Weights[0], report.Weights[1] = min(report.Weights[0], e.Weight), max(report.Weights[1], e.Weight)
	}
	// The updaters' figures are bytes a vertex, as measured by the benchmark.
	n := int64(g.NumVertices())
	report.Memory = []results.Need{{What: "graph", Bytes: hostMemory(g, 0)}, {What: "cc", Bytes: 28 * n}, {What: "mst", Bytes: 124 * n}, {What: "bcc", Bytes: 13 * n}}
	if report.Weights == nil || report.Weights[0] >= 0 {
		least, kept := recombine.Forecast(g)
		report.Memory = append(report.Memory, results.Need{What: "sssp", Bytes: 48 * n},
			results.Need{What: closenessAnalysis, Bytes: least}, results.Need{What: "closeness with batches", Bytes: least + n*cover.PassBytes(1, cover.WideLanes)*int64(machine.Cores())},
			results.Need{What: "closeness with kept tiles", Bytes: kept})
	}
	return report
}
