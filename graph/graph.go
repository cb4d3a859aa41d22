// Package graph holds a simple weighted graph over dense vertex ids, and the
// names that users know those ids by.
package graph

import (
	"cmp"
	"iter"
	"math"
	"slices"
)

// Vertex is a dense vertex id.
type Vertex uint32

// NoVertex is never the id of a vertex.
const NoVertex = Vertex(math.MaxUint32)

// Edge joins two vertices. In a directed graph it is the arc From → To.
type Edge struct {
	From, To Vertex
	Weight   float64
}

// Cleanup counts the input edges that New left out to keep the graph simple.
type Cleanup struct {
	SelfLoops, Duplicates int
}

// Graph is a simple graph, directed or not. Any number of goroutines may read it at once.
type Graph struct {
	directed bool
	edges    int
	out, in  *adjacency // the same value when undirected
}

type adjacency struct {
	start   []int
	ends    []Vertex
	weights []float64
}

// New builds the graph on vertices 0 to n-1. Self-loops are dropped and
// duplicates merge to the lightest. It neither changes nor keeps edges.
func New(n int, directed bool, edges []Edge) (*Graph, Cleanup) {
	var cleanup Cleanup
	var forward, backward []Edge
	for _, e := range edges {
		if e.From == e.To {
			cleanup.SelfLoops++
			continue
		}
		forward = append(forward, e)
		backward = append(backward, Edge{e.To, e.From, e.Weight})
	}
	g := &Graph{directed: directed}
	if directed {
		g.out, g.in = newAdjacency(n, forward), newAdjacency(n, backward)
		g.edges = len(g.out.ends)
	} else {
		g.out = newAdjacency(n, append(forward, backward...))
		g.in, g.edges = g.out, len(g.out.ends)/2
	}
	cleanup.Duplicates = len(edges) - cleanup.SelfLoops - g.edges
	return g, cleanup
}

func newAdjacency(n int, arcs []Edge) *adjacency {
	slices.SortFunc(arcs, func(a, b Edge) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(a.Weight, b.Weight))
	})
	a := &adjacency{start: make([]int, n+1)}
	for _, e := range slices.CompactFunc(arcs, func(a, b Edge) bool { return a.From == b.From && a.To == b.To }) {
		a.start[e.From+1]++
		a.ends, a.weights = append(a.ends, e.To), append(a.weights, e.Weight)
	}
	for v := range n {
		a.start[v+1] += a.start[v]
	}
	return a
}

func (a *adjacency) of(v Vertex) ([]Vertex, []float64) {
	return a.ends[a.start[v]:a.start[v+1]], a.weights[a.start[v]:a.start[v+1]]
}

// Directed reports whether edges are arcs.
func (g *Graph) Directed() bool { return g.directed }

// Bound returns a number above every vertex id: the length of a slice indexed by vertex.
func (g *Graph) Bound() int { return len(g.out.start) - 1 }

// Has reports whether v is a vertex. An id below Bound that is none has no edges.
func (g *Graph) Has(v Vertex) bool { return int(v) < g.Bound() }

// NumVertices returns the number of vertices.
func (g *Graph) NumVertices() int { return g.Bound() }

// NumEdges returns the number of edges; an undirected edge counts once.
func (g *Graph) NumEdges() int { return g.edges }

// Out returns the heads and weights of the arcs that leave v, in no promised
// order. The slices belong to the graph.
func (g *Graph) Out(v Vertex) ([]Vertex, []float64) { return g.out.of(v) }

// In is Out for the arcs that enter v. The two agree on an undirected graph.
func (g *Graph) In(v Vertex) ([]Vertex, []float64) { return g.in.of(v) }

// Weight returns the weight of the edge from u to v, if there is one.
func (g *Graph) Weight(u, v Vertex) (float64, bool) {
	ends, weights := g.Out(u)
	if i, ok := slices.BinarySearch(ends, v); ok {
		return weights[i], true
	}
	return 0, false
}

// Edges yields each edge once; an undirected one has From < To.
func (g *Graph) Edges() iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for u := range Vertex(g.Bound()) {
			ends, weights := g.Out(u)
			for i, v := range ends {
				if (g.directed || u < v) && !yield(Edge{u, v, weights[i]}) {
					return
				}
			}
		}
	}
}
