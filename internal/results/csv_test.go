package results

import (
	"bytes"
	"encoding/csv"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

func TestCSVReadsBack(t *testing.T) {
	names := [][2]string{
		{"plain", "plain"}, {"", ""}, {" a,\"b\"\nc", " a,\"b\"\nc"}, {"-5", "-5"}, {"+1.5e3", "+1.5e3"},
		{"=1+1", "'=1+1"}, {"@x", "'@x"}, {"-inf", "'-inf"}, {"-1+1", "'-1+1"}, {"-", "'-"},
	}
	for _, raw := range []bool{false, true} {
		rng := rand.New(rand.NewPCG(1, 0))
		var file bytes.Buffer
		vertices, values := make([]graph.Vertex, 10_000), make([]float64, 10_000) // several pieces
		for i := range values {
			vertices[i] = graph.Vertex(i % len(names))
			values[i] = math.Ldexp(rng.NormFloat64(), rng.IntN(200)-100)
		}
		sheet := Sheet{
			File: File{Columns: []Field{{Name: "name", Type: Vertex}, {Name: "value"}}}, Tables: []Table{{{Vertices: vertices}, {Numbers: values}}},
			VertexName: func(v graph.Vertex) string { return names[v][0] },
		}
		counted, err := sheet.WriteCSV(&file, raw)
		if err != nil {
			t.Fatal(err)
		}
		rows, err := csv.NewReader(&file).ReadAll()
		if err != nil || len(rows) != 1+len(values) {
			t.Fatalf("read %d rows: %v", len(rows), err)
		}
		spelling, escaped := 1, len(values)/2
		if raw {
			spelling, escaped = 0, 0
		}
		if counted != escaped {
			t.Errorf("escaped %d names, want %d", counted, escaped)
		}
		for i, row := range rows[1:] {
			name := names[i%len(names)][spelling]
			if value, _ := strconv.ParseFloat(row[1], 64); row[0] != name || value != values[i] {
				t.Fatalf("got %q, want %q and %v", row, name, values[i])
			}
		}
	}
}
