package search

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/adjacency"
)

// numbering gives each vertex its row. An id beyond it, such as one that came after the graph was shipped, is its own row.
type numbering struct{ row, vertex permutation }

type permutation []graph.Vertex

func numberByDegree(degrees []uint32) numbering {
	n := numbering{row: make(permutation, len(degrees))}
	for v := range n.row {
		n.row[v] = graph.Vertex(v)
	}
	n.vertex = adjacency.ByDegree(n.row, degrees)
	for row, v := range n.vertex {
		n.row[v] = graph.Vertex(row)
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
