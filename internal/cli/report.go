package cli

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/internal/machine"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/terminal"
)

// outputFlags say where the results of a run go.
type outputFlags struct {
	dir            string
	json, rawNames bool
}

func (f *outputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.dir, "out", "", "write the result files into `DIR`")
	flags.BoolVar(&f.json, "json", false, "print the summary as JSON")
	flags.BoolVar(&f.rawNames, "raw-names", false, "put no apostrophe before names that a spreadsheet would run as formulas")
}

// check refuses a directory that could not take the results once they are computed.
func (f *outputFlags) check(cmd *cobra.Command) error {
	if !cmd.Flags().Changed("out") {
		return nil
	}
	if f.dir == "" {
		return usageErrorf("--out is empty: name a directory")
	}
	if err := results.Dir(f.dir).Check(); err != nil {
		return usageErrorf("--out: %w; choose another directory", err)
	}
	return nil
}

// report writes the result files and prints the summary. summary.json comes
// last, so whoever sees it change finds the other files complete.
func (r *run) report(ctx context.Context) error {
	table := &results.ClosenessTable{
		Vertices:  r.snapshot.Vertices,
		Name:      r.input.Names.Name,
		Sums:      r.snapshot.Sums,
		Formula:   r.settings.formula,
		Direction: r.settings.direction,
	}
	outline := table.Outline()
	dir := results.Dir(r.flags.output.dir)
	if dir != "" {
		if err := r.phase(ctx, "write", func(context.Context) error { return r.writeTables(dir, table, outline) }); err != nil {
			return err
		}
	}
	summary := r.summary(outline)
	writeJSON := func(w io.Writer) error { return results.WriteSummary(w, summary) }
	if dir != "" {
		if err := dir.Write(results.SummaryFile, writeJSON); err != nil {
			return err
		}
	}
	if r.flags.output.json {
		return writeJSON(r.stdout)
	}
	return terminal.WriteSummary(r.stdout, summary)
}

func (r *run) writeTables(dir results.Dir, table *results.ClosenessTable, outline *results.Closeness) error {
	escaped := 0
	err := dir.Write(results.ClosenessFile, func(w io.Writer) (err error) {
		escaped, err = table.WriteCSV(w, r.flags.output.rawNames)
		return err
	})
	if err != nil {
		return err
	}
	if escaped > 0 {
		_, _ = fmt.Fprintf(r.stderr, "notice: %s that a spreadsheet would run as a formula got a leading apostrophe; --raw-names turns that off\n",
			english.Plural(escaped, "name", ""))
	}
	seconds := r.analysed.Seconds()
	version := results.Version{
		Version:   r.snapshot.Version,
		Vertices:  len(r.snapshot.Vertices),
		Edges:     r.snapshot.Edges,
		Seconds:   seconds,
		Closeness: &results.VersionCloseness{Seconds: seconds, Exact: r.snapshot.Exact, Reached: outline.Reached, Farness: outline.Farness},
	}
	return dir.Write(results.TimelineFile, func(w io.Writer) error { return results.WriteTimeline(w, []results.Version{version}) })
}

func (r *run) summary(outline *results.Closeness) *results.Summary {
	status, quality := r.session.Status(), r.plan.Quality()
	return &results.Summary{
		Version:  r.snapshot.Version,
		Exact:    r.snapshot.Exact,
		Directed: r.input.Graph.Directed(),
		Vertices: len(r.snapshot.Vertices),
		Edges:    r.snapshot.Edges,
		Analyses: r.settings.analyses,
		Input: results.Input{
			File:       r.path,
			Format:     r.input.Format,
			Weighted:   r.input.Weighted,
			SelfLoops:  r.input.Cleanup.SelfLoops,
			Duplicates: r.input.Cleanup.Duplicates,
			Notes:      append([]string{}, r.input.Notes...),
		},
		Closeness:       outline,
		Verification:    r.verification,
		Schedule:        r.flags.analysis.schedule,
		Threads:         r.settings.plan.Threads,
		Seed:            r.settings.plan.Seed,
		Partition:       results.Partition{Cut: quality.Cut, Ghosts: quality.Ghosts, Imbalance: quality.Imbalance},
		Rounds:          status.Rounds,
		BytesExchanged:  status.BytesExchanged,
		PeakMemoryBytes: status.PeakMemory + machine.PeakMemory(),
		Workers:         status.Workers,
		Phases:          r.phases,
		Seconds:         time.Since(r.started).Seconds(),
	}
}
