package dvr

import (
	"fmt"
	"sync"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

// Config is what the tables of all workers have in common.
type Config struct {
	// Targets lists the target of each lane, tile after tile.
	Targets []graph.Vertex
	// Sample is how many of the first targets were drawn uniformly at random.
	// It is a multiple of MostLanes.
	Sample int
	Metric Metric
	// OneSweep limits Relax to one scan of the rows. It suits large boundaries, where the
	// next exchange would outdate a local fixed point, and shallow graphs, which have no good order.
	OneSweep bool
	// Shallow says that shortest paths have few arcs, which suits floods.
	Shallow bool
	// Undirected promises that each arc between two vertices of the part comes with its reverse. It only saves work.
	Undirected bool
}

// MostLanes is the number of targets in a tile of the narrowest lanes.
const MostLanes = kernel.RowBytes

// Table is one worker's distance vectors. Relax, Trim, Flood, Ground and Overflows may run at once
// on different tiles and threads. Beside them and each other, one AppendRows and one Receive
// may run on tiles that they are done with. All other
// methods need the table to themselves.
type Table struct {
	config   Config
	lane     kernel.Lane
	ops      kernel.Set
	bitOps   kernel.BitOps
	patchOps kernel.PatchOps
	infinite kernel.Row

	index    index
	tiles    []*tile           // nil where a tile is not held
	floods   map[int]*flooding // by first tile
	pool     pool
	scratch  []*scratch // by thread
	receiver scratch

	// held has the tallies of the tiles that are folded and kept, dropped of those that are gone.
	held, dropped tallyTable
	heldLock      sync.Mutex // for a tile that leaves held while others are relaxed
}

// New returns a table of a subgraph with no tile started. Each tile has room for
// the given number of rows.
func New(config Config, subgraph Subgraph, rows, threads int) (*Table, error) {
	lane := kernel.Lane(config.Metric.LaneBits)
	if lane != kernel.Lane8 && lane != kernel.Lane16 && lane != kernel.Lane32 && lane != kernel.Lane64 {
		return nil, fmt.Errorf("lanes have 8, 16, 32 or 64 bits, not %d", lane)
	}
	t := &Table{config: config, bitOps: kernel.ForBits(), patchOps: kernel.ForPatches(), floods: map[int]*flooding{}, pool: pool{rows: rows}}
	t.setLane(lane)
	t.tiles = make([]*tile, config.Metric.Tiles(len(config.Targets)))
	t.index.reserve(rows)
	if err := t.index.addRows(subgraph); err != nil {
		return nil, err
	}
	if err := t.index.load(subgraph.Arcs, &config); err != nil {
		return nil, err
	}
	t.index.place(config.Targets, 0)
	for range max(threads, 1) {
		t.scratch = append(t.scratch, &scratch{table: t})
	}
	t.receiver.table = t
	return t, nil
}

func (t *Table) setLane(lane kernel.Lane) {
	t.lane, t.ops, t.infinite = lane, kernel.For(lane), lane.Infinite()
	t.config.Metric.LaneBits = int(lane)
}

// LaneBits returns the width of a lane.
func (t *Table) LaneBits() int { return int(t.lane) }

// Tiles returns the number of tiles, held or not.
func (t *Table) Tiles() int { return len(t.tiles) }

// Targets returns the targets of a tile, by lane.
func (t *Table) Targets(id int) []graph.Vertex {
	first := id * t.lane.Count()
	return t.config.Targets[first:min(first+t.lane.Count(), len(t.config.Targets))]
}

// InSample reports whether the targets of a tile were drawn uniformly at random.
func (t *Table) InSample(id int) bool { return id*t.lane.Count() < t.config.Sample }

// Vertices returns the vertices of the part. Sums come in this order.
func (t *Table) Vertices() []graph.Vertex {
	vertices := make([]graph.Vertex, len(t.index.own))
	for i, row := range t.index.own {
		vertices[i] = t.index.vertex[row]
	}
	return vertices
}

// Rows returns how many rows belong to the part's vertices, and how many to ghosts.
func (t *Table) Rows() (own, ghosts int) {
	return len(t.index.own), len(t.index.vertex) - len(t.index.own) - len(t.index.vacant)
}

// PeakBytes returns the most memory that tiles have taken.
func (t *Table) PeakBytes() int64 { return t.pool.peak }

// Distances returns the entries of v's row by lane, or nil if the tile or the row is not here.
func (t *Table) Distances(id int, v graph.Vertex) []float64 {
	row, tile := t.index.rowOf(v), t.tiles[id]
	if row == none || tile == nil {
		return nil
	}
	distances := make([]float64, len(t.Targets(id)))
	for i := range distances {
		distances[i] = t.lane.Get(&tile.rows[row], i) / t.config.Metric.Scale
	}
	return distances
}

// Assign frees all tiles, forgets all sums, and takes other targets, of which the first sample
// were drawn at random. There must be no flood.
func (t *Table) Assign(targets []graph.Vertex, sample int) {
	for id, tile := range t.tiles {
		if tile != nil {
			t.free(id)
		}
	}
	t.held.clear()
	t.dropped.clear()
	t.config.Targets, t.config.Sample = targets, sample
	t.tiles = make([]*tile, t.config.Metric.Tiles(len(targets)))
	for row := range t.index.column {
		t.index.column[row] = none
	}
	t.index.place(targets, 0)
}

// Start makes room for a tile. The next Relax fills it, and must precede any other use.
func (t *Table) Start(id int) {
	t.index.encode(&t.config.Metric)
	t.tiles[id] = t.pool.take()
}
