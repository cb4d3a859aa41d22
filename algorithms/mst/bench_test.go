package mst

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
)

var benchWeights = generate.Weights{Min: 1, Max: 100}

func BenchmarkRMAT(b *testing.B) {
	benchmark(b, generate.RMAT{Scale: 20, Weights: benchWeights}.Generate)
}

func BenchmarkUnweightedRMAT(b *testing.B) { benchmark(b, generate.RMAT{Scale: 20}.Generate) }

func BenchmarkSmallRMAT(b *testing.B) {
	benchmark(b, generate.RMAT{Scale: 17, Weights: benchWeights}.Generate)
}

func BenchmarkGrid(b *testing.B) {
	benchmark(b, generate.Grid{Rows: 1000, Cols: 1000, Weights: benchWeights}.Generate)
}

func BenchmarkPath(b *testing.B) {
	benchmark(b, func() (int, []graph.Edge, error) {
		return 1_000_000, graphtest.PathEdges(1_000_000), nil
	})
}

func liveBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// benchmark times half-and-half batches, with changing the graph, and the static algorithm.
// The graph drifts with every batch, so give a count: -benchtime 20x.
func benchmark(b *testing.B, source func() (int, []graph.Edge, error)) {
	n, edges, err := source()
	if err != nil {
		b.Fatal(err)
	}
	g, _ := graph.New(n, false, edges)
	threads := runtime.GOMAXPROCS(0)
	before := liveBytes()
	f := New(g, Options{})
	bytes := liveBytes() - before
	b.Run("static", func(b *testing.B) {
		for b.Loop() {
			f.recompute()
		}
		b.ReportMetric(bytes/float64(n), "B/vertex")
		b.ReportMetric(float64(buildCost(g)), "work/op")
	})
	for _, size := range []int{1, 100, 1000, 30_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint("batch=", size), func(b *testing.B) {
			if size > g.NumEdges() {
				b.Skip("the batch is larger than the graph")
			}
			stream, err := generate.Updates{Batches: b.N, Size: size, Insertions: 0.5, Weights: benchWeights, Seed: g.Fingerprint()}.Generate(g)
			if err != nil {
				b.Fatal(err)
			}
			recomputed, work := 0, 0.0
			b.StopTimer()
			b.ResetTimer()
			for batch := range stream {
				b.StartTimer()
				if f.Apply(g.Apply(batch, threads)).Recomputed {
					recomputed++
				}
				b.StopTimer()
				work += float64(f.Spent())
			}
			b.ReportMetric(work/float64(b.N), "work/op")
			b.ReportMetric(float64(recomputed)/float64(b.N), "recomputed/op")
		})
	}
}
