package results

import (
	"fmt"
	"math"

	"github.com/tidegraph/tidegraph/graph"
)

// File describes a CSV file of results.
type File struct {
	Name    string
	Columns []Field
	// Marks names the property that a file of the single column "vertex" lists the vertices of, for GraphML.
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

// Encode returns an object whose one key has the rows, each as an object.
func (s *Sheet) Encode(key string) Members {
	return Encode(func(e Encoder) {
		e.Key(key).List(func() {
			for _, table := range s.Tables {
				for row := range table.Len() {
					e.Object(func() {
						for i, column := range s.Columns {
							e.Key(column.Name).Value(column.Type, table[i].At(row), s.VertexName)
						}
					})
				}
			}
		})
	})
}

// Table is rows of a File, stored by column. Only the coordinator knows names, so it holds ids.
type Table []Column

// Column holds vertices or numbers. NoVertex and NaN are empty cells.
type Column struct {
	Vertices []graph.Vertex
	Numbers  []float64
}

// At returns a cell as a number: a vertex is its id, and an empty cell NaN.
func (c *Column) At(row int) float64 {
	if len(c.Numbers) > 0 {
		return c.Numbers[row]
	}
	return ID(c.Vertices[row])
}

// ID returns a vertex as a number, which is NaN for NoVertex.
func ID(v graph.Vertex) float64 {
	if v == graph.NoVertex {
		return math.NaN()
	}
	return float64(v)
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
