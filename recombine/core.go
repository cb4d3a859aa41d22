package recombine

import (
	"cmp"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// corePasses is enough to order a shallow graph roughly, which is all that is needed.
// It is a rule of thumb, whose effect suite closeness measures on its weighted scale-free graph.
const corePasses = 4

// fromTheCore sorts vertices by their distance from the largest hub. In a shallow graph most
// shortest paths climb to the core and descend again, and one sweep in this order covers a descent.
func fromTheCore(g *graph.Graph, vertices []graph.Vertex) []graph.Vertex {
	if len(vertices) == 0 {
		return vertices
	}
	distance := slices.Repeat([]float64{math.Inf(1)}, g.Bound())
	distance[slices.MaxFunc(vertices, func(a, b graph.Vertex) int { return degree(g, a) - degree(g, b) })] = 0
	for range corePasses {
		for e := range g.Edges() {
			distance[e.To] = min(distance[e.To], distance[e.From]+e.Weight)
			distance[e.From] = min(distance[e.From], distance[e.To]+e.Weight)
		}
	}
	slices.SortFunc(vertices, func(a, b graph.Vertex) int { return cmp.Or(cmp.Compare(distance[a], distance[b]), cmp.Compare(a, b)) })
	return vertices
}
