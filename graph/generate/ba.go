package generate

import (
	"cmp"
	"fmt"
	"math/rand/v2"

	"github.com/tidegraph/tidegraph/graph"
)

// BarabasiAlbert describes a connected scale-free graph grown by preferential
// attachment from a clique of Degree+1 vertices.
type BarabasiAlbert struct {
	Vertices int
	Degree   int // the edges that each new vertex brings
	Weights  Weights
	Seed     uint64
}

// Generate returns the graph, which has no self-loops or duplicates. It fails
// only on invalid settings.
func (s BarabasiAlbert) Generate() (int, []graph.Edge, error) {
	if s.Degree < 1 || s.Vertices <= s.Degree {
		return 0, nil, fmt.Errorf("the degree (%d) must be at least 1 and below the number of vertices (%d)", s.Degree, s.Vertices)
	}
	if err := cmp.Or(s.Weights.validate(), validateSize(s.Vertices, s.Degree)); err != nil {
		return 0, nil, err
	}
	random := rand.New(rand.NewPCG(s.Seed, shapeStream))
	edges := make([]graph.Edge, 0, s.Vertices*s.Degree)
	for v := range graph.Vertex(s.Degree + 1) {
		for u := range v {
			edges = append(edges, graph.Edge{From: v, To: u})
		}
	}
	chosenBy := make([]graph.Vertex, s.Vertices)
	for v := graph.Vertex(s.Degree + 1); int(v) < s.Vertices; v++ {
		// A random end of a random edge is a vertex drawn in proportion to its degree.
		for older := len(edges); len(edges) < older+s.Degree; {
			end := random.IntN(2 * older)
			u := edges[end/2].From
			if end%2 == 1 {
				u = edges[end/2].To
			}
			if chosenBy[u] != v {
				chosenBy[u] = v
				edges = append(edges, graph.Edge{From: v, To: u})
			}
		}
	}
	return s.Vertices, s.Weights.assign(edges, s.Seed), nil
}
