// Package draw has the one random order in which the uniform sample takes its targets. Whoever
// continues a sample, a survey or a plan, thereby agrees with the other on what came first.
package draw

import (
	"math/rand/v2"

	"github.com/tidegraph/tidegraph/graph"
)

// Vertices returns those of g in an order that depends only on them and the seed.
func Vertices(g *graph.Graph, seed uint64) []graph.Vertex {
	order, rng := make([]graph.Vertex, 0, g.NumVertices()), rand.New(rand.NewPCG(seed, 1))
	for v := range graph.Vertex(g.Bound()) {
		if g.Has(v) {
			order = append(order, v)
		}
	}
	rng.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	return order
}
