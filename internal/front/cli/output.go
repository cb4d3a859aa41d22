package cli

import (
	"io"
	"slices"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/internal/app"
	"github.com/tidegraph/tidegraph/internal/front/terminal"
	"github.com/tidegraph/tidegraph/internal/results"
)

// outputFlags say where the results of a run go.
type outputFlags struct {
	app.Output
	json bool
}

func (f *outputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.Dir), "out", "", "write the result files into `DIR`")
	flags.StringSliceVar(&f.Exports, "export", nil, "`LIST` of further forms for --out: parquet (every table), graphml (the graph with its scores), html (a report with pictures)")
	flags.StringVar(&f.Around, "around", "", "the report draws the surroundings of the vertex `V` (default: the whole graph, or its most central part)")
	flags.BoolVar(&f.json, "json", false, "print the summary as JSON")
	flags.BoolVar(&f.RawNames, "raw-names", false, "put no apostrophe before names that a spreadsheet would run as formulas")
}

// configure refuses a directory that could not take the results once they are computed.
func (f *outputFlags) configure(cmd *cobra.Command, c *app.Config) error {
	c.Output = f.Output
	if f.Around != "" && !slices.Contains(f.Exports, app.HTMLExport) {
		return usageErrorf("--around has no effect without --export html; add it, or leave the flag out")
	}
	for _, export := range f.Exports {
		if !slices.Contains(app.Exports, export) || f.Dir == "" {
			return usageErrorf("--export takes %s, and needs --out", english.WordSeries(app.Exports, "or"))
		}
	}
	if !cmd.Flags().Changed("out") {
		return nil
	}
	if f.Dir == "" {
		return usageErrorf("--out is empty: name a directory")
	}
	if err := f.Dir.Check(c.Selection.Files()); err != nil {
		return usageErrorf("--out: %w; choose another directory", err)
	}
	return nil
}

func (f *outputFlags) print(w io.Writer, summary *results.Summary) error {
	if f.json {
		return results.WriteJSON(w, summary)
	}
	return terminal.WriteSummary(w, summary)
}
