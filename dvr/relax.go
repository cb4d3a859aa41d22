package dvr

import (
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/relax"
)

// Work counts effort in arcs relaxed. Unlike time, it is the same in every run.
type Work uint64

// What other steps cost beside relaxing one arc, by measurement. The ratios only decide which repairs
// are given up, and suite updates measures their effect where tiles are kept.
const (
	foldWork = 10 // summing a row
	// changeWork is for a row of a folded tile, which is summed before and after, and then replaced.
	changeWork = 3 * foldWork
)

// scratch is one thread's working memory, and the tile that it is working on.
type scratch struct {
	table *Table
	id    int
	tile  *tile
	work  Work

	search  relax.Search
	trimmer trimmer
	changed []kernel.Pairs // what pullReseeded has changed, which nothing reads: those rows are sent whole
}

func (t *Table) begin(id, thread int) *scratch {
	s := t.scratch[thread]
	s.id, s.tile, s.work = id, t.tiles[id], 0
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
	s.search.Tile = relax.Tile{
		Rows: s.tile.rows, Dirty: s.tile.dirty,
		Pull: &t.index.out.List, Push: &t.index.in.List, Ops: &t.ops, Step: t.config.Metric.Step,
	}
	if s.tile.folded {
		s.search.WillChange = s.willChange
	}
	var work int
	if t.config.OneSweep && !s.tile.folded {
		work = s.scan()
	} else {
		work = s.search.Dijkstra(s.tile.unsent)
	}
	s.search.Tile = relax.Tile{} // so that Resize can free the rows
	return s.work + Work(work)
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

// pullReseeded derives rows again from all their arcs. Each has been trimmed or has a new arc that lowers it, and so is about to change.
func (s *scratch) pullReseeded() {
	t, tile, out := s.table, s.tile, s.table.index.out
	if tile.reseed.Empty() {
		return
	}
	for row := range tile.reseed.All() {
		s.willChange(row)
		s.work += Work(out.Spans[row].Count + relax.VisitWork)
	}
	s.changed = huge.Extend(s.changed, t.index.room)
	t.ops.Scan(tile.rows, out.Spans, out.Arcs, tile.reseed, tile.dirty, s.changed)
	for w, word := range tile.reseed {
		tile.unsent[w] |= word & tile.dirty[w]
	}
	clear(tile.reseed)
}

// scan is relax.Search.Scan, which notes what the next exchange is to send.
func (s *scratch) scan() (work int) {
	x, tile := &s.table.index, s.tile
	tile.patches = huge.Extend(tile.patches, x.room)
	for row := range tile.unsent.Common(x.exported, 0) {
		if tile.patches[row] == 0 {
			tile.patches[row] = kernel.AllPairs
		}
	}
	work = s.search.Scan(x.owned, tile.patches)
	for w, word := range tile.dirty {
		tile.unsent[w] |= word
	}
	return work
}
