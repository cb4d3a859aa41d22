package tally

import (
	"math/rand/v2"
	"testing"

	"github.com/tidegraph/tidegraph/shared"
)

func of(distance float64) *Tally {
	return &Tally{Farness: [2]float64{distance}, Harmonic: [2]float64{1 / distance}, Longest: distance, Reached: 1}
}

func TestSumsStayExactWhileTermsComeAndGo(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	var sum Tally
	var harmonic shared.Sum
	distances := make([]float64, 50)
	for step := range 100_000 {
		distance := &distances[rng.IntN(len(distances))]
		if *distance > 0 {
			sum.Subtract(of(*distance))
			harmonic.Add(-1 / *distance)
		}
		*distance = float64(1 + rng.IntN(1<<rng.IntN(31)))
		sum.Add(of(*distance))
		harmonic.Add(1 / *distance)
		if got := sum.Harmonic[0] + sum.Harmonic[1]; got != harmonic.Value() {
			t.Fatalf("step %d: harmonic is %v, want %v", step, got, harmonic.Value())
		}
	}
	for _, distance := range distances {
		sum.Subtract(of(distance))
	}
	if sum != (Tally{Longest: sum.Longest}) {
		t.Errorf("%v is left of no terms", sum)
	}
}

func TestPeaksTellTheBitsLost(t *testing.T) {
	sum := of(1)
	sum.Add(of(1 << 30))
	var peaks Peaks
	peaks.Note(sum)
	sum.Subtract(of(1 << 30))
	if lost := peaks.BitsLost(sum); lost != 30 {
		t.Errorf("%d bits are lost, want 30", lost)
	}
}
