package dvr

import (
	"fmt"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

// Subgraph is a worker's share of the graph, or what a batch adds to it or takes from it.
type Subgraph struct {
	// Vertices belong to the part. Rows are scanned in this order.
	Vertices []graph.Vertex
	// Ghosts are the heads of Arcs that belong to other parts.
	Ghosts []graph.Vertex
	// Exports lists, for each worker, the part's vertices that are ghosts there.
	Exports [][]graph.Vertex
	// Arcs leave the part's vertices.
	Arcs []graph.Edge
}

// none stands for no row, no place among the own rows, and no lane.
const none = math.MaxUint32

// index is the subgraph in terms of rows.
type index struct {
	room   int            // rows that a tile has room for
	row    []uint32       // by vertex
	vertex []graph.Vertex // by row
	vacant []uint32       // rows that ghosts have left; they are infinite in every tile

	own    []uint32   // the rows of the part's vertices
	owned  rowset.Set // the same as a set
	rank   []uint32   // by row: its place in own
	column []uint32   // by own row: the place of its vertex among the targets

	exports  []rowset.Set // by worker
	exported rowset.Set   // includes the union of exports

	// out leads from an own row to the rows that it is derived from, and in leads back.
	// They are one list for an undirected graph in one part, until it changes.
	out, in *arcList

	fingerprint uint64
}

func (x *index) rowOf(v graph.Vertex) uint32 {
	if int(v) >= len(x.row) {
		return none
	}
	return x.row[v]
}

func (x *index) owns(row uint32) bool { return row != none && x.owned.Has(row) }

func (x *index) reserve(rows int) {
	x.room, x.owned, x.exported = rows, x.owned.Grown(rows), x.exported.Grown(rows)
	for worker := range x.exports {
		x.exports[worker] = x.exports[worker].Grown(rows)
	}
}

// addRows puts ghosts before own rows, so that a scan begins with what was last received.
func (x *index) addRows(s Subgraph) error {
	more := len(s.Ghosts) + len(s.Vertices)
	x.vertex, x.own = slices.Grow(x.vertex, more), slices.Grow(x.own, len(s.Vertices))
	x.rank, x.column = slices.Grow(x.rank, more), slices.Grow(x.column, more)
	for i, vertices := range [][]graph.Vertex{s.Ghosts, s.Vertices} {
		for _, v := range vertices {
			if err := x.addRow(v, i == 1); err != nil {
				return err
			}
		}
	}
	for worker, vertices := range s.Exports {
		if worker == len(x.exports) {
			x.exports = append(x.exports, make(rowset.Set, rowset.Words(x.room)))
		}
		for _, v := range vertices {
			if !x.owns(x.rowOf(v)) {
				return fmt.Errorf("vertex %d is to be exported by a part that it is not in", v)
			}
			x.exports[worker].Add(x.row[v])
			x.exported.Add(x.row[v])
		}
	}
	return nil
}

// addArcs follows addRows for a batch.
func (x *index) addArcs(arcs []graph.Edge, metric Metric) error {
	for _, e := range arcs {
		if !x.owns(x.rowOf(e.From)) || x.rowOf(e.To) == none {
			return errOutside(e)
		}
	}
	x.out.Spans, x.in.Spans = huge.Extend(x.out.Spans, len(x.vertex)), huge.Extend(x.in.Spans, len(x.vertex))
	for _, e := range arcs {
		tail, head := x.row[e.From], x.row[e.To]
		x.out.add(tail, metric.arc(head, e.Weight))
		x.in.add(head, metric.arc(tail, e.Weight))
		x.fingerprint += e.Hash()
	}
	return nil
}

func (x *index) addRow(v graph.Vertex, own bool) error {
	if x.rowOf(v) != none {
		return fmt.Errorf("vertex %d is in the subgraph twice", v)
	}
	row := uint32(len(x.vertex))
	switch last := len(x.vacant) - 1; {
	case last >= 0:
		row, x.vacant = x.vacant[last], x.vacant[:last]
	case int(row) == x.room:
		return fmt.Errorf("the subgraph has more than the %d rows announced", x.room)
	default:
		x.vertex, x.rank, x.column = append(x.vertex, v), append(x.rank, none), append(x.column, none)
	}
	for int(v) >= len(x.row) {
		x.row = append(x.row, none)
	}
	x.row[v], x.vertex[row] = row, v
	if own {
		x.rank[row], x.own = uint32(len(x.own)), append(x.own, row)
		x.owned.Add(row)
	}
	return nil
}

// place notes the columns of targets, the first of which has the given one.
func (x *index) place(targets []graph.Vertex, first int) {
	for i, v := range targets {
		if row := x.rowOf(v); x.owns(row) {
			x.column[row] = uint32(first + i)
		}
	}
}
