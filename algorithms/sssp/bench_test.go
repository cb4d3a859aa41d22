package sssp_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph/algorithms/sssp"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
	"github.com/tidegraph/tidegraph/shared"
)

// BenchmarkSettings gives the milliseconds of a half-and-half batch of 1,000 under each setting.
// All settings take the same batches, and take turns at going first.
func BenchmarkSettings(b *testing.B) {
	weights := generate.Weights{Min: 1, Max: 100}
	for name, generator := range map[string]func() (int, []graph.Edge, error){
		"rmat": generate.RMAT{Scale: 20, Degree: 8, A: 0.45, B: 0.15, C: 0.15, Weights: weights, Seed: 1}.Generate,
		"grid": generate.Grid{Rows: 1024, Cols: 1024, Weights: weights, Seed: 1}.Generate,
	} {
		b.Run(name, func(b *testing.B) {
			n, edges, err := generator()
			if err != nil {
				b.Fatal(err)
			}
			g, _ := graph.New(n, false, edges)
			settings := []sssp.Options{{}, {Asynchrony: -1}, {Asynchrony: 64}, {SubBatch: 100}, {SubBatch: 10}}
			trees, spent := make([]*sssp.Tree, len(settings)), make([]float64, len(settings))
			for i, options := range settings {
				options.Strategy = shared.Update
				trees[i] = sssp.New(g, edges[len(edges)/2].From, options)
			}
			stream, err := generate.Updates{Batches: 20, Size: 1000, Insertions: 0.5, Weights: weights, Seed: 1}.Generate(g)
			if err != nil {
				b.Fatal(err)
			}
			batches := slices.Collect(func(yield func([]graph.Change) bool) {
				stream(func(batch []graph.Change) bool { return yield(slices.Clone(batch)) })
			})
			for turn, batch := range batches {
				delta := g.Apply(batch, 2)
				for j := range trees {
					i, began := (turn+j)%len(trees), b.Elapsed()
					trees[i].Apply(delta)
					spent[i] += (b.Elapsed() - began).Seconds() * 1000 / float64(len(batches))
				}
			}
			for i, options := range settings {
				b.ReportMetric(spent[i], fmt.Sprintf("ms/asynchrony=%d,sub-batch=%d", options.Asynchrony, options.SubBatch))
			}
		})
	}
}

// BenchmarkWork gives the nanoseconds that a unit of counted work takes on one thread: in a build,
// and in the repair of a batch that lengthens the source's edges. The prices are right if all are alike.
func BenchmarkWork(b *testing.B) {
	weights := generate.Weights{Min: 1, Max: 100}
	for name, g := range map[string]*graph.Graph{
		"rmat":       graphtest.Generated(b, generate.RMAT{Scale: 17, Weights: weights, Seed: 1}),
		"small-rmat": graphtest.Generated(b, generate.RMAT{Scale: 11, Weights: weights, Seed: 1}),
		"grid":       graphtest.Generated(b, generate.Grid{Rows: 400, Cols: 400, Weights: weights, Seed: 1}),
		"path":       graphtest.Path(100_000),
	} {
		b.Run(name, func(b *testing.B) {
			var source graph.Vertex
			for e := range g.Edges() {
				source = e.From
				break
			}
			build, repair := math.Inf(1), math.Inf(1)
			for b.Loop() {
				began := time.Now()
				tree := sssp.New(g, source, sssp.Options{Threads: 1, Strategy: shared.Update})
				build = min(build, float64(time.Since(began))/float64(tree.BuildWork()))
				var batch []graph.Change
				heads, weights := g.Out(source)
				for i, v := range heads {
					batch = append(batch, graphtest.Set(source, v, weights[i]+1))
				}
				delta := g.Apply(batch, 1)
				began = time.Now()
				tree.Apply(delta)
				repair = min(repair, float64(time.Since(began))/float64(tree.Spent()))
			}
			b.ReportMetric(build, "ns/build-work")
			b.ReportMetric(repair, "ns/repair-work")
		})
	}
}
