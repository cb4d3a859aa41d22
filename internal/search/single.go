package search

import (
	"math"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/minheap"
	"github.com/tidegraph/tidegraph/internal/base/tally"
)

// single is Dijkstra's algorithm from one root. It measures scattered roots in a deep graph, where the lanes of a tile
// would improve at different times. On a million vertices of roads, each root of such a tile takes twenty times as long.
type single struct {
	distances []float64 // by row, in units
	queue     minheap.Heap
}

// singly reports whether a job's roots are to be searched one by one.
func (s *Searcher) singly(job *Job) bool {
	return job.Task == MeasureTo && job.Scattered && !s.shallow && s.hierarchy == nil && !s.floods()
}

// measure adds each vertex's distance to a root to the searcher's shifts.
func (p *single) measure(s *Searcher, root graph.Vertex) {
	p.search(s, uint32(root))
	s.mu.Lock()
	defer s.mu.Unlock()
	for v := range graph.Vertex(len(p.distances)) {
		d := p.distances[s.rows.row.of(v)]
		if math.IsInf(d, 1) {
			continue
		}
		shift := s.shifts.of(v)
		shift.Reached++
		shift.Squares += d * d
		shift.Now = max(shift.Now, d)
		tally.AddExactly(&shift.Farness, d, 0)
		if d > 0 {
			tally.AddExactly(&shift.Harmonic, 1/d, 0)
		}
	}
}

func (p *single) search(s *Searcher, root uint32) {
	p.distances = huge.Extend(p.distances, s.step.Bound)
	for row := range p.distances {
		p.distances[row] = math.Inf(1)
	}
	p.distances[root] = 0
	p.queue.Push(minheap.Entry{Vertex: root})
	arcs := &s.in.List
	for len(p.queue) > 0 {
		nearest := p.queue.Pop()
		if nearest.Distance > p.distances[nearest.Vertex] {
			continue
		}
		first := int(arcs.Spans[nearest.Vertex].Start)
		for i, row := range arcs.EndsOf(nearest.Vertex) {
			d := nearest.Distance + kernel.Units(arcs.Weight(first+i), s.step.Scale)
			if d < p.distances[row] {
				p.distances[row] = d
				p.queue.Push(minheap.Entry{Vertex: row, Distance: d})
			}
		}
	}
}
