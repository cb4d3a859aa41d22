package results

import (
	"cmp"
	"slices"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
)

// topCount is the length of the ranking in a summary.
const topCount = 10

// ClosenessTable is the closeness of every vertex of one version.
type ClosenessTable struct {
	Vertices []graph.Vertex // in row order
	Name     func(graph.Vertex) string
	Sums     []closeness.Sums // indexed by vertex
	// Estimates is nil if Sums are exact. It is indexed by vertex.
	Estimates []closeness.Estimate
	Formula   closeness.Formula
	Direction closeness.Direction
}

func (t *ClosenessTable) score(v graph.Vertex) float64 {
	if t.Estimates != nil {
		return t.Estimates[v].Closeness
	}
	return t.Formula.Score(t.Sums[v], len(t.Vertices))
}

// bounds returns the error of a vertex's closeness and the least that its harmonic sum can be.
func (t *ClosenessTable) bounds(v graph.Vertex) (halfWidth, harmonicMin float64) {
	if t.Estimates != nil {
		return t.Estimates[v].Error, t.Estimates[v].HarmonicMin
	}
	return 0, t.Sums[v].Harmonic
}

func (t *ClosenessTable) meanError() float64 {
	sum, count := 0.0, 0
	for _, v := range t.Vertices {
		if score := t.score(v); score > 0 {
			halfWidth, _ := t.bounds(v)
			sum, count = sum+halfWidth/score, count+1
		}
	}
	return sum / float64(max(count, 1))
}

// ClosenessColumns describes closeness.csv.
var ClosenessColumns = File{Name: "closeness.csv", Columns: []Field{
	{Name: "vertex", Type: Vertex}, {Name: "closeness"}, {Name: "harmonic"}, {Name: "reached", Type: Integer},
	{Name: "farness"}, {Name: "eccentricity"}, {Name: "error"}, {Name: "harmonic_min"},
}}

// Sheet returns the rows of closeness.csv.
func (t *ClosenessTable) Sheet() *Sheet {
	table := make(Table, len(ClosenessColumns.Columns))
	table[0].Vertices = t.Vertices
	for i := 1; i < len(table); i++ {
		table[i].Numbers = make([]float64, 0, len(t.Vertices))
	}
	for _, v := range t.Vertices {
		s := t.Score(v)
		for i, x := range [...]float64{s.Closeness, s.Harmonic, float64(s.Reached), s.Farness, s.Eccentricity, s.Error, s.HarmonicMin} {
			table[i+1].Numbers = append(table[i+1].Numbers, x)
		}
	}
	return &Sheet{ClosenessColumns, []Table{table}, t.Name}
}

// Outline returns the totals, the diameter and the most central vertices.
func (t *ClosenessTable) Outline() *Closeness {
	total, top := closeness.Total(t.Sums), closeness.Top(t.Vertices, t.score, topCount)
	return &Closeness{
		Formula:    t.Formula.String(),
		Direction:  t.Direction.String(),
		Reached:    total.Reached,
		Farness:    total.Farness,
		Diameter:   total.Eccentricity,
		MeanError:  t.meanError(),
		Top:        t.Ranked(top),
		Membership: t.membership(top),
	}
}

// Order returns all vertices, the most central first. Ties keep their order.
func (t *ClosenessTable) Order() []graph.Vertex {
	order := slices.Clone(t.Vertices)
	slices.SortStableFunc(order, func(u, v graph.Vertex) int { return cmp.Compare(t.score(v), t.score(u)) })
	return order
}

// Ranked describes some vertices.
func (t *ClosenessTable) Ranked(vertices []graph.Vertex) []Ranked {
	top := []Ranked{}
	for _, v := range vertices {
		s := t.Score(v)
		top = append(top, Ranked{t.Name(v), s.Closeness, s.Error, s.Harmonic, s.Reached})
	}
	return top
}

// Score is a row of closeness.csv, without its vertex.
type Score struct {
	Closeness    float64 `json:"closeness"`
	Harmonic     float64 `json:"harmonic"`
	Reached      int64   `json:"reached"`
	Farness      float64 `json:"farness"`
	Eccentricity float64 `json:"eccentricity"`
	Error        float64 `json:"error"`
	HarmonicMin  float64 `json:"harmonic_min"`
}

// Score returns the row of a vertex.
func (t *ClosenessTable) Score(v graph.Vertex) Score {
	sums := t.Sums[v]
	halfWidth, harmonicMin := t.bounds(v)
	return Score{t.score(v), sums.Harmonic, sums.Reached, sums.Farness, sums.Eccentricity, halfWidth, harmonicMin}
}
