package terminal

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/tidegraph/tidegraph/internal/results"
)

// WriteSummary describes a run in a screenful of text.
func WriteSummary(w io.Writer, s *results.Summary) error {
	var p page
	p.input(s)
	p.updaters(s)
	if s.Closeness != nil {
		p.closeness(s)
	}
	p.costs(s)
	_, err := io.WriteString(w, p.String())
	return err
}

// WriteInspection describes a file and what its analysis needs.
func WriteInspection(w io.Writer, report *results.Inspection) error {
	var p page
	p.input(&results.Summary{Input: report.Input, Directed: report.Directed, Vertices: report.Vertices, Edges: report.Edges})
	if report.Input.Weighted && report.Weights != nil {
		p.line(choose(report.Input.Strength, "Lengths", "Weights"), "from %g to %g%s", report.Weights[0], report.Weights[1], choose(report.Weights[0] < 0, "; closeness and sssp need --unweighted", ""))
	}
	p.line("Loaded", "in %s", duration(report.Seconds))
	p.WriteString("\n")
	p.line("Memory", "%s is free. Each worker with updaters holds the graph; closeness is shared out.", humanize.IBytes(uint64(report.FreeBytes)))
	for _, need := range report.Memory {
		p.line("", "%-24s%s", need.What, humanize.IBytes(uint64(need.Bytes)))
	}
	_, err := io.WriteString(w, p.String())
	return err
}

type page struct{ strings.Builder }

func (p *page) line(label, format string, args ...any) {
	fmt.Fprintf(&p.Builder, "%-11s%s\n", label, Safe(fmt.Sprintf(format, args...)))
}

func (p *page) input(s *results.Summary) {
	p.line("File", "%s (%s)", s.Input.File, s.Input.Format)
	p.line("Graph", "%s, %s; %s, %s", results.Count(s.Vertices, "vertex", "vertices"), results.Count(s.Edges, "edge", ""),
		choose(s.Directed, "directed", "undirected"), choose(s.Input.Weighted, "weighted", "unweighted"))
	if s.Input.Weighted {
		p.line("", "%s", choose(s.Input.Strength, "the weights are strengths, and an edge's length is 1 / weight", "the weights are lengths, so heavier is farther; --strength inverts them"))
	}
	if s.Input.SelfLoops+s.Input.Duplicates > 0 {
		p.line("Cleaned", "%s dropped, %s merged", results.Count(s.Input.SelfLoops, "self-loop", ""), results.Count(s.Input.Duplicates, "duplicate edge", ""))
	}
	for _, note := range s.Input.Notes {
		p.line("Note", "%s", note)
	}
	if u := s.Updates; u != nil {
		p.line("Updates", "%s with %s; the results are for version %d", results.Count(int(u.Batches), "batch", "batches"), results.Count(u.Changes, "change", ""), s.Version)
		if u.Missed+u.SelfLoops > 0 {
			p.line("", "%s of what was absent, %s dropped", results.Count(u.Missed, "deletion", ""), results.Count(u.SelfLoops, "self-loop", ""))
		}
		if u.Repartitions > 0 {
			p.line("", "partitioned again %s", results.Count(u.Repartitions, "time", ""))
		}
	}
	if s.Stopped != "" {
		p.line("Stopped", "by the %s", s.Stopped)
	}
}

func (p *page) updaters(s *results.Summary) {
	for _, line := range s.Lines {
		p.line(line.Label, "%s", line.Text)
	}
	if v := s.Verification; v != nil && v.UpdaterVersions > 0 {
		p.line("Verified", "the updaters %s serial algorithms; %d of %s checked",
			choose(v.UpdatersDiffer, "DIFFER from", "agree with"), v.UpdaterVersions, results.Count(int(s.Version)+1, "version", ""))
	}
}

