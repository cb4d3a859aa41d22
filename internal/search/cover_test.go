package search

import (
	"math/rand/v2"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

func TestLaneCounterAgreesWithCountingBits(t *testing.T) {
	rng, counter := rand.New(rand.NewPCG(1, 1)), laneCounter{}
	for _, rows := range []int{0, 1, 7, 8, 9, 1000} {
		var want [WideLanes]int32
		counter.width = 1 + rng.IntN(maxWidth)
		for range rows {
			row := counter.next()
			for w := range row {
				row[w] = rng.Uint64() | rng.Uint64()
				for bit := range 64 {
					want[64*w+bit] += int32(row[w] >> bit & 1)
				}
			}
		}
		if counter.totals() != want {
			t.Errorf("the counts of %d rows differ", rows)
		}
	}
}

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
