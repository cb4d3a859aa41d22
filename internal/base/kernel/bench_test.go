package kernel

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// BenchmarkArc gives the time of one arc that leads to a random row, by the size of the tile.
func BenchmarkArc(b *testing.B) { forAll(b, benchmarkArc) }

func benchmarkArc(b *testing.B, impl implementation) {
	const degree = 8
	for _, n := range []int{128, 2048, 8192, 20480, 81920, 400000} {
		rng, set := rand.New(rand.NewPCG(1, 1)), impl.set(Lane8)
		rows, spans, arcs := make([]Row, n), make([]Span, n), make([]Arc, n*degree+Lookahead)
		for i := range n * degree {
			arcs[i] = Arc{Row: uint32(rng.IntN(n)), Weight: Lane8.Encode(1)}
			spans[i/degree] = Span{Start: uint32(i / degree * degree), Count: degree}
		}
		lowered, out := make([]uint64, n), make([]uint32, degree)
		todo, changed := slices.Repeat([]uint64{1<<64 - 1}, n/64), make([]Pairs, n)
		for name, pass := range map[string]func(){
			"scan": func() { set.Scan(rows, spans, arcs, todo, lowered, changed) },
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

// BenchmarkRow gives the time of the kernels that take one row, or one Bits, in the nearest cache.
func BenchmarkRow(b *testing.B) { forAll(b, benchmarkRow) }

func benchmarkRow(b *testing.B, impl implementation) {
	run := func(name string, call func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				call()
			}
		})
	}
	var rows [BitTiles]Row
	for _, lane := range widths {
		set, sums := impl.set(lane), new(Tally)
		for i := range lane.Count() {
			lane.Set(&rows[0], i, float64(3+i%5))
		}
		run(fmt.Sprint("fold/", lane), func() { set.Fold(&rows[0], sums) })
		run(fmt.Sprint("least/", lane), func() { set.Least(&rows[0]) })
	}
	const pairs = 0x0123456789abcdef
	patch, tiles, seen := make([]byte, RowBytes+PatchSlack), [BitTiles]*Row{&rows[0], &rows[1], &rows[2], &rows[3]}, new(Bits)
	run("pack", func() { impl.patches.Pack(&patch[0], &rows[0], pairs) })
	run("unpack", func() { impl.patches.Unpack(&rows[0], &patch[0], pairs) })
	run("expand", func() { impl.bits.Expand(&tiles, seen, 4) })
}

// BenchmarkGather gives the time of one arc of a flood that leads to a random row, by the number of rows.
func BenchmarkGather(b *testing.B) { forAll(b, benchmarkGather) }

func benchmarkGather(b *testing.B, impl implementation) {
	const degree = 8
	for _, n := range []int{256, 8192, 400000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 1))
			seen, next, spans := make([]Bits, n), make([]Bits, n), make([]Span, n)
			heads, grown := make([]uint32, n*degree+GatherLookahead), make([]uint64, n/64)
			for row := range n {
				seen[row][0], spans[row] = rng.Uint64(), Span{Start: uint32(row * degree), Count: degree}
			}
			for i := range n * degree {
				heads[i] = uint32(rng.IntN(n))
			}
			// No row ever has the second word, so none is skipped.
			alive := Bits{1<<64 - 1, 1}
			for b.Loop() {
				impl.bits.Gather(seen, next, spans, heads, &alive, grown)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n*degree), "ns/arc")
		})
	}
}
