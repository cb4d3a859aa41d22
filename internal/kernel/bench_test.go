package kernel

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// BenchmarkArc gives the time of one arc that leads to a random row, by the size of the tile.
func BenchmarkArc(b *testing.B) {
	const degree = 8
	for _, n := range []int{128, 2048, 8192, 20480, 81920, 400000} {
		rng, set := rand.New(rand.NewPCG(1, 1)), For(Lane8)
		rows, spans, arcs := make([]Row, n), make([]Span, n), make([]Arc, n*degree+Lookahead)
		for i := range n * degree {
			arcs[i] = Arc{Row: uint32(rng.IntN(n)), Weight: Lane8.Encode(1)}
			spans[i/degree] = Span{Start: uint32(i / degree * degree), Count: degree}
		}
		lowered, out := make([]uint64, n), make([]uint32, degree)
		todo, changed := slices.Repeat([]uint64{1<<64 - 1}, n/64), make([]Pairs, n)
		for name, pass := range map[string]func(){
			"sweep": func() { set.Sweep(rows, spans, arcs, todo, lowered, changed) },
			"push": func() {
				for row := range rows {
					set.Push(rows, &rows[row], arcs[row*degree:][:degree], out)
				}
			},
		} {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.Loop() {
					pass()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*n*degree), "ns/arc")
			})
		}
	}
}
