package cli

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/app"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/recombine"
	"github.com/tidegraph/tidegraph/shared"
)

const (
	// maxLocalWorkers bounds the processes on one machine and the links among them.
	maxLocalWorkers = 128
	maxWorkers      = 4096
	maxThreads      = 1024
)

// analysisFlags say what to compute and with which resources, as typed.
type analysisFlags struct {
	request                      analysis.Request
	formula, direction, schedule string
	strategy, groups             string
	workers, threads             int
}

func (f *analysisFlags) register(cmd *cobra.Command, c *app.Config) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.request.Analyses, "analyses", analysis.Defaults(), "`LIST` of what to compute, from "+strings.Join(analysis.Names(), ", "))
	flags.StringArrayVar(&f.request.Sources, "source", nil, "sssp finds paths from the vertex `V`; repeatable (default: the vertex of highest degree)")
	flags.StringVar(&f.formula, "formula", "wf", "`NAME` of the closeness formula: wf, reachable or raw")
	flags.StringVar(&f.direction, "direction", "out", "use distances from or to each vertex: `out|in`")
	flags.StringVar(&f.schedule, "schedule", "pairwise", "`NAME` of the order in which workers exchange rows: pairwise, ring or serial")
	flags.StringVar(&f.strategy, "strategy", "auto", "`NAME` of the way to absorb a batch: auto, update or recompute")
	flags.StringSliceVar(&f.request.Methods, "method", nil, "`LIST` that forces how analyses absorb batches, as in closeness=cover (default: the cheapest for each batch)")
	f.request.Options = map[string][]string{}
	for _, option := range analysis.Flags() {
		flag := flags.VarPF(&optionValue{option, f.request.Options}, option.Name, "", option.Usage)
		if option.Switch {
			flag.NoOptDefVal = "true"
		}
	}
	parsedVar(flags, &c.Budget, parseDuration, "budget", "stop closeness `D` after the graph is loaded, and write estimates (default: run until exact)")
	parsedVar(flags, &c.Plan.Memory, parseSize, "memory", "the most that one worker spends on distances, a `SIZE` such as 256MiB (default: a safe share of what is free)")
	flags.IntVar(&f.workers, "workers", 0, "start `N` worker processes (default: fill the machine)")
	flags.StringVar(&f.groups, "groups", "auto", "share the targets among `N|auto` groups of workers, each with the whole graph; auto is the fastest that fits")
	flags.IntVar(&f.threads, "threads", 0, "run `N` threads in each worker (default: fill the machine)")
	flags.Uint64Var(&c.Plan.Seed, "seed", 1, "seed `N` for partitioning and for the sample of --verify")
	flags.IntVar(&c.Plan.LaneBits, "lane-bits", 0, "least lane width: 8, 16, 32 or 64")
	flags.Lookup("lane-bits").Hidden = true
}

// configure checks the flags, and fills in the analyses and the rest of the plan.
func (f *analysisFlags) configure(cmd *cobra.Command, c *app.Config) (err error) {
	if c.Formula, err = closeness.ParseFormula(f.formula); err != nil {
		return usageErrorf("--formula: %w", err)
	}
	if c.Direction, err = closeness.ParseDirection(f.direction); err != nil {
		return usageErrorf("--direction: %w", err)
	}
	if c.Plan.Schedule, err = recombine.ParseSchedule(f.schedule); err != nil {
		return usageErrorf("--schedule: %w", err)
	}
	if c.Plan.Strategy, err = shared.ParseStrategy(f.strategy); err != nil {
		return usageErrorf("--strategy: %w", err)
	}
	if c.Plan.Groups, err = strconv.Atoi(f.groups); f.groups == "auto" {
		c.Plan.Groups = recombine.AutoGroups
	} else if err != nil || c.Plan.Groups < 1 {
		return usageErrorf("--groups must be auto or a number from 1, not %q", f.groups)
	}
	switch {
	case cmd.Flags().Changed("budget") && c.Budget == 0:
		return usageErrorf("--budget must be longer than 0; leave it out to run until exact")
	case cmd.Flags().Changed("workers") && (f.workers < 1 || f.workers > maxWorkers):
		return usageErrorf("--workers must be from 1 to %d, not %d", maxWorkers, f.workers)
	case cmd.Flags().Changed("threads") && (f.threads < 1 || f.threads > maxThreads):
		return usageErrorf("--threads must be from 1 to %d, not %d", maxThreads, f.threads)
	case !slices.Contains([]int{0, 8, 16, 32, 64}, c.Plan.LaneBits):
		return usageErrorf("--lane-bits must be 8, 16, 32 or 64, not %d", c.Plan.LaneBits)
	}
	f.request.Strategy = c.Plan.Strategy
	if c.Selection, err = analysis.Select(f.request); err != nil {
		return app.Refusal{Err: err}
	}
	if len(c.Selection.Sources) == 0 && cmd.Flags().Changed("source") {
		cmd.PrintErrln("notice: --source does nothing without sssp in --analyses")
	}
	c.ShareCores(machine.Cores(), f.workers, f.threads)
	return nil
}
