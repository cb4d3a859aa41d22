package driver

import (
	"context"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/partition"
	"github.com/tidegraph/tidegraph/recombine"
	"github.com/tidegraph/tidegraph/shared"
)

// Layout is how the workers share the work.
type Layout struct {
	// Method is as in results.Partition.
	Method string
	Groups int
	// Reason says why there is that method, or so many groups, as a clause.
	Reason string
	// Quality is that of the first group's partition.
	partition.Quality
	// Tiles, of TileBytes each on a worker, hold all distances. KeptTiles of them are kept when finished.
	Tiles, KeptTiles int
	TileBytes        int64
}

func planLayout(plan *recombine.Plan, reason string) Layout {
	l := Layout{Method: results.Engines, Groups: plan.Groups(), Reason: reason, Quality: plan.Quality(), TileBytes: plan.LeastMemory()}
	l.Tiles, l.KeptTiles = plan.Tiles()
	return l
}

// sampleLayout is the layout before there is a plan. Its tile is the least that any plan would need.
func (w *work[B]) sampleLayout() Layout {
	rows := (w.subject.Graph.NumVertices() + w.workers - 1) / w.workers
	return Layout{Method: results.Sample, Groups: w.workers, Reason: "no partition has been needed", TileBytes: dvr.TileBytes(rows)}
}

// planOptions returns those of the next plan, and the reason for its groups.
//
// Even across a cheap cut the workers of one group wait for each other at the end of each round, for
// about a fifth of the time, so a large graph is cut only if it must be.
func (w *work[B]) planOptions(keep bool) (options recombine.Options, reason string) {
	options = w.config.Options
	options.Workers = w.workers
	options.Keep = keep
	options.Fixed = w.config.Method == Tiles
	if options.Fixed {
		options.Strategy = shared.Update
	} else if !keep {
		options.Strategy = shared.Auto // no tile outlives a batch, whatever the strategy
	}
	switch {
	case !w.config.automatic():
		return options, "that number was asked for"
	case w.workers == 1:
		options.Groups = 1
		return options, "there is one worker"
	case w.isSmall():
		options.Groups = 1 // it has too few blocks of targets to deal evenly to groups
		return options, "the graph is small"
	case w.shape.shallow:
		return options, "the graph has no good cut"
	}
	return options, "workers are fastest without a cut between them"
}

// partition makes a plan for the engines.
func (w *work[B]) partition(keep bool) preparation {
	g, sampled := w.subject.Graph, w.home.shipped
	options, reason := w.planOptions(keep)
	w.home = team{}
	return func(ctx context.Context) (adopt func(), err error) {
		if sampled {
			machine.ReleaseMemory()
		}
		plan, err := recombine.NewPlanContext(ctx, g, options)
		if err != nil {
			return nil, err
		}
		if options.Groups == recombine.AutoGroups && plan.Groups() < options.Workers {
			reason = "a worker's memory cannot hold the rows of the whole graph"
		}
		made := engines{plan: plan, keeps: keep, place: placesOf(plan, options.Workers, g.Bound())}
		return func() {
			w.engines = made
			w.layout = planLayout(plan, reason)
			w.shape.learn(plan.Setup(0).Table)
		}, nil
	}
}

func placesOf(plan *recombine.Plan, workers, bound int) []int32 {
	places, next := make([]int32, bound), int32(0)
	for worker := range workers {
		setup := plan.Setup(worker)
		if setup.Group != worker {
			continue
		}
		for _, v := range setup.Table.Targets {
			places[v] = next
			next++
		}
	}
	return places
}
