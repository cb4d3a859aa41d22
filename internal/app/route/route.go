// Package route finds a shortest path between two vertices.
package route

import (
	"container/heap"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

type reach struct {
	distance float64
	vertex   graph.Vertex // in a queue the vertex reached, and in search.best the one before it
}

// search is Dijkstra's algorithm from one end. It implements heap.Interface, which dictates any.
type search struct {
	arcs  func(graph.Vertex) ([]graph.Vertex, []float64)
	best  map[graph.Vertex]reach
	queue []reach
}

func (s *search) Len() int           { return len(s.queue) }
func (s *search) Less(i, j int) bool { return s.queue[i].distance < s.queue[j].distance }
func (s *search) Swap(i, j int)      { s.queue[i], s.queue[j] = s.queue[j], s.queue[i] }
func (s *search) Push(any)           {} // the caller has appended
func (s *search) Pop() any           { s.queue = s.queue[:len(s.queue)-1]; return nil }

// walk returns the vertices from v back to the search's start.
func (s *search) walk(v graph.Vertex) (path []graph.Vertex) {
	for ; v != graph.NoVertex; v = s.best[v].vertex {
		path = append(path, v)
	}
	return path
}

// Shortest returns no path if there is none. It searches from both ends until they meet, which on a small world touches few vertices.
func Shortest(g *graph.Graph, from, to graph.Vertex) (length float64, path []graph.Vertex) {
	if from == to {
		return 0, []graph.Vertex{from}
	}
	start := func(v graph.Vertex, arcs func(graph.Vertex) ([]graph.Vertex, []float64)) *search {
		return &search{arcs, map[graph.Vertex]reach{v: {0, graph.NoVertex}}, []reach{{0, v}}}
	}
	forward, backward := start(from, g.Out), start(to, g.In)
	length, meeting := math.Inf(1), graph.NoVertex
	for forward.Len() > 0 && backward.Len() > 0 && forward.queue[0].distance+backward.queue[0].distance < length {
		s, other := forward, backward
		if other.Len() < s.Len() {
			s, other = other, s
		}
		nearest := s.queue[0]
		if heap.Pop(s); nearest.distance > s.best[nearest.vertex].distance {
			continue
		}
		ends, weights := s.arcs(nearest.vertex)
		for i, v := range ends {
			d := nearest.distance + weights[i]
			if known, ok := s.best[v]; ok && known.distance <= d {
				continue
			}
			s.best[v], s.queue = reach{d, nearest.vertex}, append(s.queue, reach{d, v})
			heap.Push(s, nil)
			if rest, ok := other.best[v]; ok && d+rest.distance < length {
				length, meeting = d+rest.distance, v
			}
		}
	}
	if meeting == graph.NoVertex {
		return 0, nil
	}
	path = forward.walk(meeting)
	slices.Reverse(path)
	path = append(path, backward.walk(meeting)[1:]...)
	return pathLength(g, path), path
}

// pathLength adds from the start, as sssp does, so that both round alike.
func pathLength(g *graph.Graph, path []graph.Vertex) (length float64) {
	for i, v := range path[1:] {
		weight, _ := g.Weight(path[i], v)
		length += weight
	}
	return length
}
