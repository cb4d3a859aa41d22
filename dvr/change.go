package dvr

import (
	"fmt"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/shared"
)

// Change is a batch as one worker sees it. An arc whose weight changes is in
// Loss with the old weight, and in Gain with the new one.
type Change struct {
	// Loss has no Vertices: one that is removed keeps its row, and has no arcs.
	Loss, Gain Subgraph
	// Targets are the new vertices of all parts.
	Targets []graph.Vertex
	// Metric admits the new weights. Its lanes must be no wider than the table's.
	Metric Metric
	// Lengthens is set if any worker loses an arc or sees one get heavier.
	// Then each held tile must be trimmed on all workers before it is relaxed on any.
	Lengthens bool
}

// Fingerprint returns the sum of graph.Edge.Hash over the arcs that the table has.
func (t *Table) Fingerprint() uint64 { return t.index.fingerprint }

// Resize gives each tile room for at least the given number of rows, and lets at most
// mostTiles be held at once. No more than that may be held now, and no flood
// may be running unless both numbers stay as they are. Memory is allocated ahead of
// need for no more than expected tiles.
func (t *Table) Resize(rows, mostTiles, expected int) {
	t.pool.limit = min(expected, mostTiles)
	if rows <= t.pool.rows && mostTiles >= t.pool.made {
		return
	}
	rows = max(rows, t.pool.rows)
	t.index.reserve(rows)
	t.pool = pool{rows: rows, limit: t.pool.limit, peak: t.pool.peak}
	// Moving tiles in the order of their addresses frees each old slab as early as possible.
	moved := int64(0)
	for _, id := range t.byAddress() {
		old, tile := t.tiles[id], t.pool.take()
		kernel.Fill(tile.rows[copy(tile.rows, old.rows):], &t.infinite)
		tile.inherit(old)
		tile.suspects, tile.changes, t.tiles[id] = old.suspects, old.changes, tile
		if moved += TileBytes(rows); moved >= slabBytes {
			machine.ReleaseMemory()
			moved = 0
		}
	}
}

// Apply changes the subgraph, and marks in each held tile what must be trimmed and relaxed.
// There must be no flood. After an error the table is of no more use.
func (t *Table) Apply(c Change) error {
	c.Metric.LaneBits = int(t.lane)
	t.index.prepareChange(&t.config.Metric)
	t.config.Metric = c.Metric
	lost, err := t.index.removeArcs(c.Loss.Arcs, c.Metric)
	if err != nil {
		return err
	}
	vacated, err := t.index.removeBoundary(c.Loss)
	if err != nil {
		return err
	}
	t.forHeld(len(lost)+len(vacated), func(s *scratch) {
		if c.Lengthens {
			s.suspect(lost)
		}
		for _, row := range vacated {
			s.tile.rows[row] = t.infinite
		}
	})

	if err := t.index.addRows(c.Gain); err != nil {
		return err
	}
	if err := t.index.addArcs(c.Gain.Arcs, c.Metric); err != nil {
		return err
	}
	firstColumn := len(t.config.Targets)
	t.index.place(c.Targets, firstColumn)
	t.config.Targets = append(t.config.Targets, c.Targets...)
	t.tiles = append(t.tiles, make([]*tile, c.Metric.Tiles(len(t.config.Targets))-len(t.tiles))...)
	gained := make([]link, len(c.Gain.Arcs))
	for i, e := range c.Gain.Arcs {
		gained[i] = t.index.link(e, c.Metric)
	}
	t.forHeld(len(gained), func(s *scratch) {
		if lane := firstColumn - s.id*t.lane.Count(); lane < t.lane.Count() {
			s.seedTargets(lane)
		}
		s.offer(gained, c.Gain.Exports)
	})
	return nil
}

// stepsPerThread is the least work that is worth a goroutine. It is a rule of thumb, whose effect suite updates
// measures where tiles are kept.
const stepsPerThread = 4096

// forHeld calls visit for each held tile, on several threads if that many steps for each are worth it.
func (t *Table) forHeld(steps int, visit func(*scratch)) {
	shared.For(len(t.scratch), len(t.tiles), 1+stepsPerThread/(steps+1), func(thread, lo, hi int) {
		for id := lo; id < hi; id++ {
			if t.tiles[id] != nil {
				visit(t.begin(id, thread))
			}
		}
	})
}

// link is an arc as the row of its head sees it.
type link struct {
	head uint32
	back [1]kernel.Arc
}

func (x *index) link(e graph.Edge, metric Metric) link {
	return link{x.row[e.To], [1]kernel.Arc{metric.arc(x.row[e.From], e.Weight)}}
}

func (s *scratch) suspect(lost []link) {
	rows, found := s.tile.rows, make([]kernel.Suspect, 1)
	for i := range lost {
		if s.table.ops.Dependents(rows, &rows[lost[i].head], lost[i].back[:], found) > 0 {
			s.tile.suspects = append(s.tile.suspects, found[0])
		}
	}
}

// offer marks the rows that new arcs would lower, and those that new ghosts need.
func (s *scratch) offer(gained []link, exports [][]graph.Vertex) {
	rows := s.tile.rows
	for i := range gained {
		if s.table.ops.Probe(rows, &rows[gained[i].head], gained[i].back[:], s.trimmer.index[:]) > 0 {
			s.tile.reseed.Add(gained[i].back[0].Row)
		}
	}
	for _, vertices := range exports {
		for _, v := range vertices {
			s.tile.unsent.Add(s.table.index.row[v])
		}
	}
}

func (x *index) removeArcs(arcs []graph.Edge, metric Metric) ([]link, error) {
	lost := make([]link, len(arcs))
	for i, e := range arcs {
		tail, head := x.rowOf(e.From), x.rowOf(e.To)
		if tail == none || head == none || !x.out.remove(tail, metric.arc(head, e.Weight)) {
			return nil, fmt.Errorf("arc %d → %d of weight %v is not in the subgraph", e.From, e.To, e.Weight)
		}
		lost[i] = x.link(e, metric)
		x.in.remove(head, lost[i].back[0])
		x.fingerprint -= e.Hash()
	}
	return lost, nil
}

// removeBoundary ends exports and ghosts, and returns the rows that the ghosts had.
func (x *index) removeBoundary(loss Subgraph) ([]uint32, error) {
	for worker, vertices := range loss.Exports {
		for _, v := range vertices {
			if worker >= len(x.exports) || !x.owns(x.rowOf(v)) {
				return nil, fmt.Errorf("vertex %d is not exported to worker %d", v, worker)
			}
			x.exports[worker].Remove(x.row[v])
		}
	}
	before := len(x.vacant)
	for _, v := range loss.Ghosts {
		row := x.rowOf(v)
		if row == none || x.owns(row) || len(x.in.ArcsOf(row)) > 0 {
			return nil, fmt.Errorf("vertex %d is no unused ghost", v)
		}
		x.row[v], x.vacant = none, append(x.vacant, row)
	}
	return x.vacant[before:], nil
}
