package cli

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/algorithms/cc"
	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/internal/machine"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/tracker"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/recombine"
	"github.com/tidegraph/tidegraph/shared"
)

const (
	// maxLocalWorkers bounds the processes on one machine and the links among them.
	maxLocalWorkers = 128
	maxWorkers      = 4096
	maxThreads      = 1024

	closenessAnalysis = "closeness"
)

// knownAnalyses are those that --analyses accepts, and its default.
var knownAnalyses = func() []string {
	names := []string{closenessAnalysis}
	for _, kind := range updater.Kinds {
		names = append(names, kind.Name)
	}
	return names
}()

// analysisFlags say what to compute and with which resources, as typed.
type analysisFlags struct {
	analyses, sources, methods      []string
	formula, direction, schedule    string
	strategy, groups                string
	memory                          sizeValue
	budget                          durationValue
	workers, threads, laneBits      int
	threshold, asynchrony, subBatch int
	seed                            uint64
}

// settings are analysisFlags checked, parsed and with defaults filled in.
type settings struct {
	analyses  []string
	closeness bool
	updaters  []updater.Spec
	sources   []string          // those that --source names, once each; none without sssp
	tables    []string          // the CSV files of the analyses
	negative  bool              // every analysis accepts weights below zero
	methods   map[string]string // by analysis: those that are forced
	formula   closeness.Formula
	direction closeness.Direction
	plan      recombine.Options
}

func (f *analysisFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.analyses, "analyses", knownAnalyses, "`LIST` of what to compute")
	flags.StringArrayVar(&f.sources, "source", nil, "sssp finds paths from the vertex `V`; repeatable (default: the vertex of highest degree)")
	flags.StringVar(&f.formula, "formula", "wf", "`NAME` of the closeness formula: wf, reachable or raw")
	flags.StringVar(&f.direction, "direction", "out", "use distances from or to each vertex: `out|in`")
	flags.StringVar(&f.schedule, "schedule", "pairwise", "`NAME` of the order in which workers exchange rows: pairwise, ring or serial")
	flags.StringVar(&f.strategy, "strategy", "auto", "`NAME` of the way to absorb a batch: auto, update or recompute")
	flags.StringSliceVar(&f.methods, "method", nil, "`LIST` that forces how analyses absorb batches, as in closeness=cover (default: the cheapest for each batch)")
	flags.IntVar(&f.threshold, "cc-threshold", cc.DefaultThreshold, "cc remembers up to `N` parents and neighbours of each vertex")
	flags.IntVar(&f.asynchrony, "sssp-asynchrony", 0, "sssp follows a change for `N` extra levels before its threads meet")
	flags.IntVar(&f.subBatch, "sssp-sub-batch", 0, "sssp repairs after every `N` changes of a batch (default: once for the batch)")
	flags.Var(&f.budget, "budget", "stop closeness `D` after the graph is loaded, and write estimates (default: run until exact)")
	flags.Var(&f.memory, "memory", "the most that one worker spends on distances, a `SIZE` such as 256MiB (default: a safe share of what is free)")
	flags.IntVar(&f.workers, "workers", 0, "start `N` worker processes (default: fill the machine)")
	flags.StringVar(&f.groups, "groups", "auto", "share the targets among `N|auto` groups of workers, each with the whole graph; auto is the fastest that fits")
	flags.IntVar(&f.threads, "threads", 0, "run `N` threads in each worker (default: fill the machine)")
	flags.Uint64Var(&f.seed, "seed", 1, "seed `N` for partitioning and for the sample of --verify")
	flags.IntVar(&f.laneBits, "lane-bits", 0, "least lane width: 8, 16, 32 or 64")
	flags.Lookup("lane-bits").Hidden = true
}

