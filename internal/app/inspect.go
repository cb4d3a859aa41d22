package app

import (
	"time"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/results"
)

// Inspect says how a file that took so long to load was understood, and what memory its analyses need.
func Inspect(name string, input *format.Result, strength bool, took time.Duration) *results.Inspection {
	g := input.Graph
	report := &results.Inspection{
		Input: describeInput(name, input, strength), Directed: g.Directed(), Vertices: g.NumVertices(), Edges: g.NumEdges(),
		Seconds: took.Seconds(), FreeBytes: machine.FreeMemory(), Memory: []results.Need{{What: "graph", Bytes: analysis.HostMemory(g, 0)}},
	}
	for e := range g.Edges() {
		if report.Weights == nil {
			report.Weights = []float64{e.Weight, e.Weight}
		}
		report.Weights[0], report.Weights[1] = min(report.Weights[0], e.Weight), max(report.Weights[1], e.Weight)
	}
	// The updaters come first, beside the graph that their hosts hold.
	for _, hosted := range []bool{true, false} {
		for _, a := range analysis.All {
			if a.Memory != nil && (a.Build != nil) == hosted && (a.Negative || report.Weights == nil || report.Weights[0] >= 0) {
				report.Memory = append(report.Memory, a.Memory(g)...)
			}
		}
	}
	return report
}
