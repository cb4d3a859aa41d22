package generate

import (
	"cmp"
	"fmt"
	"math/rand/v2"

	"github.com/tidegraph/tidegraph/graph"
)

// Grid describes a connected, planar, road-like graph: a lattice with about a
// fifth of its edges missing and a diagonal in one cell of twenty. The vertex
// at row r and column c is r × Cols + c.
type Grid struct {
	Rows, Cols int
	Weights    Weights
	Seed       uint64
}

// Generate returns the graph, which has no self-loops or duplicates. It fails
// only on invalid settings.
func (s Grid) Generate() (int, []graph.Edge, error) {
	const missingShare, diagonalShare = 0.2, 0.05
	if s.Rows < 1 || s.Cols < 1 {
		return 0, nil, fmt.Errorf("rows (%d) and columns (%d) must be at least 1", s.Rows, s.Cols)
	}
	if err := cmp.Or(s.Weights.validate(), validateSize(s.Rows, s.Cols, 2)); err != nil {
		return 0, nil, err
	}
	random := rand.New(rand.NewPCG(s.Seed, shapeStream))
	n := s.Rows * s.Cols
	edges := make([]graph.Edge, 0, 2*n)
	join := func(u, v int) { edges = append(edges, graph.Edge{From: graph.Vertex(u), To: graph.Vertex(v)}) }
	for v := 1; v < n; v++ {
		left, above := v%s.Cols > 0, v >= s.Cols
		if left && above {
			// At most one of the two goes, so every vertex keeps a way to vertex 0.
			draw := random.Float64()
			left, above = draw >= missingShare, draw < 1-missingShare
			switch draw = random.Float64(); {
			case draw < diagonalShare/2:
				join(v-s.Cols-1, v)
			case draw < diagonalShare:
				join(v-s.Cols, v-1)
			}
		}
		if above {
			join(v-s.Cols, v)
		}
		if left {
			join(v-1, v)
		}
	}
	return n, s.Weights.assign(edges, s.Seed), nil
}
