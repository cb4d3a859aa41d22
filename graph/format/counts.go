package format

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// With fewer rows than chanceRows, an edge can match both counts by chance.
const chanceRows = 100

// settleCounts decides whether a leading "n m" was an edge or the size of the
// graph, which only the whole file can tell.
func (r *edgeListReader) settleCounts() error {
	if r.counts == nil || r.listed > 0 {
		return nil
	}
	vertices, rows := r.counts[0], r.counts[1]
	if r.countsLine < r.firstLine {
		if rows != len(r.edges) || vertices < r.names.Len() {
			return r.in.errorAt(r.countsLine, "the line has too few fields for an edge, and does not count the %d vertices and %d rows that follow; correct it or remove it", r.names.Len(), len(r.edges))
		}
	} else if rows != len(r.edges)-1 {
		r.noteWrongCounts(vertices, rows)
		return nil
	} else if !r.dropCounts(vertices) {
		return nil
	}
	r.notef("Line %d counts the vertices and rows, and is not an edge.", r.countsLine)
	if missing := vertices - r.names.Len(); missing > 0 {
		r.warnf("No row names %d of the %d vertices, so they are left out.", missing, vertices)
	}
	return nil
}

// loneEnds counts the ends of the first edge that no other row has.
func (r *edgeListReader) loneEnds() (alone int) {
	for _, v := range slices.Compact([]graph.Vertex{r.edges[0].From, r.edges[0].To}) {
		if !slices.ContainsFunc(r.edges[1:], func(e graph.Edge) bool { return e.From == v || e.To == v }) {
			alone++
		}
	}
	return alone
}

// noteWrongCounts warns of a first edge that looks like the counts of a file that has lost rows.
func (r *edgeListReader) noteWrongCounts(vertices, rows int) {
	if len(r.edges) > chanceRows && rows >= len(r.edges) && vertices >= r.names.Len()-2 && r.loneEnds() == 2 {
		r.warnf("Line %d is read as an edge; if it counts the vertices and rows, the file is cut short, since only %d rows follow.", r.countsLine, len(r.edges)-1)
	}
}

// dropCounts removes the first edge, whose target is the number of other rows,
// if its source is also a believable number of vertices.
func (r *edgeListReader) dropCounts(vertices int) bool {
	rest, alone := r.edges[1:], r.loneEnds()
	named := r.names.Len() - alone
	if vertices < named {
		return false
	}
	if len(rest) < chanceRows && (vertices > named || alone == 0) {
		r.warnf("Line %d is read as an edge; if it counts the vertices and rows, put # before it.", r.countsLine)
		return false
	}
	names := graph.NewNames()
	for i, e := range rest {
		rest[i].From, rest[i].To = names.Intern(r.names.Name(e.From)), names.Intern(r.names.Name(e.To))
	}
	r.names, r.edges = names, rest
	return true
}
