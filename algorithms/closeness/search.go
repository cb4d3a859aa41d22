package closeness

import (
	"math"

	"github.com/tidegraph/tidegraph/graph"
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
	heap      []visit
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
	s.heap = append(s.heap[:0], visit{source, 0})
	for start := s.work; len(s.heap) > 0; {
		if s.work-start > limit {
			return false
		}
		next := s.pop()
		if next.distance > s.distances[next.vertex] {
			continue
		}
		ends, weights := direction.arcs(s.graph, next.vertex)
		s.work += 1 + len(ends)
		for i, v := range ends {
			if d := next.distance + weights[i]; d < s.distances[v] {
				if math.IsInf(s.distances[v], 1) {
					s.seen = append(s.seen, v)
				}
				s.distances[v] = d
				s.push(visit{v, d})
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

// The heap is written out because container/heap allocates for every element.
func (s *searcher) push(x visit) {
	s.heap = append(s.heap, x)
	s.raise(len(s.heap)-1, x)
}

func (s *searcher) raise(at int, x visit) {
	for ; at > 0 && x.distance < s.heap[(at-1)/2].distance; at = (at - 1) / 2 {
		s.heap[at] = s.heap[(at-1)/2]
	}
	s.heap[at] = x
}

func (s *searcher) pop() visit {
	h, last, hole := s.heap, len(s.heap)-1, 0
	top := h[0]
	for child := 1; child < last; child = 2*hole + 1 {
		step := 0
		if h[child+1].distance < h[child].distance {
			step = 1
		}
		h[hole], hole = h[child+step], child+step
	}
	s.raise(hole, h[last])
	s.heap = h[:last]
	return top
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
