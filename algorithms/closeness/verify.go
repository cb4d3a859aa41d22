package closeness

import (
	"container/heap"
	"fmt"
	"math"

	"github.com/tidegraph/tidegraph/graph"
)

// tolerance is the relative difference that adding in another order can explain.
const tolerance = 1e-9

// Verify compares got with what Dijkstra finds for v, and describes the first
// difference. Reached must be equal, the rest within one part in 10⁹.
func Verify(g *graph.Graph, v graph.Vertex, direction Direction, got Sums) error {
	want := Dijkstra(g, v, direction)
	switch {
	case got.Reached != want.Reached:
		return fmt.Errorf("reached is %d, but Dijkstra gives %d", got.Reached, want.Reached)
	case !near(got.Farness, want.Farness):
		return fmt.Errorf("farness is %v, but Dijkstra gives %v", got.Farness, want.Farness)
	case !near(got.Harmonic, want.Harmonic):
		return fmt.Errorf("harmonic is %v, but Dijkstra gives %v", got.Harmonic, want.Harmonic)
	case !near(got.Eccentricity, want.Eccentricity):
		return fmt.Errorf("eccentricity is %v, but Dijkstra gives %v", got.Eccentricity, want.Eccentricity)
	}
	return nil
}

func near(got, want float64) bool {
	return got == want || math.Abs(got-want) <= tolerance*min(got, want)
}

// Dijkstra returns the sums of one vertex by the textbook algorithm, in
// O(n + m log m) time. Weights must not be negative.
func Dijkstra(g *graph.Graph, source graph.Vertex, direction Direction) Sums {
	arcs := g.Out
	if direction == In {
		arcs = g.In
	}
	distances := make([]float64, g.Bound())
	for v := range distances {
		distances[v] = math.Inf(1)
	}
	distances[source] = 0

	var sums Sums
	for pending := (&queue{{source, 0}}); pending.Len() > 0; {
		next := heap.Pop(pending).(visit)
		if next.distance > distances[next.vertex] {
			continue
		}
		if next.vertex != source {
			sums.Reached++
			sums.Farness += next.distance
			sums.Eccentricity = next.distance
		}
		if next.distance > 0 {
			sums.Harmonic += 1 / next.distance
		}
		ends, weights := arcs(next.vertex)
		for i, v := range ends {
			if d := next.distance + weights[i]; d < distances[v] {
				distances[v] = d
				heap.Push(pending, visit{v, d})
			}
		}
	}
	return sums
}

type visit struct {
	vertex   graph.Vertex
	distance float64
}

// queue implements heap.Interface, nearest first.
type queue []visit

func (q *queue) Len() int           { return len(*q) }
func (q *queue) Less(i, j int) bool { return (*q)[i].distance < (*q)[j].distance }
func (q *queue) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *queue) Push(x any)         { *q = append(*q, x.(visit)) }

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
