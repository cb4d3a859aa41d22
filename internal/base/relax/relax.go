// Package relax is the search for any weights. It lowers the entries of a tile, which has a row for each vertex and
// in each row a lane for each target, until they are distances. Package dvr describes the layout.
//
// The caller puts the targets at distance zero, and keeps the set of dirty rows: those that have been
// lowered, and whose predecessors have yet to hear of it. The entries are distances once no row is dirty.
package relax

import (
	"github.com/tidegraph/tidegraph/internal/base/adjacency"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

// Work is counted in arcs pushed, which BenchmarkArc in package kernel times. The ratios were measured.
const (
	// VisitWork is for taking a row from a queue.
	VisitWork = 3
	// A scan pulls pullsPerWork arcs for one unit, and spends markWork to find and pull an arc of a dirty row.
	pullsPerWork, markWork = 2, 2
)

// A scan pulls all rows when more than one in denseShare is dirty.
// It is a rule of thumb, whose effect suite closeness measures.
const denseShare = 8

// Tile is what a search works on.
type Tile struct {
	Rows []kernel.Row
	// Dirty has room for all rows, as have the sets that the methods of Search take.
	Dirty rowset.Set
	// A row derives its distances from the ends of its arcs in Pull, and passes them on along Push.
	// Both have Arcs for the lanes of Ops, and for buckets of the length Step.
	Pull, Push *adjacency.List
	Ops        *kernel.Set
	Step       float64
	// WillChange, unless nil, is called by Search.Dijkstra before a row is lowered.
	WillChange func(row uint32)
}

// Search is one thread's working memory. It is ready once it has a Tile.
type Search struct {
	Tile
	queue
	todo rowset.Set // what a scan pulls
}

// Scan derives the predecessors of the dirty rows again, once and in the order of the rows, and returns its work.
// The rows that it lowers are then the dirty ones, and changed has gained, by row, what changed. All has the rows that may have arcs in Pull.
//
// Pulling costs less than half of pushing, which has to store a row for each arc. So scans beat Dijkstra
// where no order of rows suits all lanes, as in a shallow graph.
func (s *Search) Scan(all rowset.Set, changed []kernel.Pairs) (work int) {
	rows := len(s.Pull.Spans)
	s.todo = s.todo.Grown(rows)[:rowset.Words(rows)]
	if s.Dirty.Count() > rows/denseShare {
		clear(s.Dirty)
		copy(s.todo, all)
		work = s.Pull.Live / pullsPerWork
	} else {
		clear(s.todo)
		for row := range s.Dirty.Drain() {
			arcs := s.Push.ArcsOf(row)
			for _, arc := range arcs {
				s.todo.Add(arc.Row)
			}
			work += markWork * len(arcs)
		}
	}
	s.Ops.Scan(s.Rows, s.Pull.Spans, s.Pull.Arcs, s.todo, s.Dirty, changed)
	return work + s.todo.Count()
}

// Longest returns the largest finite entry of some rows.
func Longest(ops *kernel.Set, rows []kernel.Row) float64 {
	var longest kernel.Row
	var sums kernel.Tally
	ops.Raise(rows, &longest)
	ops.Fold(&longest, &sums)
	return sums.Longest
}
