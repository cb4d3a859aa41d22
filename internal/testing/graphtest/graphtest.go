// Package graphtest has the graphs and the batches that the tests of all updaters share.
package graphtest

import (
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

// Set inserts an edge, or changes its weight.
func Set(u, v graph.Vertex, weight float64) graph.Change {
	return graph.Change{Op: graph.SetEdge, From: u, To: v, Weight: weight}
}

// Join is Set with a weight of 1.
func Join(u, v graph.Vertex) graph.Change { return Set(u, v, 1) }

// Cut deletes an edge.
func Cut(u, v graph.Vertex) graph.Change { return graph.Change{Op: graph.DeleteEdge, From: u, To: v} }

// Remove removes a vertex.
func Remove(v graph.Vertex) graph.Change { return graph.Change{Op: graph.RemoveVertex, From: v} }

// PathEdges returns edges of weight 1 that lead through the vertices below n in order.
func PathEdges(n int) []graph.Edge {
	return edgesTo(n, func(v graph.Vertex) graph.Vertex { return v - 1 })
}

// Path returns the undirected graph of PathEdges.
func Path(n int) *graph.Graph {
	g, _ := graph.New(n, false, PathEdges(n))
	return g
}

// Ring returns a Path whose ends are joined.
func Ring(n int) *graph.Graph {
	g, _ := graph.New(n, false, ringEdges(n))
	return g
}

// Generator is any of those in package generate.
type Generator interface {
	Generate() (int, []graph.Edge, error)
}

// Generated returns the undirected graph of a generator.
func Generated(t testing.TB, generator Generator) *graph.Graph {
	t.Helper()
	n, edges, err := generator.Generate()
	if err != nil {
		t.Fatal(err)
	}
	g, _ := graph.New(n, false, edges)
	return g
}

// edgesTo returns an edge to each vertex from 1 below n, from its parent.
func edgesTo(n int, parent func(graph.Vertex) graph.Vertex) []graph.Edge {
	edges := make([]graph.Edge, 0, n)
	for v := graph.Vertex(1); int(v) < n; v++ {
		edges = append(edges, graph.Edge{From: parent(v), To: v, Weight: 1})
	}
	return edges
}

func ringEdges(n int) []graph.Edge {
	return append(PathEdges(n), graph.Edge{From: graph.Vertex(n - 1), To: 0, Weight: 1})
}
