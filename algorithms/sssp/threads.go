package sssp

import (
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

const (
	// A thread takes so many edges or vertices at a time.
	edgeGrain, vertexGrain = 1024, 256
	// groupSize is how many vertices have their arcs fetched together; at most 64.
	groupSize = 32
)

// thread holds what one goroutine of a parallel loop produces. The caller of the loop collects it.
type thread struct {
	number int
	// offers are to be queued, and candidates, followed and suspects are scratch space of a scan.
	offers, candidates, followed []offer
	suspects                     []suspect
	found                        []graph.Vertex
	change                       totals
	// arcs counts those of the vertices that a loop has visited.
	arcs int
	// fresh and repeated weigh the scans of a round that were a vertex's first, and the others.
	fresh, repeated int

	group  [groupSize]adjacent
	warmth uint64 // keeps the compiler from dropping loads
}

// adjacent is a vertex with its arcs in one direction.
type adjacent struct {
	offer
	parent  graph.Vertex
	ends    []graph.Vertex
	weights []float64
}

// each covers 0 to n-1 with calls to body, in parallel if that is worth waking threads, and returns those that it used.
func (t *Tree) each(n, grain int, body func(own *thread, lo, hi int)) []thread {
	used := min(len(t.threads), n/grain)
	if used <= 1 {
		body(&t.threads[0], 0, n)
		return t.threads[:1]
	}
	for i := range used {
		t.threads[i].number = i
	}
	shared.For(used, n, grain, func(number, lo, hi int) { body(&t.threads[number], lo, hi) })
	return t.threads[:used]
}

// fetch returns the arcs of the first vertices, as many as make a group.
func (own *thread) fetch(vertices []graph.Vertex, arcsOf func(graph.Vertex) ([]graph.Vertex, []float64)) []adjacent {
	group := own.group[:min(len(vertices), groupSize)]
	for i := range group {
		a := &group[i]
		a.vertex = vertices[i]
		a.ends, a.weights = arcsOf(a.vertex)
	}
	return group
}

// warm loads the arcs of a group. These loads do not depend on one another, so their cache misses
// overlap, as those of the real work cannot. The processor foresees the rest of a long list.
func (own *thread) warm(group []adjacent) {
	var ends graph.Vertex
	var weights float64
	for i := range group {
		a := &group[i]
		if last := len(a.ends) - 1; last >= 0 {
			ends += a.ends[0] + a.ends[last/2] + a.ends[last]
			weights += a.weights[0] + a.weights[last/4] + a.weights[last/2] + a.weights[last-last/4] + a.weights[last]
		}
	}
	own.warmth += uint64(ends) + uint64(weights)
}

// warmEnds does the same for the distances at the other ends of the arcs.
func (own *thread) warmEnds(group []adjacent, distance []key) {
	var sum key
	for i := range group {
		for _, v := range group[i].ends {
			sum += atomic.LoadUint64(&distance[v])
		}
	}
	own.warmth += sum
}

// gather moves what the threads have found to the end of list.
func gather(list []graph.Vertex, threads []thread) []graph.Vertex {
	for i := range threads {
		own := &threads[i]
		list, own.found = append(list, own.found...), own.found[:0]
	}
	return list
}
