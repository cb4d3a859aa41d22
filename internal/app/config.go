package app

import (
	"context"
	"fmt"
	"time"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
	"github.com/tidegraph/tidegraph/recombine"
)

// Config is all that an App is to do. It has been checked as far as that needs no graph.
type Config struct {
	Input     Input
	Selection *analysis.Selection
	Formula   closeness.Formula
	Direction closeness.Direction
	// Plan has Workers and Threads filled in. A Memory of 0 is a safe share of what is free.
	Plan    recombine.Options
	Workers Workers
	// State is nil unless the graph and its batches are to be stored.
	State *State
	// Serving says that batches come through Submit, and that Run ends only when it is interrupted.
	Serving bool
	// Queried says that there will be queries, which Serving implies.
	Queried bool

	// These matter only to Run. A Budget of 0 is none.
	Stream Stream
	Output Output
	Budget time.Duration
	Verify bool

	// Notice is told what the user should know, and Progress each change of status. Either may be nil.
	Notice   func(string)
	Progress func(coordinator.Status)
}

// Input is where version 0 comes from.
type Input struct {
	// Name is what messages call it. It is empty, and Load nil, for an empty or stored graph.
	Name    string
	Options format.Options
	Load    func(format.Options) (*format.Result, error)
}

// Workers says how they start.
type Workers struct {
	Launcher string // for the summary
	Start    func(context.Context) (cluster.Cluster, error)
	// Remote workers may have other machines than this one, whose memory then counts, and with FitThreads their cores.
	Remote, FitThreads bool
}

// Output says where the results of Run go.
type Output struct {
	// Dir is empty if no file is wanted.
	Dir      results.Dir
	RawNames bool
	Exports  []string
	// Around, unless empty, is the vertex whose surroundings the report draws.
	Around string
}

// Refusal is a fault in the command line or the input, which the user can mend.
type Refusal struct{ Err error }

func (r Refusal) Error() string { return r.Err.Error() }
func (r Refusal) Unwrap() error { return r.Err }

// Refusef is fmt.Errorf for a Refusal.
func Refusef(format string, args ...any) error { // any, as for fmt
	return Refusal{fmt.Errorf(format, args...)}
}

// ShareCores sets the Plan's workers and threads to fill so many cores, as far as they are given as 0.
func (c *Config) ShareCores(cores, workers, threads int) {
	if workers == 0 {
		if workers, _ = machine.Share(cores, 0, threads); !c.hasCloseness() {
			workers = min(workers, len(c.Selection.Specs)) // more would have nothing to do
		}
	}
	c.Plan.Workers, c.Plan.Threads = machine.Share(cores, workers, threads)
}

func (c *Config) hasCloseness() bool { return c.Selection.Has(analysis.Closeness) }

func (c *Config) changeOptions() format.ChangeOptions {
	return format.ChangeOptions{Unweighted: c.Input.Options.Unweighted, Strength: c.Input.Options.Strength, AllowNegative: c.Selection.Negative}
}

func (c *Config) noticef(format string, args ...any) { // any, as for fmt
	if c.Notice != nil {
		c.Notice(fmt.Sprintf(format, args...))
	}
}
