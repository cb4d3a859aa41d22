package generate

import (
	"cmp"
	"fmt"
	"math/rand/v2"

	"github.com/tidegraph/tidegraph/graph"
)

// The settings that RMAT uses in place of zeros.
const (
	DefaultRMATDegree = 8
	DefaultRMATA      = 0.45
	DefaultRMATB      = 0.15
	DefaultRMATC      = 0.15
)

// RMAT describes a recursive-matrix graph on 2^Scale vertices.
type RMAT struct {
	Scale  int
	Degree int // edges drawn for each vertex; 0 means the default
	// A, B and C are the chances of the top left, top right and bottom left
	// quadrants, and the fourth has the rest. All zero means the defaults.
	A, B, C float64
	Weights Weights
	Seed    uint64
}

// Generate returns Degree × 2^Scale edges as drawn: a few are self-loops or
// duplicates, and some vertices have none. It fails only on invalid settings.
func (s RMAT) Generate() (int, []graph.Edge, error) {
	s.Degree = cmp.Or(s.Degree, DefaultRMATDegree)
	if s.A == 0 && s.B == 0 && s.C == 0 {
		s.A, s.B, s.C = DefaultRMATA, DefaultRMATB, DefaultRMATC
	}
	if s.Scale < 1 || s.Scale > 30 || s.Degree < 1 {
		return 0, nil, fmt.Errorf("the scale (%d) must be from 1 to 30 and the degree (%d) at least 1", s.Scale, s.Degree)
	}
	if valid := min(s.A, s.B, s.C) >= 0 && s.A+s.B+s.C <= 1+1e-12; !valid { // NaN fails too
		return 0, nil, fmt.Errorf("a, b and c (%g, %g, %g) must be 0 or more and sum to at most 1", s.A, s.B, s.C)
	}
	n := 1 << s.Scale
	if err := cmp.Or(s.Weights.validate(), validateSize(n, s.Degree)); err != nil {
		return 0, nil, err
	}
	// One random word serves three levels, and no level branches.
	const bits, levelsPerWord = 21, 3
	a, ab, abc := uint64(s.A*(1<<bits)), uint64((s.A+s.B)*(1<<bits)), uint64((s.A+s.B+s.C)*(1<<bits))
	random := rand.NewPCG(s.Seed, shapeStream)
	edges := make([]graph.Edge, n*s.Degree)
	for i := range edges {
		var u, v uint64
		for left := s.Scale; left > 0; left -= levelsPerWord {
			word := random.Uint64()
			for range min(left, levelsPerWord) {
				draw := word&(1<<bits-1) + 1
				word >>= bits
				pastA, pastB, pastC := (a-draw)>>63, (ab-draw)>>63, (abc-draw)>>63
				u, v = u<<1|pastB, v<<1|(pastA^pastB^pastC)
			}
		}
		edges[i] = graph.Edge{From: graph.Vertex(u), To: graph.Vertex(v)}
	}
	return n, s.Weights.assign(edges, s.Seed), nil
}
