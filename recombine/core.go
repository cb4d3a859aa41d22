package recombine

import (
	"cmp"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/adjacency"
	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// corePasses is enough to order a shallow graph roughly, which is all that is needed.
// It is a rule of thumb, whose effect suite closeness measures on its weighted scale-free graph.
const corePasses = 4

// fromTheCore sorts vertices by their distance from the largest hub. In a shallow graph most
// shortest paths climb to the core and descend again, and one scan in this order covers a descent.
func fromTheCore(watch *interrupt.Watch, g *graph.Graph, vertices []graph.Vertex) []graph.Vertex {
	if len(vertices) == 0 {
		return vertices
	}
	distance := slices.Repeat([]float64{math.Inf(1)}, g.Bound())
	distance[slices.MaxFunc(vertices, func(a, b graph.Vertex) int { return degree(g, a) - degree(g, b) })] = 0
	for range corePasses {
		for e := range g.Edges() {
			watch.Spend(0)
			distance[e.To] = min(distance[e.To], distance[e.From]+e.Weight)
			distance[e.From] = min(distance[e.From], distance[e.To]+e.Weight)
		}
	}
	slices.SortFunc(vertices, func(a, b graph.Vertex) int {
		watch.Spend(0)
		return cmp.Or(cmp.Compare(distance[a], distance[b]), cmp.Compare(a, b))
	})
	return vertices
}

// byDegree sorts vertices by falling degree, which suits floods.
func byDegree(g *graph.Graph, vertices []graph.Vertex) []graph.Vertex {
	degrees := make([]uint32, g.Bound())
	for v := range degrees {
		degrees[v] = uint32(degree(g, graph.Vertex(v)))
	}
	return adjacency.ByDegree(vertices, degrees)
}
