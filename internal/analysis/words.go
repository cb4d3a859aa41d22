package analysis

import (
	"fmt"

	"github.com/tidegraph/tidegraph/internal/results"
)

func line(label, format string, args ...any) results.Line { // any, as for fmt
	return results.Line{Label: label, Text: fmt.Sprintf(format, args...)}
}

func count(n float64, singular, plural string) string { return results.Count(int(n), singular, plural) }

// truth gives a bool as updater.Values holds it.
func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// The columns that several files have.
var (
	vertexColumn = results.Field{Name: "vertex", Type: results.Vertex}
	sourceColumn = results.Field{Name: "source", Type: results.Vertex}
	targetColumn = results.Field{Name: "target", Type: results.Vertex}
)
