package cc

import (
	"fmt"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
)

func BenchmarkRMAT(b *testing.B) { benchmark(b, generate.RMAT{Scale: 20}) }
func BenchmarkGrid(b *testing.B) { benchmark(b, generate.Grid{Rows: 1000, Cols: 1000}) }

// benchmark times the static algorithm and half-and-half batches. The time of
// changing the graph is reported apart. Give -benchtime a count, such as 5x.
func benchmark(b *testing.B, s graphtest.Generator) {
	g := graphtest.Generated(b, s)
	c := New(g, Options{})
	b.Run("static", func(b *testing.B) {
		for b.Loop() {
			c.build()
		}
		b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(c.buildWork()), "ns/work")
	})
	seed := uint64(0)
	for _, size := range []int{100, 1000, 100_000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			seed++
			batches, err := generate.Updates{Batches: b.N, Size: size, Insertions: 0.5, Seed: seed}.Generate(g)
			if err != nil {
				b.Fatal(err)
			}
			var changing, repairing time.Duration
			var unsafe, recomputed, work float64
			for batch := range batches {
				start := time.Now()
				delta := g.Apply(batch, c.threads)
				changed := time.Now()
				stats := c.Apply(delta)
				repairing += time.Since(changed)
				changing += changed.Sub(start)
				work += float64(c.Spent())
				unsafe += stats.UnsafeShare()
				if stats.Recomputed {
					recomputed++
				}
			}
			n := float64(b.N)
			b.ReportMetric(float64(repairing)/n, "ns/op")
			b.ReportMetric(float64(changing)/n, "graph-ns/op")
			b.ReportMetric(float64(repairing)/work, "ns/work")
			b.ReportMetric(unsafe/n, "unsafe-share")
			b.ReportMetric(recomputed/n, "recomputed/op")
		})
	}
	if err := c.Verify(); err != nil {
		b.Fatal(err)
	}
}
