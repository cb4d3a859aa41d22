// Package recombine computes all-pairs distances over workers that each hold one part of a graph.
//
// The coordinator makes a Plan, and gives each worker a Setup for its Engine. The engines
// then go through rounds together. In a round each relaxes the tiles in flight, sends the
// boundary rows that changed to the workers that have them as ghosts, and hears from all
// others which tiles are quiet. Those are retired, and new ones admitted.
//
// Every decision follows from what all engines have heard, so they take it alike and need
// no leader. Nothing here has a socket or a clock: the caller supplies the links.
package recombine

import (
	"sync"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/partition"
	"github.com/tidegraph/tidegraph/shared"
)

// Options configure a Plan. None but Reverse changes an exact answer.
type Options struct {
	// Workers is the number of parts, and Threads what each worker will use; 0 means 1.
	Workers, Threads int
	Seed             uint64
	// Reverse measures distances to each vertex, not from it.
	Reverse  bool
	Schedule Schedule
	// LaneBits is the least width of a lane: 8, 16, 32, or 64 for a float64. Zero means 8.
	LaneBits int
	// Keep holds on to finished tiles, as far as Memory allows, so that batches can repair them.
	Keep bool
	// Memory is the most bytes that one worker spends on tiles, but one tile is
	// always allowed. Zero means no limit.
	Memory   int64
	Strategy shared.Strategy
}

// Setup is all that one worker's Engine starts from.
type Setup struct {
	Worker   int
	Subgraph dvr.Subgraph
	// Rows is how many rows a tile has room for on this worker.
	Rows int
	// The remaining fields are the same for all workers.
	Table    dvr.Config
	Seed     uint64
	Schedule Schedule
	Strategy shared.Strategy
	Keep     bool
	// Window is how many tiles are computed at once, and MostTiles how many may be held.
	Window, MostTiles int
}

// Plan is the coordinator's view of a computation.
type Plan struct {
	options   Options
	graph     *graph.Graph
	layout    *partition.Layout
	quality   partition.Quality
	subgraphs []partition.Subgraph
	table     dvr.Config
	targets   int
	rows      []int // by worker
	// plannedShare is what heaviestShare was at first.
	plannedShare float64
}

const (
	// rowWeight is what a row costs beside its arcs, in arcs, for balancing the parts.
	rowWeight = 4
	// largeBoundary is the ratio of ghosts to vertices from which a round sweeps only once.
	largeBoundary = 0.1
)

// NewPlan partitions g. Its weights must not be negative.
func NewPlan(g *graph.Graph, options Options) *Plan {
	options.Workers, options.Threads = max(options.Workers, 1), max(options.Threads, 1)
	p := &Plan{options: options, graph: g, targets: g.NumVertices(), rows: make([]int, options.Workers)}
	var ordering sync.WaitGroup
	ordering.Go(func() { p.table = chooseTargets(g, options) })
	parts := partition.Split(g, options.Workers, partition.Options{Seed: options.Seed, Weights: rowCosts(g)})
	p.quality = partition.Measure(g, parts, options.Workers)
	ordering.Wait()

	p.table.OneSweep = p.table.Shallow || float64(p.quality.Ghosts) > largeBoundary*float64(g.NumVertices())
	p.layout, p.subgraphs = partition.Cut(g, parts, options.Workers, p.table.Targets, options.Reverse)
	p.plannedShare = p.heaviestShare()
	p.makeRoom()
	return p
}

func rowCosts(g *graph.Graph) []int32 {
	costs := make([]int32, g.Bound())
	for v := range costs {
		out, _ := g.Out(graph.Vertex(v))
		in, _ := g.In(graph.Vertex(v))
		costs[v] = int32(rowWeight + (len(out)+len(in))/2)
	}
	return costs
}

// makeRoom sizes the tiles of each worker whose rows do not fit. Resizing copies
// every tile, so a plan that expects batches leaves room to grow.
func (p *Plan) makeRoom() {
	for worker, share := range p.layout.Shares() {
		if rows := max(share.Vertices+share.Ghosts, 1); rows > p.rows[worker] {
			if p.options.Keep {
				rows += rows/16 + 1
			}
			p.rows[worker] = rows
		}
	}
}

// Quality describes the partition as it was made. The parts are balanced by work, so
// their numbers of vertices may differ by more than the partitioner's usual bound.
func (p *Plan) Quality() partition.Quality { return p.quality }

// LeastMemory returns the size of the largest tile, which is the least that a worker needs for distances.
func (p *Plan) LeastMemory() int64 {
	least := int64(0)
	for _, rows := range p.rows {
		least = max(least, dvr.TileBytes(rows))
	}
	return least
}

// Tiles returns how many tiles there are until lanes widen, and how many are kept when finished.
func (p *Plan) Tiles() (all, kept int) {
	all = p.table.Metric.Tiles(p.targets)
	if p.options.Keep {
		kept = keepable(all, p.window(), p.mostTiles())
	}
	return all, kept
}

func (p *Plan) mostTiles() int {
	if p.options.Memory == 0 {
		return p.targets + 1
	}
	return int(max(p.options.Memory/p.LeastMemory(), 1))
}

// window returns how many tiles to compute at once. With a large boundary every round
// reads every tile, so they should fit the cache. With a small one a tile occupies a
// single worker for a round or two, and it takes many to keep all workers equally busy.
func (p *Plan) window() int {
	const cacheBytes, mostInFlight = 4 << 20, 512
	busy := p.options.Threads
	switch {
	case p.options.Workers == 1:
	case p.table.OneSweep || p.table.CanFlood():
		busy *= 2
	default:
		busy *= 8 * p.options.Workers
	}
	return min(max(busy, int(cacheBytes/p.LeastMemory())), mostInFlight)
}

// Setup returns what a worker starts from. It describes the graph as it was planned.
func (p *Plan) Setup(worker int) Setup {
	return Setup{
		Worker: worker, Subgraph: dvr.Subgraph(p.subgraphs[worker]), Rows: p.rows[worker], Table: p.table,
		Seed: p.options.Seed, Schedule: p.options.Schedule, Strategy: p.options.Strategy, Keep: p.options.Keep,
		Window: p.window(), MostTiles: p.mostTiles(),
	}
}
