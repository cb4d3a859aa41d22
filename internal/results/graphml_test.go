package results

import (
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

func TestAttributesHaveDistinctNamesAndOneValueForAVertex(t *testing.T) {
	sheet := func(file, column string, vertices ...graph.Vertex) Sheet {
		table := Table{{Vertices: vertices}, {Numbers: make([]float64, len(vertices))}}
		return Sheet{File: File{Name: file, Columns: []Field{{Name: "vertex", Type: Vertex}, {Name: column}}}, Tables: []Table{table}}
	}
	withoutRows := sheet("none.csv", "none")
	withoutRows.Tables = nil
	sheets := []Sheet{sheet("a.csv", "error", 0, 1), sheet("b.csv", "error", 1), sheet("c.csv", "weight", 0), sheet("d.csv", "radius", 0, 0), withoutRows}
	var names []string
	for _, a := range attributes(sheets) {
		names = append(names, a.Name)
	}
	if want := []string{"error", "b_error", "c_weight"}; !slices.Equal(names, want) {
		t.Errorf("got %q, want %q", names, want)
	}
}
