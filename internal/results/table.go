package results

import (
	"fmt"

	"github.com/tidegraph/tidegraph/graph"
)

// File is a CSV file that updaters fill.
type File struct {
	Name   string
	Header []string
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
		if len(column.Vertices)+len(column.Numbers) != t.rows() || len(column.Vertices) > 0 && len(column.Numbers) > 0 {
			return fmt.Errorf("column %d does not have %d cells of one type", i, t.rows())
		}
		for _, v := range column.Vertices {
			if int(v) >= bound && v != graph.NoVertex {
				return fmt.Errorf("column %d has the unknown vertex id %d", i, v)
			}
		}
	}
	return nil
}

func (t Table) rows() int { return len(t[0].Vertices) + len(t[0].Numbers) }

// Rows adds the rows of a table that has passed Check.
func (c *CSV) Rows(t Table, name func(graph.Vertex) string) {
	for row := range t.rows() {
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
		c.EndRow()
	}
}

// CountFormulas returns how many of the vertices have names that CSV guards with an apostrophe.
func CountFormulas(vertices []graph.Vertex, name func(graph.Vertex) string) (count int) {
	for _, v := range vertices {
		if isFormula(name(v)) {
			count++
		}
	}
	return count
}
