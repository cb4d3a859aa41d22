package search

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

// With a scale of 10 the same graph is searched in tiles.
func TestFloodsFindTheSameSidesAsTiles(t *testing.T) {
	for seed := range uint64(24) {
		s := &streets{rand.New(rand.NewPCG(seed, 0)), 300, seed%2 == 0, []float64{1}, map[[2]graph.Vertex]float64{}}
		s.change(3 * s.n)
		packed := s.pack(seed%4 == 0, seed%3 == 0)
		lag, batch := s.change(5), s.change(1+s.IntN(300))
		var covers [2]*Result
		for i, scale := range []float64{1, 10} {
			step := &Step{Lag: lag, Batch: batch, Bound: s.n, Scale: scale, Narrow: seed%5 == 0}
			cover, err := new(Searcher).Run(t.Context(), &Job{Graph: packed, Step: step, Task: FindSides, Edges: batch})
			if err != nil || (cover.LaneBits == 1) != (scale == 1) {
				t.Fatalf("seed %d, scale %v: error %v, result %+v", seed, scale, err, cover)
			}
			slices.Sort(cover.Sources)
			slices.Sort(cover.Targets)
			covers[i] = &Result{Sources: slices.Compact(cover.Sources), Targets: slices.Compact(cover.Targets), Pairs: cover.Pairs}
		}
		flooded, tiled := covers[0], covers[1]
		if flooded.Pairs != tiled.Pairs || !slices.Equal(flooded.Sources, tiled.Sources) || !slices.Equal(flooded.Targets, tiled.Targets) {
			t.Errorf("seed %d: floods find %+v, and tiles %+v", seed, flooded, tiled)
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
