package recombine

import (
	"context"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/partition"
)

// These are rules of thumb, whose effect suite closeness measures with --groups 1.
const (
	// rowWeight is what a row costs beside its arcs, in arcs, for balancing the parts.
	rowWeight = 4
	// largeBoundary is the ratio of ghosts to vertices from which a round scans the rows only once.
	largeBoundary = 0.1
)

// A tile that is kept has one spare row in spareRowShare, for the vertices and ghosts of batches. It is a rule of
// thumb, whose effect suite updates measures where tiles are kept.
const spareRowShare = 16

// The window was sized by measurement, on the roads and the weighted scale-free graph of suite closeness.
const (
	// cacheBytes is how much of the tiles in flight is expected to stay in cache.
	cacheBytes = 4 << 20
	// tilesPerPart is how many tiles in flight, for each part and thread, keep all workers busy where the boundary is
	// small.
	tilesPerPart = 12
	// mostInFlight bounds the window where tiles are tiny.
	mostInFlight = 512
)

// split is the graph in a certain number of parts.
type split struct {
	parts     []partition.Part
	quality   partition.Quality
	layout    *partition.Layout
	subgraphs []partition.Subgraph
	rows      []int // by part: what a tile has room for
	// plannedShare is what heaviestShare was at first.
	plannedShare float64
}

// group is consecutive workers that compute a share of the targets together, one part each.
type group struct {
	*split
	first  int
	table  dvr.Config
	placed []graph.Vertex // the targets that batches have added
}

// formGroups makes the groups as equal as can be, and partitions the graph for each size.
func (p *Plan) formGroups(ctx context.Context, g *graph.Graph) error {
	workers, count := p.options.Workers, max(p.options.Groups, 1)
	if p.options.Groups == AutoGroups {
		count = mostGroups(g, p.options)
	}
	count = min(count, workers)
	for first := 0; count > 0; count-- {
		size := (workers - first) / count
		if last := len(p.splits) - 1; last < 0 || len(p.splits[last].rows) != size {
			s, err := newSplit(ctx, g, size, p.options.Seed)
			if err != nil {
				return err
			}
			p.splits = append(p.splits, s)
		}
		p.groups = append(p.groups, &group{split: p.splits[len(p.splits)-1], first: first})
		first += size
	}
	return nil
}

// mostGroups returns the most groups whose parts leave memory for floods. Fewer
// parts always mean fewer ghosts and less to exchange.
func mostGroups(g *graph.Graph, options Options) int {
	size := 1
	for options.Memory > 0 && size < options.Workers && leastFloodMemory*dvr.TileBytes(g.NumVertices()/size) > options.Memory {
		size++
	}
	return options.Workers / size
}

func newSplit(ctx context.Context, g *graph.Graph, size int, seed uint64) (*split, error) {
	costs := make([]int32, g.Bound())
	for v := range costs {
		costs[v] = int32(rowWeight + degree(g, graph.Vertex(v))/2)
	}
	parts, err := partition.SplitContext(ctx, g, size, partition.Options{Seed: seed, Weights: costs})
	if err != nil {
		return nil, err
	}
	s := &split{parts: parts, rows: make([]int, size)}
	if size > 1 {
		s.quality, err = partition.MeasureContext(ctx, g, s.parts, size)
	}
	return s, err
}

func degree(g *graph.Graph, v graph.Vertex) int {
	heads, _ := g.Out(v)
	tails, _ := g.In(v)
	return len(heads) + len(tails)
}

func (s *split) cut(ctx context.Context, g *graph.Graph, order []graph.Vertex, options Options) (err error) {
	if s.layout, s.subgraphs, err = partition.CutContext(ctx, g, s.parts, len(s.rows), order, options.Reverse); err != nil {
		return err
	}
	s.plannedShare = s.heaviestShare()
	s.makeRoom(options)
	return nil
}

// deal hands out the targets a block at a time to each worker's group in turn.
func (p *Plan) deal(all dvr.Config) {
	for _, g := range p.groups {
		g.table = dvr.Config{Metric: all.Metric, Shallow: all.Shallow, Undirected: !p.graph.Directed()}
		g.table.OneSweep = all.Shallow || float64(g.quality.Ghosts) > largeBoundary*float64(p.planned)
	}
	for i, targets := range slices.Collect(slices.Chunk(all.Targets, p.block)) {
		g := p.groupOf(i % p.options.Workers)
		g.table.Targets = append(g.table.Targets, targets...)
		if i*p.block < all.Sample {
			g.table.Sample += len(targets)
		}
	}
}

func (p *Plan) groupOf(worker int) *group {
	return p.groups[slices.IndexFunc(p.groups, func(g *group) bool { return worker < g.first+len(g.rows) })]
}

// makeRoom sizes the tiles of each part whose rows do not fit. Resizing copies
// every tile, so a plan that expects batches leaves room to grow.
func (s *split) makeRoom(options Options) {
	for part, share := range s.layout.Shares() {
		if rows := max(share.Vertices+share.Ghosts, 1); rows > s.rows[part] {
			if options.Keep {
				rows += rows/spareRowShare + 1
			}
			s.rows[part] = rows
		}
	}
}

// heaviestShare returns the largest part's share of the work. Each part is
// padded, so that the shares of a tiny graph stay even.
func (s *split) heaviestShare() float64 {
	heaviest, total := 0, 0
	for _, share := range s.layout.Shares() {
		work := rowWeight*(share.Vertices+smallChange) + share.Arcs
		heaviest, total = max(heaviest, work), total+work
	}
	return float64(heaviest) / float64(total)
}

func (s *split) tileBytes() int64 { return dvr.TileBytes(slices.Max(s.rows)) }

func (s *split) mostTiles(options Options) int {
	if options.Memory == 0 {
		return math.MaxInt32
	}
	return int(min(max(options.Memory/s.tileBytes(), 1), math.MaxInt32))
}

// window returns how many tiles to compute at once. With a large boundary every round
// reads every tile, so they should fit the cache. With a small one a tile occupies a
// single worker for a round or two, and it takes many to keep all workers equally busy.
func (g *group) window(options Options) int {
	busy := options.Threads
	if parts := len(g.rows); parts > 1 && !g.table.OneSweep {
		busy *= tilesPerPart * parts
	}
	return min(max(busy, int(cacheBytes/g.tileBytes())), mostInFlight)
}
