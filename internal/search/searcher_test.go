package search

import (
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

func TestJobsOutsideTheGraphAreRefused(t *testing.T) {
	g, _ := graph.New(3, false, []graph.Edge{{From: 0, To: 1, Weight: 1}})
	step := &Step{Bound: 3, Scale: 1}
	for name, job := range map[string]*Job{
		"no graph": {Step: step},
		"a head":   {Graph: &Graph{Degrees: []uint32{1}, Heads: []uint32{1}}},
		"a root":   {Graph: Pack(g, false, true), Step: step, Task: SumSources, Roots: []graph.Vertex{3}},
		"a change": {Graph: Pack(g, false, true), Step: &Step{Bound: 3, Scale: 1, Batch: []graph.EdgeChange{{From: 1, To: 3}}}},
	} {
		if _, err := new(Searcher).Run(t.Context(), job); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