func (f *analysisFlags) settings(cmd *cobra.Command) (s settings, err error) {
	if s.analyses, err = chooseAnalyses(f.analyses); err != nil {
		return s, err
	}
	if s.formula, err = closeness.ParseFormula(f.formula); err != nil {
		return s, usageErrorf("--formula: %w", err)
	}
	if s.direction, err = closeness.ParseDirection(f.direction); err != nil {
		return s, usageErrorf("--direction: %w", err)
	}
	if s.plan.Schedule, err = recombine.ParseSchedule(f.schedule); err != nil {
		return s, usageErrorf("--schedule: %w", err)
	}
	if s.plan.Strategy, err = shared.ParseStrategy(f.strategy); err != nil {
		return s, usageErrorf("--strategy: %w", err)
	}
	if s.methods, err = parseMethods(f.methods, s.plan.Strategy); err != nil {
		return s, err
	}
	if s.plan.Groups, err = strconv.Atoi(f.groups); f.groups == "auto" {
		s.plan.Groups = recombine.AutoGroups
	} else if err != nil || s.plan.Groups < 1 {
		return s, usageErrorf("--groups must be auto or a number from 1, not %q", f.groups)
	}
	s.plan.Memory = int64(f.memory)
	switch {
	case f.budget.given && f.budget.Duration == 0:
		return s, usageErrorf("--budget must be longer than 0; leave it out to run until exact")
	case cmd.Flags().Changed("workers") && (f.workers < 1 || f.workers > maxWorkers):
		return s, usageErrorf("--workers must be from 1 to %d, not %d", maxWorkers, f.workers)
	case cmd.Flags().Changed("threads") && (f.threads < 1 || f.threads > maxThreads):
		return s, usageErrorf("--threads must be from 1 to %d, not %d", maxThreads, f.threads)
	case f.threshold < 1 || f.threshold > cc.MaxThreshold:
		return s, usageErrorf("--cc-threshold must be from 1 to %d, not %d", cc.MaxThreshold, f.threshold)
	case f.asynchrony < 0:
		return s, usageErrorf("--sssp-asynchrony must be 0 or more, not %d", f.asynchrony)
	case f.subBatch < 0:
		return s, usageErrorf("--sssp-sub-batch must be 0 or more, not %d", f.subBatch)
	case slices.Contains(f.sources, ""):
		return s, usageErrorf("--source is empty: name a vertex")
	case !slices.Contains([]int{0, 8, 16, 32, 64}, f.laneBits):
		return s, usageErrorf("--lane-bits must be 8, 16, 32 or 64, not %d", f.laneBits)
	}
	workers, _ := machine.Share(machine.Cores(), f.workers, f.threads)
	s.addAnalyses(f)
	if len(f.sources) > 0 && len(s.sources) == 0 && cmd.Flags().Changed("source") {
		cmd.PrintErrln("notice: --source does nothing without sssp in --analyses")
	}
	if !s.closeness && f.workers == 0 {
		workers = min(workers, len(s.updaters)) // more would have nothing to do
	}
	s.plan.Workers, s.plan.Threads = machine.Share(machine.Cores(), workers, f.threads)
	s.plan.Seed, s.plan.LaneBits, s.plan.Reverse = f.seed, f.laneBits, s.direction == closeness.In
	return s, nil
}

// addAnalyses fills in what follows from s.analyses.
func (s *settings) addAnalyses(f *analysisFlags) {
	s.closeness = slices.Contains(s.analyses, closenessAnalysis)
	s.negative = !s.closeness
	if s.closeness {
		s.tables = append(s.tables, results.ClosenessFile)
	}
	for _, kind := range updater.Kinds {
		if !slices.Contains(s.analyses, kind.Name) {
			continue
		}
		spec := updater.Spec{Kind: kind.Name, Strategy: s.plan.Strategy, Threshold: f.threshold, Asynchrony: f.asynchrony, SubBatch: f.subBatch}
		if s.methods[kind.Name] != "" {
			spec.Strategy = shared.Update
		}
		if kind.Rooted && len(f.sources) > 0 {
			for _, spec.Source = range f.sources {
				if !slices.Contains(s.sources, spec.Source) {
					s.sources, s.updaters = append(s.sources, spec.Source), append(s.updaters, spec)
				}
			}
		} else {
			s.updaters = append(s.updaters, spec)
		}
		s.negative = s.negative && kind.Negative
		for _, file := range kind.Files {
			s.tables = append(s.tables, file.Name)
		}
	}
}

// chooseAnalyses returns the analyses asked for, once each.
func chooseAnalyses(asked []string) ([]string, error) {
	known := strings.Join(knownAnalyses, ", ")
	var chosen []string
	for _, name := range asked {
		name = strings.TrimSpace(name)
		if !slices.Contains(knownAnalyses, name) {
			return nil, usageErrorf("--analyses: %q is not available: choose from %s", name, known)
		}
		if !slices.Contains(chosen, name) {
			chosen = append(chosen, name)
		}
	}
	if len(chosen) == 0 {
		return nil, usageErrorf("--analyses is empty: choose from %s", known)
	}
	return chosen, nil
}

// knownMethods are the values that --method accepts.
var knownMethods = func() []string {
	methods := []string{closenessAnalysis + "=" + tracker.Cover, closenessAnalysis + "=" + tracker.Tiles}
	for _, kind := range updater.Kinds {
		methods = append(methods, kind.Name+"="+kind.Method)
	}
	return methods
}()

func parseMethods(asked []string, strategy shared.Strategy) (map[string]string, error) {
	methods := map[string]string{}
	for _, choice := range asked {
		choice = strings.TrimSpace(choice)
		name, method, _ := strings.Cut(choice, "=")
		switch {
		case !slices.Contains(knownMethods, choice):
			return nil, usageErrorf("--method: %q is not available: choose from %s", choice, strings.Join(knownMethods, ", "))
		case methods[name] != "" && methods[name] != method:
			return nil, usageErrorf("--method names both %s and %s for %s: choose one", methods[name], method, name)
		case strategy == shared.Recompute:
			return nil, usageErrorf("--method never starts over, and --strategy recompute always does: leave out one of them")
		}
		methods[name] = method
	}
	return methods, nil
}
