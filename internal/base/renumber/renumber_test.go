package renumber_test

import (
	"slices"
	"strconv"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/renumber"
)

func TestCompactKeepsTheOrderAndTheKeptNames(t *testing.T) {
	const n = 2000
	names, kept := graph.NewNames(), []string{"3", "never seen"}
	var removals []graph.Change
	for v := range graph.Vertex(n) {
		if names.Intern(strconv.Itoa(int(v))); v%500 != 0 {
			removals = append(removals, graph.Change{Op: graph.RemoveVertex, From: v})
		}
	}
	g, _ := graph.New(n, true, []graph.Edge{{From: 1500, To: 500, Weight: 2}, {From: 3, To: 0, Weight: 1}})
	if g.Apply(removals[:1000], 1); renumber.Due(g, kept) {
		t.Error("due with half of the ids in use")
	}
	if g.Apply(removals[1000:], 1); !renumber.Due(g, kept) {
		t.Error("not due with four ids in use")
	}
	g, names = renumber.Compact(g, names, kept)
	var left []string
	for v := range graph.Vertex(names.Len()) {
		left = append(left, names.Name(v))
	}
	edges := slices.Collect(g.Edges())
	if !slices.Equal(left, []string{"0", "3", "500", "1000", "1500"}) || g.Has(1) || g.NumVertices() != 4 || !slices.Equal(edges, []graph.Edge{{From: 4, To: 2, Weight: 2}}) {
		t.Errorf("left are %q, %d vertices and %v", left, g.NumVertices(), edges)
	}
}
