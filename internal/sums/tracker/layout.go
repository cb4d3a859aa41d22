package tracker

import (
	"context"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/partition"
	"github.com/tidegraph/tidegraph/recombine"
)

// The suite closeness set these.
const (
	// Below smallGraph vertices, there are too few blocks of targets to deal evenly to groups.
	smallGraph = 2048
	// A graph has no good cut if its largest hub reaches half of the vertices within shallowReach
	// edges. That takes one search to find out, where partitioning would take a tenth of the run.
	shallowReach = 10
)

// Layout is how the workers share closeness.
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

func describe(plan *recombine.Plan, reason string) Layout {
	l := Layout{Method: results.Engines, Groups: plan.Groups(), Reason: reason, Quality: plan.Quality(), TileBytes: plan.LeastMemory()}
	l.Tiles, l.KeptTiles = plan.Tiles()
	return l
}

// describeSample is the layout before there is a plan. Its tile is the least that any plan would need.
func describeSample(g *graph.Graph, workers int) Layout {
	return Layout{Method: results.Sample, Groups: workers, Reason: "no partition has been needed", TileBytes: dvr.TileBytes((g.NumVertices() + workers - 1) / workers)}
}

// lay makes a plan. With recombine.AutoGroups it takes the fastest layout that fits.
//
// Even across a cheap cut the workers of one group wait for each other at the end of each round, for
// about a fifth of the time, so a large graph is cut only if it must be.
func (t *Tracker) lay(ctx context.Context, options recombine.Options) (_ *recombine.Plan, reason string, err error) {
	g := t.graph
	switch {
	case !t.automatic():
		reason = "that number was asked for"
	case options.Workers <= 1:
		options.Groups, reason = 1, "there is one worker"
	case g.NumVertices() < smallGraph:
		options.Groups, reason = 1, "the graph is small"
	case t.shallow:
		reason = "the graph has no good cut"
	default:
		reason = "workers are fastest without a cut between them"
	}
	plan, err := recombine.NewPlanContext(ctx, g, options)
	if err == nil && options.Groups == recombine.AutoGroups && plan.Groups() < options.Workers {
		reason = "a worker's memory cannot hold the rows of the whole graph"
	}
	return plan, reason, err
}

// isShallow searches from the largest hub, with or against the arcs, until it has met half of the vertices.
// If the hub's component ends before that, the other components have their turn.
func isShallow(g *graph.Graph) bool {
	hub, most := graph.Vertex(0), 0
	for v := range graph.Vertex(g.Bound()) {
		if heads, _ := g.Out(v); len(heads) > most {
			hub, most = v, len(heads)
		}
	}
	met, queue := make([]bool, g.Bound()), []graph.Vertex{hub}
	met[hub] = true
	meet := func(ends []graph.Vertex, _ []float64) {
		for _, v := range ends {
			if !met[v] {
				met[v], queue = true, append(queue, v)
			}
		}
	}
	for next, depth, start := 0, 0, graph.Vertex(0); depth < shallowReach; depth++ {
		for end := len(queue); next < end; next++ {
			if meet(g.Out(queue[next])); g.Directed() {
				meet(g.In(queue[next]))
			}
			if len(queue) > g.NumVertices()/2 {
				return true
			}
		}
		for ; next == len(queue); start, depth = start+1, -1 {
			if g.Has(start) {
				meet([]graph.Vertex{start}, nil)
			}
		}
	}
	return false
}
