package relax

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/internal/base/adjacency"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

// bellmanFord returns the distance from each row to a target.
func bellmanFord(out *adjacency.List, target uint32) []float64 {
	distances := slices.Repeat([]float64{math.Inf(1)}, len(out.Spans))
	distances[target] = 0
	for changed := true; changed; {
		changed = false
		for row, span := range out.Spans {
			for i := span.Start; i < span.Start+span.Count; i++ {
				if d := out.Weights[i] + distances[out.Ends[i]]; d < distances[row] {
					distances[row], changed = d, true
				}
			}
		}
	}
	return distances
}

// randomArcs returns a graph whose distances fit the lanes. Some of its weights are zero.
func randomArcs(rng *rand.Rand, lane kernel.Lane) adjacency.List {
	degrees := make([]uint32, 1+rng.IntN(120))
	for range len(degrees) * (1 + rng.IntN(4)) {
		degrees[rng.IntN(1+rng.IntN(len(degrees)))]++
	}
	out := adjacency.Packed(nil, degrees)
	out.Weigh()
	for i := range out.Ends {
		out.Ends[i] = uint32(rng.IntN(len(degrees)))
		out.Weights[i] = float64(rng.IntN(int(min(lane.Limit(), 1e6))/len(degrees) + 1))
		if lane == kernel.Lane64 {
			out.Weights[i] /= math.Pi
		}
	}
	return out
}

func TestSearchesAgreeWithBellmanFord(t *testing.T) {
	var s Search
	for seed := range uint64(120) {
		rng, lane := rand.New(rand.NewPCG(seed, 0)), kernel.Lane8<<(seed%4)
		out := randomArcs(rng, lane)
		in, n := out.Transposed(nil, 1), len(out.Spans)
		step := Step(lane, rng.Float64()*1000, n)
		Encode(&out, lane, 1, step)
		Encode(&in, lane, 1, step)
		rows := slices.Repeat([]kernel.Row{lane.Infinite()}, n)
		s.Tile = Tile{Rows: rows, Dirty: rowset.Set{}.Grown(n), Pull: &out, Push: &in, Ops: new(kernel.For(lane)), Step: step}
		want := make([][]float64, 1+rng.IntN(lane.Count()))
		for i := range want {
			target := uint32(rng.IntN(n))
			want[i] = bellmanFord(&out, target)
			lane.Set(&rows[target], i, 0)
			s.Dirty.Add(target)
		}

		first, lowered, noticed := slices.Clone(rows), rowset.Set{}.Grown(n), rowset.Set{}.Grown(n)
		switch seed % 3 {
		case 0:
			all := rowset.Set{}.Grown(n)
			all.Fill(n)
			for changed := make([]kernel.Pairs, n); !s.Dirty.Empty(); {
				s.Scan(all, changed)
				for row := range s.Dirty.All() {
					lowered.Add(row)
				}
			}
		case 1:
			s.Dijkstra(lowered)
		default:
			s.WillChange = func(row uint32) {
				if rows[row] == first[row] {
					noticed.Add(row)
				}
			}
			s.Dijkstra(lowered)
			if !slices.Equal(noticed, lowered) {
				t.Fatalf("seed %d: the rows noticed in time are %x, and those lowered %x", seed, noticed, lowered)
			}
		}

		longest := 0.0
		for row := range rows {
			if lowered.Has(uint32(row)) != (rows[row] != first[row]) {
				t.Fatalf("seed %d: it is wrongly told whether row %d was lowered", seed, row)
			}
			for i, distances := range want {
				if got := lane.Get(&rows[row], i); got != distances[row] {
					t.Fatalf("seed %d: lane %d of row %d is %v, want %v", seed, i, row, got, distances[row])
				}
				if !math.IsInf(distances[row], 1) {
					longest = max(longest, distances[row])
				}
			}
		}
		if got := Longest(s.Ops, rows); got != longest {
			t.Fatalf("seed %d: the longest distance is %v, want %v", seed, got, longest)
		}
	}
}
