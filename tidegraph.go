// Package tidegraph keeps the analysis of a large, changing graph current, inside your own program.
//
// Open a file or a list of edges, apply batches of changes, and read the results:
//
//	g, err := tidegraph.Open(ctx, "graph.txt", tidegraph.Options{})
//	defer g.Close()
//	version, err := g.Apply(ctx, tidegraph.Insert("a", "b", 1), tidegraph.Delete("b", "c"))
//	now, err := g.Estimate(ctx)    // at once, with errors
//	exact, err := g.Closeness(ctx) // once it is exact
//
// This is the engine of the coordinator binary, with its workers as goroutines. It starts no process,
// opens no socket, prints nothing, and leaves the garbage collector, signals and all other settings of the process alone.
package tidegraph

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/app"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/recombine"
)

// Options choose what to compute. The zero value has the defaults of the command line, whose flags errors may name.
type Options struct {
	// Analyses are any of "closeness", "cc", "mst", "bcc" and "sssp". None means the default of --analyses.
	Analyses []string
	// Flags has the values of the analyses' own flags, by name and as they would be typed: {"cc-threshold": {"8"}}.
	Flags map[string][]string
	// Sources are those of sssp. None means the vertex of highest degree.
	Sources   []string
	Formula   closeness.Formula
	Direction closeness.Direction
	// Input says how to read the file. For a list of edges only its Direction, Unweighted and Strength count.
	// The last two hold for batches too.
	Input format.Options
	// Threads is how many cores to use. Zero means all.
	Threads int
	// Memory is the most bytes to spend on distances. Zero means half of what is free.
	Memory int64
}

// Edge joins two vertices, or in a directed graph leads from one to the other. Its weight is a length.
type Edge struct {
	From, To string
	Weight   float64
}

// ErrClosed is the error of a Graph after Close.
var ErrClosed = errors.New("the graph is closed")

// Graph is a graph under analysis. It is safe for concurrent use.
type Graph struct {
	app    *app.App
	closed context.Context
	close  func()
}

// Open reads a graph file in any format of package format, and begins its analysis. It returns once all
// analyses but closeness have their results. Only that much is bounded by ctx; the Graph lives until Close.
func Open(ctx context.Context, path string, options Options) (*Graph, error) {
	return start(ctx, options, path, func(input format.Options) (*format.Result, error) {
		input.MaxBytes = cmp.Or(input.MaxBytes, machine.FreeMemory())
		return format.ReadFile(path, input)
	})
}

// New is Open for a list of edges, which may be empty. As in a file, a self-loop
// adds only its vertex, and of duplicate edges the lightest counts.
func New(ctx context.Context, edges []Edge, options Options) (*Graph, error) {
	return start(ctx, options, "the graph", func(input format.Options) (*format.Result, error) {
		result := &format.Result{Names: graph.NewNames(), Format: "edges", Weighted: !input.Unweighted}
		numbered := make([]graph.Edge, len(edges))
		for i, e := range edges {
			change, err := Insert(e.From, e.To, e.Weight).checked(format.ChangeOptions{Unweighted: input.Unweighted, Strength: input.Strength, AllowNegative: input.AllowNegative})
			if err != nil {
				return nil, fmt.Errorf("edge %d: %w", i, err)
			}
			numbered[i] = graph.Edge{From: result.Names.Intern(e.From), To: result.Names.Intern(e.To), Weight: change.weight}
		}
		result.Graph, result.Cleanup = graph.New(result.Names.Len(), input.Direction == format.Directed, numbered)
		return result, nil
	})
}

func start(ctx context.Context, options Options, name string, load func(format.Options) (*format.Result, error)) (*Graph, error) {
	switch {
	case options.Threads < 0 || options.Memory < 0:
		return nil, errors.New("neither Options.Threads nor Options.Memory may be negative")
	case options.Formula < closeness.WassermanFaust || options.Formula > closeness.Raw || options.Direction < closeness.Out || options.Direction > closeness.In:
		return nil, errors.New("one of Options.Formula and Options.Direction is no constant of package closeness")
	case len(options.Analyses) == 0:
		options.Analyses = analysis.Defaults()
	}
	selection, err := analysis.Select(analysis.Request{Analyses: options.Analyses, Sources: options.Sources, Options: options.Flags})
	if err != nil {
		return nil, err
	}
	config := app.Config{
		Input:     app.Input{Name: name, Options: options.Input, Load: load},
		Selection: selection, Formula: options.Formula, Direction: options.Direction, Serving: true,
		Plan: recombine.Options{Groups: recombine.AutoGroups, Seed: 1},
	}
	config.InProcess(cmp.Or(options.Threads, machine.Cores()))
	if options.Memory > 0 {
		config.Plan.Memory = max(options.Memory/int64(config.Plan.Workers), 1)
	}
	closed, end := context.WithCancelCause(context.Background())
	g := &Graph{app: app.New(config), closed: closed}
	g.close = sync.OnceFunc(func() {
		end(ErrClosed)
		g.app.Close()
	})
	if err := g.app.Start(closed, ctx); err != nil {
		g.Close()
		return nil, err
	}
	return g, nil
}

// Notes returns plain sentences on how the file was understood, such as which columns were taken for what.
func (g *Graph) Notes() []string { return slices.Clone(g.app.Notes()) }

// Close stops all work and waits until it has ended. Calls under way, and later ones, return ErrClosed. It may be repeated.
func (g *Graph) Close() { g.close() }

// do runs a call unless its context has ended, and gives ErrClosed for any failure after Close.
func (g *Graph) do(ctx context.Context, call func() error) error {
	if err := cmp.Or(context.Cause(g.closed), context.Cause(ctx)); err != nil {
		return err
	}
	if err := call(); err != nil {
		return cmp.Or(context.Cause(g.closed), err)
	}
	return nil
}
