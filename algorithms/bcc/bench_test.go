package bcc

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
)

func BenchmarkRMAT(b *testing.B) { benchmark(b, generate.RMAT{Scale: 20}.Generate) }
func BenchmarkGrid(b *testing.B) { benchmark(b, generate.Grid{Rows: 1000, Cols: 1000}.Generate) }

// benchmark times Apply alone. Give -benchtime a count, such as 5x.
func benchmark(b *testing.B, generator func() (int, []graph.Edge, error)) {
	n, edges, err := generator()
	if err != nil {
		b.Fatal(err)
	}
	g, _ := graph.New(n, false, edges)
	blocks, r := New(g, Options{}), rand.New(rand.NewPCG(1, 1))
	b.Run("static", func(b *testing.B) {
		for b.Loop() {
			blocks.build()
		}
		b.ReportMetric(float64(blocks.buildWork()), "work/op")
	})
	for _, mix := range []struct {
		name                              string
		insertions, nonTree, tree, either int
	}{
		{"insert-only", 100, 0, 0, 0}, {"non-tree", 0, 100, 0, 0}, {"tree", 0, 0, 100, 0}, {"insertions", 100, 0, 0, 0}, {"mixed", 500, 0, 0, 500},
		{"mixed-4k", 2000, 0, 0, 2000}, {"mixed-10k", 5000, 0, 0, 5000}, {"mixed-40k", 20000, 0, 0, 20000},
	} {
		b.Run(mix.name, func(b *testing.B) {
			var spent time.Duration
			recomputed, work := 0.0, 0.0
			var static time.Duration
			for range b.N {
				var batch []graph.Change
				for len(batch) < mix.nonTree+mix.tree+mix.either {
					if e := edges[r.IntN(len(edges))]; mix.either > 0 || blocks.InForest(e.From, e.To) == (mix.tree > 0) {
						batch = append(batch, graph.Change{Op: graph.DeleteEdge, From: e.From, To: e.To})
					}
				}
				for range mix.insertions {
					batch = append(batch, graph.Change{From: graph.Vertex(r.IntN(n)), To: graph.Vertex(r.IntN(n)), Weight: 1})
				}
				delta := g.Apply(batch, 1)
				start := time.Now()
				if blocks.Apply(delta).Recomputed {
					recomputed++
				}
				spent += time.Since(start)
				work += float64(blocks.meter.Spent())
				if len(batch) > 1000 {
					start = time.Now()
					New(g, Options{})
					static += time.Since(start)
				}
			}
			b.ReportMetric(float64(spent)/float64(b.N), "ns/op")
			b.ReportMetric(work/float64(b.N), "work/op")
			if static > 0 {
				b.ReportMetric(float64(spent)/float64(static), "of-static")
			}
			b.ReportMetric(recomputed/float64(b.N), "recomputed/op")
		})
	}
	if err := blocks.Verify(); err != nil {
		b.Fatal(err)
	}
}

// BenchmarkMethods times each method on batches of 100,000 changes, of which 75% insert.
func BenchmarkMethods(b *testing.B) {
	n, edges, err := generate.RMAT{Scale: 20}.Generate()
	if err != nil {
		b.Fatal(err)
	}
	g, _ := graph.New(n, false, edges)
	for name, method := range map[string]Method{"search": Search, "cycles": Cycles} {
		b.Run(name, func(b *testing.B) {
			stream, err := generate.Updates{Batches: b.N, Size: 100_000, Insertions: 0.75, Seed: 1}.Generate(g)
			if err != nil {
				b.Fatal(err)
			}
			blocks, spent, work := New(g, Options{Method: method}), time.Duration(0), 0.0
			for batch := range stream {
				delta, start := g.Apply(batch, 1), time.Now()
				blocks.Apply(delta)
				spent, work = spent+time.Since(start), work+float64(blocks.meter.Spent())
			}
			b.ReportMetric(float64(spent)/float64(b.N), "ns/op")
			b.ReportMetric(work/float64(b.N), "work/op")
		})
	}
}
