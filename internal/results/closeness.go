package results

import (
	"io"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
)

// topCount is the length of the ranking in a summary.
const topCount = 10

// ClosenessTable is the closeness of every vertex of one version.
type ClosenessTable struct {
	Vertices  []graph.Vertex // in row order
	Name      func(graph.Vertex) string
	Sums      []closeness.Sums // indexed by vertex
	Formula   closeness.Formula
	Direction closeness.Direction
}

func (t *ClosenessTable) score(v graph.Vertex) float64 {
	return t.Formula.Score(t.Sums[v], len(t.Vertices))
}

// WriteCSV writes closeness.csv and returns how many names it escaped.
func (t *ClosenessTable) WriteCSV(w io.Writer, rawNames bool) (escaped int, err error) {
	c := NewCSV(w, rawNames, "vertex", "closeness", "harmonic", "reached", "farness", "eccentricity", "error", "harmonic_min")
	for _, v := range t.Vertices {
		sums := t.Sums[v]
		c.Name(t.Name(v))
		c.Float(t.score(v))
		c.Float(sums.Harmonic)
		c.Int(sums.Reached)
		c.Float(sums.Farness)
		c.Float(sums.Eccentricity)
		// Exact sums have no error and are their own lower bound.
		c.Float(0)
		c.Float(sums.Harmonic)
		c.EndRow()
	}
	return c.Escaped(), c.Flush()
}

// Outline returns the totals, the diameter and the most central vertices.
func (t *ClosenessTable) Outline() *Closeness {
	total := closeness.Total(t.Sums)
	outline := &Closeness{
		Formula:   t.Formula.String(),
		Direction: t.Direction.String(),
		Reached:   total.Reached,
		Farness:   total.Farness,
		Diameter:  total.Eccentricity,
		Top:       []Ranked{},
	}
	for _, v := range closeness.Top(t.Vertices, t.score, topCount) {
		outline.Top = append(outline.Top, Ranked{t.Name(v), t.score(v), t.Sums[v].Harmonic, t.Sums[v].Reached})
	}
	return outline
}
