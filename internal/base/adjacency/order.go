package adjacency

import "github.com/tidegraph/tidegraph/graph"

// hubDegree is the degree from which all count as equal. It keeps the counters of the sort in the nearest cache.
const hubDegree = 2048

// ByDegree returns vertices by falling degree, and keeps the order of equals. It is the order for the rows of a shallow
// graph: those read most share the cache, and loops over the arcs of neighbouring rows end alike, which the processor foresees.
func ByDegree(vertices []graph.Vertex, degrees []uint32) []graph.Vertex {
	class := func(v graph.Vertex) uint32 { return hubDegree - min(degrees[v], hubDegree) }
	var next [hubDegree + 2]int
	for _, v := range vertices {
		next[class(v)+1]++
	}
	for i := range hubDegree {
		next[i+1] += next[i]
	}
	sorted := make([]graph.Vertex, len(vertices))
	for _, v := range vertices {
		sorted[next[class(v)]] = v
		next[class(v)]++
	}
	return sorted
}
