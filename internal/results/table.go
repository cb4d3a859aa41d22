package results

import (
	"fmt"
	"io"
	"runtime"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// File describes a CSV file of results.
type File struct {
	Name    string
	Columns []Field
	// Marks names the property that a file of a single column lists the vertices of.
	Marks string
}

// Header returns the names of the columns.
func (f *File) Header() (names []string) {
	for _, column := range f.Columns {
		names = append(names, column.Name)
	}
	return names
}

// Sheet is a result file with all its rows.
type Sheet struct {
	File
	Tables     []Table
	VertexName func(graph.Vertex) string
}

// WriteCSV returns in how many cells it escaped a name.
func (s *Sheet) WriteCSV(w io.Writer, rawNames bool) (escaped int, err error) {
	c := NewCSV(w, rawNames, s.Header()...)
	for _, table := range s.Tables {
		c.Rows(table, s.VertexName)
	}
	return c.Escaped(), c.Flush()
}

// Table is rows of a File, stored by column. Only the coordinator knows names, so it holds ids.
type Table []Column

// Column holds vertices or numbers. NoVertex is an empty cell.
type Column struct {
	Vertices []graph.Vertex
	Numbers  []float64
}

// Check reports whether a table from a worker has that many columns, all of one
// length, and only vertex ids below bound.
func (t Table) Check(columns, bound int) error {
	if len(t) != columns {
		return fmt.Errorf("%d columns in place of %d", len(t), columns)
	}
	for i, column := range t {
		if len(column.Vertices)+len(column.Numbers) != t.Len() || len(column.Vertices) > 0 && len(column.Numbers) > 0 {
			return fmt.Errorf("column %d does not have %d cells of one type", i, t.Len())
		}
		for _, v := range column.Vertices {
			if int(v) >= bound && v != graph.NoVertex {
				return fmt.Errorf("column %d has the unknown vertex id %d", i, v)
			}
		}
	}
	return nil
}

// Len returns the number of rows.
func (t Table) Len() int { return len(t[0].Vertices) + len(t[0].Numbers) }

// Rows adds the rows of a table that has passed Check.
func (c *CSV) Rows(t Table, name func(graph.Vertex) string) {
	const rowsInPiece = 2048
	pieces := make([]CSV, runtime.GOMAXPROCS(0))
	for lo := 0; lo < t.Len(); lo += len(pieces) * rowsInPiece {
		shared.For(len(pieces), min(t.Len()-lo, len(pieces)*rowsInPiece), rowsInPiece, func(_, from, to int) {
			piece := CSV{rawNames: c.rawNames, buf: pieces[from/rowsInPiece].buf}
			piece.format(t, lo+from, lo+to, name)
			pieces[from/rowsInPiece] = piece
		})
		for i := range pieces {
			c.buf, c.escaped, pieces[i] = append(c.buf, pieces[i].buf...), c.escaped+pieces[i].escaped, CSV{buf: pieces[i].buf[:0]}
			c.drain()
		}
	}
}

// format adds some rows of a table to the buffer, and writes nothing.
func (c *CSV) format(t Table, lo, hi int, name func(graph.Vertex) string) {
	for row := lo; row < hi; row++ {
		for _, column := range t {
			switch {
			case len(column.Numbers) > 0:
				c.Float(column.Numbers[row])
			case column.Vertices[row] == graph.NoVertex:
				c.buf = append(c.buf, ',')
			default:
				c.Name(name(column.Vertices[row]))
			}
		}
		c.buf[len(c.buf)-1] = '\n'
	}
}

// CountFormulas returns how many of the vertices have names that CSV guards with an apostrophe.
func CountFormulas(g *graph.Graph, names *graph.Names) (count int) {
	for v := range graph.Vertex(g.Bound()) {
		if g.Has(v) && isFormula(names.Name(v)) {
			count++
		}
	}
	return count
}
