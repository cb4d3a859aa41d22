package flood

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/internal/base/adjacency"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

const unreached = -1

// breadthFirst returns the number of arcs from each row to a target, given the tails of the arcs that enter each row.
func breadthFirst(tails [][]uint32, target uint32) []int {
	distances := slices.Repeat([]int{unreached}, len(tails))
	distances[target] = 0
	for queue := []uint32{target}; len(queue) > 0; queue = queue[1:] {
		for _, tail := range tails[queue[0]] {
			if distances[tail] == unreached {
				distances[tail] = distances[queue[0]] + 1
				queue = append(queue, tail)
			}
		}
	}
	return distances
}

func TestFloodsAgreeWithBreadthFirstSearch(t *testing.T) {
	var f Flood
	var counter Counter
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		n, lanes := 1+rng.IntN(kernel.DeepestLevel), []int{1, 7, NarrowLanes, NarrowLanes + 1, WideLanes}[seed%5]
		tails, degrees := make([][]uint32, n), make([]uint32, n)
		for range n * (1 + rng.IntN(6)) {
			head := rng.IntN(1 + rng.IntN(n))
			tails[head] = append(tails[head], uint32(rng.IntN(n)))
			degrees[head]++
		}
		push := adjacency.Packed(nil, degrees)
		copy(push.Ends, slices.Concat(tails...))
		// One arc is left to Cross.
		head, tail := uint32(rng.IntN(n)), uint32(rng.IntN(n))
		tails[head] = append(tails[head], tail)

		f.Begin(new(push.Transposed(nil, 1)), &push, lanes)
		f.Sums = []Sums{{Lanes: math.MaxUint64, Counts: make([]kernel.Counts, n), Longest: make([]uint8, n)}}
		want := make([][]int, lanes)
		for lane := range want {
			target := uint32(rng.IntN(n))
			want[lane] = breadthFirst(tails, target)
			f.Plant(target, lane)
		}
		counted := make(rowset.Set, rowset.Words(n))
		counted.Fill(rng.IntN(n + 1))
		for busy := true; busy; {
			counter.AddLevel(&f, counted)
			counts := counter.Totals(f.Width)
			busy = f.Commit()
			for lane, distances := range want {
				for row, d := range distances {
					if d == f.Level && counted.Has(uint32(row)) {
						counts[lane]--
					}
					if seen := rowset.Set(f.Seen[row*f.Width:]).Has(uint32(lane)); seen != (d != unreached && (d <= f.Level || !busy)) {
						t.Fatalf("seed %d, level %d: row %d at distance %d has seen lane %d: %t", seed, f.Level, row, d, lane, seen)
					}
				}
			}
			if counts != [WideLanes]int32{} {
				t.Fatalf("seed %d, level %d: the counts are off by %v", seed, f.Level, counts)
			}
			f.Spread()
			f.Cross(head, tail, math.MaxUint64)
		}
		for row := range n {
			var got, sums kernel.Tally
			f.Sums[0].Unpack(uint32(row), &got)
			for _, distances := range want {
				if d := float64(distances[row]); d != unreached {
					sums.Add(&kernel.Tally{Farness: [2]float64{d}, Longest: d, Reached: 1, Moments: [3]float64{2: d * d}})
					sums.Add(&kernel.Tally{Harmonic: [2]float64{min(1/d, d)}})
				}
			}
			got.Normalise()
			sums.Normalise()
			if got != sums {
				t.Fatalf("seed %d: row %d has the sums %v, want %v", seed, row, got, sums)
			}
		}
	}
}

func TestCounterAgreesWithCountingBits(t *testing.T) {
	rng, counter := rand.New(rand.NewPCG(1, 1)), new(Counter)
	for _, rows := range []int{0, 1, 7, 8, 9, 511, 512, 513, 5000} {
		var want [WideLanes]int32
		for range rows {
			word := rng.Uint64() | 1
			counter.Add(word)
			for bit := range 64 {
				want[bit] += int32(word >> bit & 1)
			}
		}
		if counter.Totals(1) != want {
			t.Errorf("the counts of %d rows differ", rows)
		}
	}
}
