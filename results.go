package tidegraph

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
)

// Score is a row of closeness.csv: one vertex, which reaches Reached others at a total distance of Farness.
type Score struct {
	Vertex              string
	Closeness, Harmonic float64
	Reached             int64
	// Eccentricity is the longest of the distances.
	Farness, Eccentricity float64
	// Error is the half-width of a 95% interval around Closeness, and HarmonicMin is a
	// guaranteed lower bound of Harmonic. In exact scores they are 0 and Harmonic.
	Error, HarmonicMin float64
}

// Scores is the closeness of one version. It belongs to the caller.
type Scores struct {
	Version uint64
	Exact   bool
	// All has each vertex, in order of first appearance.
	All []Score
}

// Top returns up to k scores of the highest closeness, best first. Ties keep their order.
func (s *Scores) Top(k int) []Score {
	top := slices.Clone(s.All)
	slices.SortStableFunc(top, func(a, b Score) int { return cmp.Compare(b.Closeness, a.Closeness) })
	return slices.Clip(top[:min(max(k, 0), len(top))])
}

// Closeness waits until closeness is exact for the version at the time of the call, or for a later one, and returns it.
func (g *Graph) Closeness(ctx context.Context) (*Scores, error) { return g.scores(ctx, true) }

// Estimate returns closeness of the latest version as it is now: exact if it can be, and otherwise with errors.
func (g *Graph) Estimate(ctx context.Context) (*Scores, error) { return g.scores(ctx, false) }

func (g *Graph) scores(ctx context.Context, exact bool) (scores *Scores, err error) {
	err = g.do(ctx, func() error {
		board, err := g.app.Closeness(ctx, exact)
		if err != nil {
			return err
		}
		table := board.Table
		scores = &Scores{board.Version, board.Exact, make([]Score, len(table.Vertices))}
		for i, v := range table.Vertices {
			s := table.Score(v)
			scores.All[i] = Score{table.Name(v), s.Closeness, s.Harmonic, s.Reached, s.Farness, s.Eccentricity, s.Error, s.HarmonicMin}
		}
		return nil
	})
	return scores, err
}

// Table is a result file of one version, by column. It belongs to the caller.
type Table struct {
	Version uint64
	// Columns names all of them in order. Each is a key of Vertices or of Numbers, with an element for each of Len rows.
	Columns []string
	Len     int
	// Vertices has the empty name where a row has no vertex, such as for the parent of a source.
	Vertices map[string][]string
	// Numbers has NaN for an empty cell, and 1 and 0 for true and false.
	Numbers map[string][]float64
}

// Table returns the exact rows of a result file of the latest version, such as "components", "sssp" or
// "closeness", which it waits for. The manual lists the files and describes their columns.
func (g *Graph) Table(ctx context.Context, name string) (table *Table, err error) {
	err = g.do(ctx, func() error {
		sheet, version, err := g.app.Sheet(ctx, strings.TrimSuffix(name, ".csv")+".csv")
		if err != nil {
			return err
		}
		table = &Table{Version: version, Columns: sheet.Header(), Vertices: map[string][]string{}, Numbers: map[string][]float64{}}
		for i, column := range sheet.Columns {
			vertices, numbers := []string{}, []float64{}
			for _, part := range sheet.Tables {
				vertices, numbers = appendNames(vertices, part[i].Vertices, sheet.VertexName), append(numbers, part[i].Numbers...)
			}
			if table.Len = len(vertices) + len(numbers); column.Type == results.Vertex {
				table.Vertices[column.Name] = vertices
			} else {
				table.Numbers[column.Name] = numbers
			}
		}
		return nil
	})
	return table, err
}

func appendNames(list []string, vertices []graph.Vertex, name func(graph.Vertex) string) []string {
	for _, v := range vertices {
		if v == graph.NoVertex {
			list = append(list, "")
		} else {
			list = append(list, name(v))
		}
	}
	return list
}
