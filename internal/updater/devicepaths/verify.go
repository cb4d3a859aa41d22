//go:build opencl

package devicepaths

import (
	"fmt"

	"github.com/tidegraph/tidegraph/algorithms/sssp"
	"github.com/tidegraph/tidegraph/graph"
)

// Verify checks that the host's labels are the device's, that the distances and totals are those that one
// thread of the CPU computes, and that the parents form a tree of shortest paths. No other call may run meanwhile.
func (t *Tree) Verify() error {
	distances, parents := make([]float64, len(t.distances)), make([]graph.Vertex, len(t.parents))
	t.distance.Read(distances)
	if t.parent.Read(parents); t.q.Err() != nil {
		return t.q.Err()
	}
	want := sssp.New(t.g, t.source, sssp.Options{Threads: 1})
	for v := range graph.Vertex(t.g.Bound()) {
		switch d := t.Distance(v); {
		case d != want.Distance(v):
			return fmt.Errorf("vertex %d is at %v on the device, and at %v on the CPU", v, d, want.Distance(v))
		case int(v) < len(distances) && (distances[v] != d || parents[v] != t.Parent(v)):
			return fmt.Errorf("the host has missed a change to vertex %d", v)
		case (d == inf || v == t.source) && t.Parent(v) != graph.NoVertex:
			return fmt.Errorf("vertex %d should have no parent", v)
		}
	}
	if t.Reached() != want.Reached() || t.Farness() != want.Farness() {
		return fmt.Errorf("the device reaches %d vertices at a total of %v, and the CPU %d at %v", t.Reached(), t.Farness(), want.Reached(), want.Farness())
	}
	if below := t.descendants(); below != t.Reached() {
		return fmt.Errorf("%d vertices are reached, but the parents give shortest paths to %d", t.Reached(), below)
	}
	return nil
}

// descendants counts the vertices to which tree arcs lead from the source, each giving its head's distance.
func (t *Tree) descendants() int {
	if !t.g.Has(t.source) {
		return 0
	}
	order := []graph.Vertex{t.source}
	for next := 0; next < len(order); next++ {
		u := order[next]
		heads, weights := t.g.Out(u)
		for i, v := range heads {
			if t.Parent(v) == u && t.Distance(u)+weights[i] == t.Distance(v) {
				order = append(order, v)
			}
		}
	}
	return len(order) - 1
}
