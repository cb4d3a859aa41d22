package closeness

import (
	"math"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/minheap"
)

// searcher runs many shortest-path searches in one graph. Each costs only what it visits.
// It shares no logic with Dijkstra, which is the verifier.
type searcher struct {
	graph *graph.Graph
	// lightest is the least weight above zero, and uniform says that all edges have it.
	lightest  float64
	uniform   bool
	distances []float64 // +Inf but for the vertices in seen
	seen      []graph.Vertex
	heap      minheap.Heap
	// work counts the vertices and arcs that all searches have visited.
	work int
}

func newSearcher(g *graph.Graph) *searcher {
	s := &searcher{graph: g, lightest: graph.MaxWeight, distances: make([]float64, g.Bound())}
	least, most := math.Inf(1), 0.0
	for v := range s.distances {
		s.distances[v] = math.Inf(1)
		_, weights := g.Out(graph.Vertex(v))
		for _, w := range weights {
			if w < least {
				least = w
			}
			if w > most {
				most = w
			}
			if w > 0 && w < s.lightest {
				s.lightest = w
			}
		}
	}
	s.uniform = least == most
	return s
}

func (d Direction) opposite() Direction { return In - d }

func (d Direction) arcs(g *graph.Graph, v graph.Vertex) ([]graph.Vertex, []float64) {
	if d == In {
		return g.In(v)
	}
	return g.Out(v)
}

// search fills seen, source first, and distances. It gives up, and returns false,
// once it has done more work than limit.
func (s *searcher) search(source graph.Vertex, direction Direction, limit int) bool {
	for _, v := range s.seen {
		s.distances[v] = math.Inf(1)
	}
	s.seen, s.distances[source] = append(s.seen[:0], source), 0
	if s.uniform {
		return s.byLevel(direction, limit)
	}
	s.heap = append(s.heap[:0], minheap.Entry{Vertex: uint32(source)})
	for start := s.work; len(s.heap) > 0; {
		if s.work-start > limit {
			return false
		}
		next := s.heap.Pop()
		if next.Distance > s.distances[next.Vertex] {
			continue
		}
		ends, weights := direction.arcs(s.graph, graph.Vertex(next.Vertex))
		s.work += 1 + len(ends)
		for i, v := range ends {
			if d := next.Distance + weights[i]; d < s.distances[v] {
				if math.IsInf(s.distances[v], 1) {
					s.seen = append(s.seen, v)
				}
				s.distances[v] = d
				s.heap.Push(minheap.Entry{Vertex: uint32(v), Distance: d})
			}
		}
	}
	return true
}

// byLevel is the search for equal weights, where seen itself is in order of distance.
func (s *searcher) byLevel(direction Direction, limit int) bool {
	for next, start := 0, s.work; next < len(s.seen); next++ {
		if s.work-start > limit {
			return false
		}
		ends, weights := direction.arcs(s.graph, s.seen[next])
		s.work += 1 + len(ends)
		if len(ends) == 0 {
			continue
		}
		d := s.distances[s.seen[next]] + weights[0]
		for _, v := range ends {
			if d < s.distances[v] {
				s.distances[v], s.seen = d, append(s.seen, v)
			}
		}
	}
	return true
}

// sums condenses the last search, which must have been complete.
func (s *searcher) sums() Sums {
	sums := Sums{Reached: int64(len(s.seen) - 1)}
	for _, v := range s.seen {
		if d := s.distances[v]; d > 0 {
			sums.Farness += d
			sums.Harmonic += 1 / d
			sums.Eccentricity = max(sums.Eccentricity, d)
		}
	}
	return sums
}
