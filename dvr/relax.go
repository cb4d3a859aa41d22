package dvr

import (
	"github.com/tidegraph/tidegraph/internal/base/dijkstra"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

// Work counts effort in arcs relaxed. Unlike time, it is the same in every run.
type Work uint64

// What other steps cost beside relaxing one arc, by measurement. BenchmarkArc in internal/base/kernel
// times that unit. The ratios only decide which repairs are given up, and suite updates measures
// their effect where tiles are kept.
const (
	visitWork = 3  // taking a row from a queue
	foldWork  = 10 // summing a row

	// changeWork is for a row of a folded tile, which is summed before and after, and then replaced.
	changeWork = 3 * foldWork
	// A sweep pulls pullsPerWork arcs for one unit, and spends markWork to find and pull an arc of a dirty row.
	pullsPerWork, markWork = 2, 2
)

// A sweep pulls all rows when more than one in denseShare is dirty.
// It is a rule of thumb, whose effect suite closeness measures.
const denseShare = 8

// scratch is one thread's working memory, and the tile that it is working on.
type scratch struct {
	table *Table
	id    int
	tile  *tile
	work  Work

	lowered []uint32   // what Push lists
	todo    rowset.Set // what a sweep pulls
	queue   dijkstra.Queue
	trimmer trimmer
}

func (t *Table) begin(id, thread int) *scratch {
	s := t.scratch[thread]
	s.id, s.tile, s.work = id, t.tiles[id], 0
	if len(s.lowered) < t.index.in.widest {
		s.lowered = make([]uint32, 2*t.index.in.widest)
	}
	return s
}

// Relax lowers the own rows of a tile by what has changed since it last ran. On a tile
// that was just started, and unless OneSweep is set, that is Dijkstra's algorithm from
// the part's targets.
func (t *Table) Relax(id, thread int) Work {
	s := t.begin(id, thread)
	if s.tile.blank {
		s.initialise()
	}
	s.pullReseeded()
	if t.config.OneSweep && !s.tile.folded {
		s.sweep()
	} else {
		s.queue.Run(s, s.tile.dirty, s.tile.unsent)
	}
	return s.work
}

// Relaxed reports whether Relax and the exchange after it would do nothing to a tile.
func (t *Table) Relaxed(id int) bool {
	tile := t.tiles[id]
	return tile.dirty.Empty() && !tile.unsent.Meets(t.index.exported)
}

func (s *scratch) initialise() {
	t := s.table
	kernel.Fill(s.tile.rows, &t.infinite)
	s.tile.blank = false
	s.work += Work(len(t.index.own)) * foldWork
	s.seedTargets(0)
}

// seedTargets puts each own target, from the given lane on, at distance zero from itself.
func (s *scratch) seedTargets(firstLane int) {
	t := s.table
	for lane, target := range t.Targets(s.id) {
		if row := t.index.rowOf(target); lane >= firstLane && t.index.owns(row) {
			s.willChange(row)
			t.lane.Set(&s.tile.rows[row], lane, 0)
			s.tile.dirty.Add(row)
			s.tile.unsent.Add(row)
		}
	}
}

func (s *scratch) pullReseeded() {
	t, tile := s.table, s.tile
	for row := range tile.reseed.Drain() {
		arcs, pulled := t.index.out.of(row), &s.trimmer.row
		*pulled = tile.rows[row]
		t.ops.Pull(tile.rows, pulled, arcs)
		s.work += Work(len(arcs) + visitWork)
		if *pulled != tile.rows[row] {
			s.willChange(row)
			tile.rows[row] = *pulled
			tile.dirty.Add(row)
			tile.unsent.Add(row)
		}
	}
}

// Key is that of dijkstra.Tile.
func (s *scratch) Key(row uint32) float64 {
	return s.table.ops.Least(&s.tile.rows[row]) / s.table.config.Metric.Step
}

// Push is that of dijkstra.Tile.
func (s *scratch) Push(row uint32) ([]kernel.Arc, []uint32) {
	t, rows := s.table, s.tile.rows
	arcs := t.index.in.of(row)
	s.work += Work(len(arcs) + visitWork)
	if s.tile.folded {
		lowered := s.lowered[:t.ops.Probe(rows, &rows[row], arcs, s.lowered)]
		for _, i := range lowered {
			s.willChange(arcs[i].Row)
			t.ops.Push(rows, &rows[row], arcs[i:i+1], s.trimmer.index[:])
		}
		return arcs, lowered
	}
	return arcs, s.lowered[:t.ops.Push(rows, &rows[row], arcs, s.lowered)]
}

// sweep derives the predecessors of the dirty rows again, once and in the order they are stored.
// Pulling costs less than half of pushing, which has to store a row for each arc.
func (s *scratch) sweep() {
	x, tile := &s.table.index, s.tile
	s.todo = s.todo.Grown(x.room)[:rowset.Words(len(x.vertex))]
	if tile.dirty.Count() > len(x.vertex)/denseShare {
		clear(tile.dirty)
		copy(s.todo, x.owned)
		s.work += Work(len(x.out.arcs) / pullsPerWork)
	} else {
		clear(s.todo)
		for row := range tile.dirty.Drain() {
			for _, arc := range x.in.of(row) {
				s.todo.Add(arc.Row)
			}
			s.work += Work(markWork * x.in.spans[row].Count)
		}
	}
	if len(tile.patches) < x.room {
		tile.patches = append(tile.patches, make([]kernel.Pairs, x.room-len(tile.patches))...)
	}
	for row := range tile.unsent.Common(x.exported, 0) {
		if tile.patches[row] == 0 {
			tile.patches[row] = kernel.AllPairs
		}
	}
	s.table.ops.Sweep(tile.rows, x.out.spans, x.out.arcs, s.todo, tile.dirty, tile.patches)
	for w, word := range tile.dirty {
		tile.unsent[w] |= word
	}
	s.work += Work(s.todo.Count())
}
