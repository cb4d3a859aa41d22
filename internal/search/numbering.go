package search

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// numbering gives each vertex its row. An id that came after the graph was shipped is its own row.
type numbering struct{ row, vertex permutation }

type permutation []graph.Vertex

// number sorts a shallow graph by falling degree. Its most used rows then share the cache, a sweep goes outward
// from the core, and loops over the arcs of neighbouring rows end alike, which the processor foresees.
// The ids of a deep graph usually follow its geometry already.
func number(degrees []uint32, shallow bool) numbering {
	const hubDegree = 1024
	class := func(degree uint32) uint32 {
		if !shallow {
			return 0
		}
		return hubDegree - min(degree, hubDegree)
	}
	var next [hubDegree + 2]graph.Vertex
	for _, degree := range degrees {
		next[class(degree)+1]++
	}
	for i := range hubDegree {
		next[i+1] += next[i]
	}
	n := numbering{make(permutation, len(degrees)), make(permutation, len(degrees))}
	for v, degree := range degrees {
		row := &next[class(degree)]
		n.row[v], n.vertex[*row] = *row, graph.Vertex(v)
		*row++
	}
	return n
}

func (p permutation) of(v graph.Vertex) graph.Vertex {
	if int(v) < len(p) {
		return p[v]
	}
	return v
}

func (p permutation) all(vertices []graph.Vertex) []graph.Vertex {
	vertices = slices.Clone(vertices)
	for i, v := range vertices {
		vertices[i] = p.of(v)
	}
	return vertices
}
