package recombine

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/interrupt"
	"github.com/tidegraph/tidegraph/partition"
	"github.com/tidegraph/tidegraph/shared"
)

// Options configure a Plan. None but Reverse changes an exact answer.
type Options struct {
	// Workers is their number, and Threads what each will use; 0 means 1.
	Workers, Threads int
	// Groups is how many groups the workers form. Each partitions the graph among its own
	// workers and takes a share of the targets. Zero means 1; see also AutoGroups.
	Groups int
	Seed   uint64
	// Reverse measures distances to each vertex, not from it.
	Reverse  bool
	Schedule Schedule
	// LaneBits is the least width of a lane: 8, 16, 32, or 64 for a float64. Zero means 8.
	LaneBits int
	// Keep holds on to finished tiles, as far as Memory allows, so that batches can repair them. Without it
	// or the strategy Recompute no batch is expected, and edges that are on no shortest path may be left out.
	Keep bool
	// Memory is the most bytes that one worker spends on tiles, but one tile is
	// always allowed. Zero means no limit.
	Memory   int64
	Strategy shared.Strategy
	// Fixed keeps the partition, and so the tiles, however the graph grows or shrinks.
	Fixed bool
	// Resume is work that need not be done again. It is ignored unless it is of this very graph.
	Resume *Checkpoint
}

// AutoGroups is the Options.Groups that asks for as many groups as memory allows.
const AutoGroups = -1

// Setup is all that one worker's Engine starts from.
type Setup struct {
	// Worker is in the group that begins with worker number Group, and has one for each list of Subgraph.Exports.
	Worker, Group int
	Subgraph      dvr.Subgraph
	// Rows is how many rows a tile has room for on this worker.
	Rows int
	// Restored is what a checkpoint has on the part's vertices. Only the first group gets it.
	Restored [2]dvr.Account
	// The remaining fields are the same for all workers of a group.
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
	options Options
	graph   *graph.Graph
	metric  dvr.Metric
	groups  []*group
	splits  []*split // one for each size of group
	// block is how many targets were chosen to be computed together.
	block int
	// planned is how many vertices there were at first, and placed how many have joined since.
	planned, placed int
	restored        []graph.Vertex // the targets that Options.Resume has finished
	omitted         int            // edges on no shortest path, which the workers do not get
}

// NewPlan partitions g. Its weights must not be negative.
func NewPlan(g *graph.Graph, options Options) *Plan {
	p, _ := NewPlanContext(context.Background(), g, options) // only the end of the context fails it
	return p
}

// NewPlanContext is NewPlan, but gives up with the cause of ctx soon after that ends.
func NewPlanContext(ctx context.Context, g *graph.Graph, options Options) (_ *Plan, err error) {
	defer interrupt.Catch(&err)
	watch := interrupt.NewWatch(ctx)
	options.Workers, options.Threads = max(options.Workers, 1), max(options.Threads, 1)
	p := &Plan{options: options, graph: g, planned: g.NumVertices()}
	if options.Resume.fits(g, options.Reverse) {
		p.restored = options.Resume.Finished
	}
	metric := dvr.NewMetric(g, options.LaneBits)
	if !options.Keep && options.Strategy != shared.Recompute {
		if g, err = pruned(ctx, g, metric); err != nil {
			return nil, err
		}
	}
	p.omitted = p.graph.NumEdges() - g.NumEdges()
	var all dvr.Config
	var ordering sync.WaitGroup
	var interrupted error
	ordering.Go(func() {
		defer interrupt.Catch(&interrupted)
		all, p.block = chooseTargets(watch.Fork(), g, metric, options.Seed, p.restored)
	})
	err = p.formGroups(ctx, g)
	if ordering.Wait(); err != nil || interrupted != nil {
		return nil, cmp.Or(err, interrupted)
	}

	p.metric = all.Metric
	order := slices.Concat(all.Targets, slices.DeleteFunc(slices.Clone(p.restored), func(v graph.Vertex) bool { return !g.Has(v) }))
	if all.CanFlood() {
		order = byDegree(g, order)
	} else if all.Shallow {
		order = fromTheCore(watch, g, order)
	}
	for _, s := range p.splits {
		if err := s.cut(ctx, g, order, options); err != nil {
			return nil, err
		}
	}
	p.deal(all)
	return p, nil
}

// Groups returns how many groups the workers form.
func (p *Plan) Groups() int { return len(p.groups) }

// Restored returns how many targets were taken over from Options.Resume.
func (p *Plan) Restored() int { return len(p.restored) }

// Quality describes the first group's partition as it was made. The parts are balanced by work,
// so their numbers of vertices may differ by more than the partitioner's usual bound.
func (p *Plan) Quality() partition.Quality { return p.groups[0].quality }

// LeastMemory returns the size of the largest tile, which is the least that a worker needs for distances.
func (p *Plan) LeastMemory() (least int64) {
	for _, s := range p.splits {
		least = max(least, s.tileBytes())
	}
	return least
}

// Tiles returns how many tiles there are until lanes widen, and how many are kept when finished.
func (p *Plan) Tiles() (all, kept int) {
	for _, g := range p.groups {
		tiles := p.metric.Tiles(len(g.table.Targets) + len(g.placed))
		if all += tiles; p.options.Keep {
			kept += keepable(tiles, g.window(p.options), g.mostTiles(p.options))
		}
	}
	return all, kept
}

// Setup returns what a worker starts from. It describes the graph as it was planned.
func (p *Plan) Setup(worker int) Setup {
	g := p.groupOf(worker)
	part := worker - g.first
	setup := Setup{
		Worker: worker, Group: g.first, Subgraph: dvr.Subgraph(g.subgraphs[part]), Rows: g.rows[part], Table: g.table,
		Seed: p.options.Seed, Schedule: p.options.Schedule, Strategy: p.options.Strategy, Keep: p.options.Keep,
		Window: g.window(p.options), MostTiles: g.mostTiles(p.options),
	}
	if g.first == 0 && len(p.restored) > 0 {
		setup.Restored = p.options.Resume.talliesOf(setup.Subgraph.Vertices, p.metric.Scale)
	}
	return setup
}
