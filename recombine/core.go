package recombine

import (
	"cmp"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// corePasses is enough to order a shallow graph roughly, which is all that is needed.
// It is a rule of thumb, whose effect suite closeness measures on its weighted scale-free graph.
const corePasses = 4

// fromTheCore sorts vertices by their distance from the largest hub. In a shallow graph most
// shortest paths climb to the core and descend again, and one sweep in this order covers a descent.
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

// byDegree sorts vertices by falling degree, and keeps the order of equals. The rows that a flood reads most then share
// the cache, and loops over the arcs of neighbouring rows end alike, which the processor foresees.
func byDegree(g *graph.Graph, vertices []graph.Vertex) []graph.Vertex {
	const hubDegree = 2048 // from which all count as equal
	class := make([]uint16, g.Bound())
	for v := range class {
		class[v] = uint16(hubDegree - min(degree(g, graph.Vertex(v)), hubDegree))
	}
	var next [hubDegree + 2]int
	for _, v := range vertices {
		next[class[v]+1]++
	}
	for i := range hubDegree {
		next[i+1] += next[i]
	}
	sorted := make([]graph.Vertex, len(vertices))
	for _, v := range vertices {
		sorted[next[class[v]]] = v
		next[class[v]]++
	}
	return sorted
}
