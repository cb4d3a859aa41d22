package sssp

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

func TestSiftsAgree(t *testing.T) {
	const n = 50
	r := rand.New(rand.NewPCG(1, 5))
	values := []float64{0, 1e-250, 0.1, 1, 2, 3, 4, 5, 63, 64, 65, 1e250}
	pick := func() float64 { return values[r.IntN(len(values))] }
	s := sketch(nil).cleared(n)
	for range n {
		s.note(offer{math.Float64bits(pick()), graph.Vertex(r.IntN(n))})
	}
	for i := range 2000 {
		ends, weights := make([]graph.Vertex, 1+i%64), make([]float64, 1+i%64)
		for j := range ends {
			ends[j], weights[j] = graph.Vertex(r.IntN(n)), pick()
		}
		base, horizon := math.Float64bits(pick()), math.Float64bits(pick())
		gains, tight := s.sift(ends, weights, base, horizon)
		if wantGains, wantTight := s.siftPlainly(ends, weights, base, horizon); gains != wantGains || tight != wantTight {
			t.Fatalf("case %d: got %b and %b, want %b and %b", i, gains, tight, wantGains, wantTight)
		}
	}
}
