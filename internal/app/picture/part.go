// Package picture chooses the part of a graph that is worth drawing, and lays it out in the plane.
package picture

import (
	"iter"

	"github.com/tidegraph/tidegraph/graph"
)

// size bounds a part.
type size struct{ vertices, edges int }

// A browser draws the first size smoothly. Where a choice must be made anyway, fewer edges are easier to read.
var (
	wholeSize        = size{30_000, 60_000}
	leadingSize      = size{MostLeading, 20_000}
	surroundingsSize = size{1_000, 5_000}
)

// MostLeading is how many vertices Leading can have use for.
const MostLeading = 15_000

// Part is some vertices of a graph with the edges between them, whatever their direction. It shares no memory with the graph.
type Part struct {
	Vertices []graph.Vertex
	// Edges join positions in Vertices.
	Edges []Edge
	index map[graph.Vertex]int
}

// Edge has the later of its ends as B.
type Edge struct {
	A, B   int
	Length float64
}

// Fits reports whether a graph is small enough to be drawn whole.
func Fits(g *graph.Graph) bool {
	return g.NumVertices() <= wholeSize.vertices && g.NumEdges() <= wholeSize.edges
}

// Whole takes all of a graph that Fits.
func Whole(g *graph.Graph) *Part {
	return gather(g, wholeSize, func(yield func(graph.Vertex) bool) {
		for v := range graph.Vertex(g.Bound()) {
			if g.Has(v) && !yield(v) {
				return
			}
		}
	})
}

// Leading takes vertices in the order given, for as long as they fit.
func Leading(g *graph.Graph, order iter.Seq[graph.Vertex]) *Part {
	return gather(g, leadingSize, order)
}

// Surroundings takes the vertices that are the fewest edges away from a centre, which comes first.
func Surroundings(g *graph.Graph, centre graph.Vertex) *Part {
	return gather(g, surroundingsSize, func(yield func(graph.Vertex) bool) {
		queue, seen := []graph.Vertex{centre}, map[graph.Vertex]bool{centre: true}
		for i := 0; i < len(queue) && yield(queue[i]); i++ {
			for v := range neighbours(g, queue[i]) {
				if len(queue) > surroundingsSize.vertices {
					break
				}
				if !seen[v] {
					queue, seen[v] = append(queue, v), true
				}
			}
		}
	})
}

// neighbours yields each once, with the length of the lighter arc.
func neighbours(g *graph.Graph, u graph.Vertex) iter.Seq2[graph.Vertex, float64] {
	return func(yield func(graph.Vertex, float64) bool) {
		heads, lengths := g.Out(u)
		for i, v := range heads {
			length := lengths[i]
			if g.Directed() {
				if back, ok := g.Weight(v, u); ok {
					length = min(length, back)
				}
			}
			if !yield(v, length) {
				return
			}
		}
		if !g.Directed() {
			return
		}
		tails, lengths := g.In(u)
		for i, v := range tails {
			if _, both := g.Weight(u, v); !both && !yield(v, lengths[i]) {
				return
			}
		}
	}
}

func gather(g *graph.Graph, most size, order iter.Seq[graph.Vertex]) *Part {
	p := &Part{index: map[graph.Vertex]int{}}
	for u := range order {
		known := len(p.Edges)
		for v, length := range neighbours(g, u) {
			if i, ok := p.index[v]; ok {
				p.Edges = append(p.Edges, Edge{i, len(p.Vertices), length})
			}
		}
		if len(p.Vertices) == most.vertices || len(p.Edges) > most.edges {
			p.Edges = p.Edges[:known]
			break
		}
		p.index[u], p.Vertices = len(p.Vertices), append(p.Vertices, u)
	}
	return p
}

// Index returns the position of a vertex in Vertices.
func (p *Part) Index(v graph.Vertex) (int, bool) {
	i, ok := p.index[v]
	return i, ok
}
