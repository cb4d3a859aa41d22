package graph_test

import (
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
)

func heapBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func rmat(scale int) *graph.Graph {
	n, edges, _ := generate.RMAT{Scale: scale, Weights: generate.Weights{Min: 1, Max: 100}}.Generate()
	g, _ := graph.New(n, false, edges)
	return g
}

func TestMemoryStaysFlatUnderChurn(t *testing.T) {
	empty := heapBytes()
	g := rmat(13)
	batches, err := generate.Updates{Batches: 300, Size: 1000, Insertions: 0.5}.Generate(g)
	if err != nil {
		t.Fatal(err)
	}
	for batch := range batches {
		g.Apply(batch, 1)
	}
	if perEdge := (heapBytes() - empty) / float64(g.NumEdges()); perEdge > 32 {
		t.Errorf("the graph takes %.1f bytes an edge", perEdge)
	}
}

// BenchmarkApply times batches of 75% insertions on R-MAT scale 20.
func BenchmarkApply(b *testing.B) {
	empty := heapBytes()
	g, seed := rmat(20), uint64(0)
	for _, size := range []int{1, 1000, 100_000, 1_000_000} {
		for _, threads := range []int{1, 2} {
			b.Run(fmt.Sprintf("size=%d/threads=%d", size, threads), func(b *testing.B) {
				b.StopTimer()
				seed++
				batches, err := generate.Updates{Batches: b.N, Size: size, Insertions: 0.75, Seed: seed}.Generate(g)
				if err != nil {
					b.Fatal(err)
				}
				all := slices.Collect(batches)
				runtime.GC()
				b.StartTimer()
				for _, batch := range all {
					g.Apply(batch, threads)
				}
				b.StopTimer()
				b.ReportMetric((heapBytes()-empty)/float64(g.NumEdges()), "B/edge")
			})
		}
	}
}

func TestDeletionsGiveMemoryBack(t *testing.T) {
	empty := heapBytes()
	g := rmat(13)
	full := heapBytes() - empty
	batches, err := generate.Updates{Batches: 1, Size: g.NumEdges() - 100}.Generate(g)
	if err != nil {
		t.Fatal(err)
	}
	for batch := range batches {
		g.Apply(batch, 2)
	}
	left := heapBytes() - empty
	rebuilt, _ := graph.New(g.Bound(), false, slices.Collect(g.Edges()))
	if left > full/4 || rebuilt.NumEdges() != 100 || rebuilt.Fingerprint() != g.Fingerprint() {
		t.Errorf("%.0f of %.0f bytes and %d edges are left", left, full, rebuilt.NumEdges())
	}
}
