package recombine

import (
	"math/rand/v2"
	"testing"
)

func (s *simulator) checkpoint() *Checkpoint {
	var pieces []Piece
	for _, e := range s.engines {
		pieces = append(pieces, e.Piece())
	}
	c, err := s.plan.Checkpoint(pieces)
	if err != nil {
		s.Fatal(err)
	}
	return c
}

func TestARunResumesUnderOtherSettings(t *testing.T) {
	partial := 0
	for seed := range uint64(seeds(30)) {
		rng := rand.New(rand.NewPCG(seed, 7))
		g, weights := awkward(rng, []int{4, 40, 150}[rng.IntN(3)])
		var saved *Checkpoint
		for range 5 {
			options := randomOptions(rng)
			options.Resume = saved
			s := simulate(t, g, options)
			if saved != nil && saved.Fingerprint == g.Fingerprint() && s.plan.Restored() != len(saved.Finished) {
				t.Fatalf("seed %d: %d of %d finished targets were restored", seed, s.plan.Restored(), len(saved.Finished))
			}
			if restored := s.plan.Restored(); restored > 0 && restored < g.NumVertices() {
				partial++
			}
			for rounds := rng.IntN(16); rounds > 0 && !s.done(); rounds-- {
				if s.round(); rng.IntN(20) == 0 {
					s.apply(randomBatch(rng, g, weights)...)
				}
			}
			saved = s.checkpoint()
			if rng.IntN(4) == 0 {
				s.apply(randomBatch(rng, g, weights)...)
			}
			s.finish()
			s.requireExact(oracle(g, false))
		}
	}
	if partial < 5 {
		t.Errorf("only %d runs resumed halfway", partial)
	}
}
