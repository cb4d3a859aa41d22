package cli

import (
	"context"
	"io"
	"slices"
	"time"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/internal/coordinator"
	"github.com/tidegraph/tidegraph/internal/machine"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/terminal"
	"github.com/tidegraph/tidegraph/internal/tracker"
)

// outputFlags say where the results of a run go.
type outputFlags struct {
	dir            string
	json, rawNames bool
	exports        []string
}

func (f *outputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.dir, "out", "", "write the result files into `DIR`")
	flags.StringSliceVar(&f.exports, "export", nil, "`LIST` of further forms for --out: parquet (every table), graphml (the graph with its scores)")
	flags.BoolVar(&f.json, "json", false, "print the summary as JSON")
	flags.BoolVar(&f.rawNames, "raw-names", false, "put no apostrophe before names that a spreadsheet would run as formulas")
}

// check refuses a directory that could not take the results once they are computed.
func (f *outputFlags) check(cmd *cobra.Command, tables []string) error {
	for _, export := range f.exports {
		if export != parquetExport && export != graphMLExport || f.dir == "" {
			return usageErrorf("--export takes %s or %s, and needs --out", parquetExport, graphMLExport)
		}
	}
	if !cmd.Flags().Changed("out") {
		return nil
	}
	if f.dir == "" {
		return usageErrorf("--out is empty: name a directory")
	}
	if err := results.Dir(f.dir).Check(tables); err != nil {
		return usageErrorf("--out: %w; choose another directory", err)
	}
	return nil
}

// report writes the result files and prints the summary. summary.json comes
// last, so whoever sees it change finds the other files complete.
func (r *run) report(ctx context.Context, snapshot *coordinator.Snapshot) error {
	var table *results.ClosenessTable
	var outline *results.Closeness
	if r.settings.closeness {
		table = r.table(snapshot)
		outline = table.Outline()
	}
	dir := results.Dir(r.flags.output.dir)
	if dir != "" {
		if err := r.phase(ctx, "write", func(ctx context.Context) error { return r.writeTables(ctx, dir, snapshot, table) }); err != nil {
			return err
		}
	}
	summary := r.summary(snapshot.View, outline)
	summary.Exact, summary.Stopped, summary.Verification = snapshot.Exact, string(r.stopped), r.verification
	if r.rejected != nil {
		summary.Updates.Rejected = r.rejected.Error()
	}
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

func (r *run) table(snapshot *coordinator.Snapshot) *results.ClosenessTable {
	return &results.ClosenessTable{
		Vertices: snapshot.Vertices, Name: snapshot.Names.Name, Sums: snapshot.Sums, Estimates: snapshot.Estimates,
		Formula: r.settings.formula, Direction: r.settings.direction,
	}
}

// writeTables writes the CSV files. The table is nil without closeness.
func (r *run) writeTables(ctx context.Context, dir results.Dir, snapshot *coordinator.Snapshot, table *results.ClosenessTable) error {
	escaped, rawNames := 0, r.flags.output.rawNames
	write := func(name string, rows func(io.Writer) (int, error)) error {
		return dir.Write(name, func(w io.Writer) error {
			cells, err := rows(w)
			escaped += cells
			return err
		})
	}
	if table != nil {
		if err := write(results.ClosenessFile, func(w io.Writer) (int, error) { return table.WriteCSV(w, rawNames) }); err != nil {
			return err
		}
	}
	for _, file := range snapshot.Files() {
		if err := write(file.Name, func(w io.Writer) (int, error) { return snapshot.WriteFile(ctx, w, file, rawNames) }); err != nil {
			return err
		}
	}
	if escaped > 0 {
		r.notice("%s that a spreadsheet would run as a formula got a leading apostrophe; --raw-names turns that off",
			english.Plural(min(escaped, results.CountFormulas(snapshot.Vertices, snapshot.Names.Name)), "name", ""))
	}
	return r.export(ctx, dir, snapshot, table)
}

func (r *run) addCloseness(summary *results.Summary, layout tracker.Layout, outline *results.Closeness) {
	status := r.session.Status()
	outline.Progress = results.Progress{TargetsDone: status.TargetsDone, Targets: status.Targets}
	if left, known := status.TimeLeft(); known {
		outline.Progress.SecondsLeft = new(left.Seconds())
	}
	summary.Closeness = outline
	summary.Memory = &results.Memory{LimitBytes: r.settings.plan.Memory, Tiles: layout.Tiles, KeptTiles: layout.KeptTiles}
	summary.Partition = &results.Partition{Groups: layout.Groups, Reason: layout.Reason, Cut: layout.Cut, Ghosts: layout.Ghosts, Imbalance: layout.Imbalance}
}

// summary has all but Exact and how the run ended, so the service may call it at any time.
// The outline is nil without closeness.
func (r *run) summary(view *coordinator.View, outline *results.Closeness) *results.Summary {
	r.phasesLock.Lock()
	defer r.phasesLock.Unlock()
	status := r.session.Status()
	var deletions *results.Deletions
	if view.Updaters.CC != nil && view.Version > 0 {
		deletions = new(view.Deletions)
	}
	var updates *results.Updates
	if r.flags.updates.given() || r.serving {
		updates = new(view.Updates)
	}
	summary := &results.Summary{
		Version:         view.Version,
		Directed:        view.Graph.Directed(),
		Vertices:        view.Graph.NumVertices(),
		Edges:           view.Graph.NumEdges(),
		Updates:         updates,
		Strategy:        r.settings.plan.Strategy.String(),
		Analyses:        r.settings.analyses,
		Input:           describeInput(r.path, r.input),
		Updaters:        view.Updaters,
		Deletions:       deletions,
		Schedule:        r.flags.analysis.schedule,
		Threads:         r.settings.plan.Threads,
		Seed:            r.settings.plan.Seed,
		Rounds:          status.AllRounds,
		BytesExchanged:  status.BytesExchanged,
		PeakMemoryBytes: status.PeakMemory + machine.PeakMemory(),
		Workers:         slices.Concat(status.Workers, status.Lost),
		LostWorkers:     status.Losses,
		Launcher:        r.flags.cluster.launcher,
		Phases:          slices.Clone(r.phases),
		Seconds:         time.Since(r.started).Seconds(),
	}
	if outline != nil {
		r.addCloseness(summary, view.Layout, outline)
	}
	return summary
}
