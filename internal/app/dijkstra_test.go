package app

import (
	"strconv"
	"strings"
	"testing"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
)

func TestAnExactTableVerifiesUntilSpoiled(t *testing.T) {
	const n = 100
	view, edges := &coordinator.View{Names: graph.NewNames()}, make([]graph.Edge, n)
	for v := range n {
		edges[v] = graph.Edge{From: view.Names.Intern(strconv.Itoa(v)), To: graph.Vertex((v + 1) % n), Weight: 2}
	}
	view.Graph, _ = graph.New(n, true, edges)
	table := new(results.ClosenessTable)
	for v := range graph.Vertex(n) {
		table.Vertices = append(table.Vertices, v)
		table.Sums = append(table.Sums, closeness.Dijkstra(view.Graph, v, closeness.Out))
	}
	if sources, err := checkSample(t.Context(), view, table, 1); err != nil || sources != n {
		t.Errorf("checked %d sources: %v", sources, err)
	}
	table.Sums[42].Farness++
	if _, err := checkSample(t.Context(), view, table, 1); err == nil || !strings.Contains(err.Error(), `"42"`) {
		t.Errorf("got %v, want a difference at vertex 42", err)
	}
}