func (p *page) closeness(s *results.Summary) {
	c := s.Closeness
	p.WriteString("\n")
	p.line("Closeness", "%s; formula %s%s", choose(s.Exact, "exact", "estimated"), c.Formula, choose(s.Directed, ", direction "+c.Direction, ""))
	if s.Exact {
		connected := c.Reached == int64(s.Vertices)*int64(s.Vertices-1)
		p.line("Diameter", "%.10g%s", c.Diameter, choose(connected, "", " (among the pairs that a path joins)"))
	} else {
		p.progress(c, s.Partition != nil && s.Partition.Method == results.Sample)
	}
	if v := s.Verification; v != nil && v.Versions > 0 {
		sample := choose(v.Sources == v.Vertices, "every vertex",
			fmt.Sprintf("a sample of %s of the %s (seed %d)", humanize.Comma(int64(v.Sources)), results.Count(v.Vertices, "vertex", "vertices"), s.Seed))
		p.line("Verified", "%s plain Dijkstra from %s%s", choose(v.Passed || v.UpdatersDiffer, "agrees with", "DIFFERS from"), sample,
			choose(s.Version > 0, fmt.Sprintf("; %d of %d versions checked", v.Versions, s.Version+1), ""))
	}
	if len(c.Top) == 0 {
		return
	}
	// Neither writer can fail: both end in a strings.Builder.
	table := tabwriter.NewWriter(p, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprint(table, "\n  rank\tvertex\tcloseness\tharmonic\treached\n")
	for i, top := range c.Top {
		_, _ = fmt.Fprintf(table, "  %4d\t%s\t%.6g%s\t%.6g\t%s\n", i+1, Safe(top.Vertex), top.Closeness,
			choose(s.Exact, "", fmt.Sprintf(" ± %.2g", top.Error)), top.Harmonic, humanize.Comma(top.Reached))
	}
	_ = table.Flush()
	if m := c.Membership; !s.Exact && len(c.Top) < s.Vertices {
		p.WriteString("\n")
		rivals := "no other vertex's interval reaches theirs"
		if m.Contenders > 0 {
			rivals = results.Count(m.Contenders, "other vertex has an interval that reaches", "other vertices have intervals that reach") + " theirs"
		}
		p.line("Ranking", "these are the %d most central with at least %.0f%% confidence; %s", len(c.Top), min(math.Floor(100*m.Confidence), 99), rivals)
	}
}

// progress is told whether all finished targets are a sample, whose pace is far below that of an exact run.
func (p *page) progress(c *results.Closeness, sampled bool) {
	left := "too few to tell the time left"
	if seconds := c.Progress.SecondsLeft; seconds != nil {
		left = "exact results need " + choose(sampled, "less than ", "about ") + duration(*seconds) + " more"
	}
	p.line("Progress", "%s of %s done; %s", humanize.Comma(int64(c.Progress.TargetsDone)), results.Count(c.Progress.Targets, "target", ""), left)
	if c.MeanError > 0 {
		p.line("Error", "± %.2g%% on average, with 95%% confidence", 100*c.MeanError)
	}
}

func (p *page) costs(s *results.Summary) {
	p.WriteString("\n")
	workers := fmt.Sprintf("%d with %s each", len(slices.DeleteFunc(slices.Clone(s.Workers), func(w results.Worker) bool { return w.Cause != "" })), results.Count(s.Threads, "thread", ""))
	if s.LostWorkers > 0 {
		workers += fmt.Sprintf(", after losing %d", s.LostWorkers)
	}
	if s.Partition == nil {
		p.line("Workers", "%s", workers)
	} else {
		p.line("Workers", "%s; %s cut, %s", workers, results.Count(s.Partition.Cut, "edge", ""), results.Count(s.Partition.Ghosts, "ghost", ""))
		p.line("Exchange", "%s in %s (%s)", humanize.IBytes(uint64(s.BytesExchanged)), results.Count(s.Rounds, "round", ""), s.Schedule)
		p.groups(s)
	}
	p.line("Memory", "%s at the peak, over all processes", humanize.IBytes(uint64(s.PeakMemoryBytes)))
	p.line("Time", "%s", duration(s.Seconds))
	for _, phase := range s.Phases {
		p.line("", "%-10s %s", phase.Name, duration(phase.Seconds))
	}
}

// groups says how the workers share closeness, and why.
func (p *page) groups(s *results.Summary) {
	switch {
	case s.Partition.Method == results.Sweeps:
		p.line("Layout", "each worker sweeps the whole graph for its share of the targets, because %s", s.Partition.Reason)
	case s.Partition.Method == results.Sample:
		p.line("Layout", "a uniform sample of the targets; %s", s.Partition.Reason)
	case s.Partition.Groups > 1:
		p.line("Layout", "%d groups, each with its own share of the targets, because %s", s.Partition.Groups, s.Partition.Reason)
	default:
		p.line("Layout", "one group that partitions the graph, because %s", s.Partition.Reason)
	}
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func duration(seconds float64) string {
	switch {
	case seconds < 1:
		return fmt.Sprintf("%.1f ms", seconds*1000)
	case seconds < 60:
		return fmt.Sprintf("%.2f s", seconds)
	default:
		return (time.Duration(seconds) * time.Second).String()
	}
}
