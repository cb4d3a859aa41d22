package sssp

import (
	"fmt"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// Verify checks serially that tight tree edges lead from the source to every
// reached vertex, that no arc offers a shorter path, and that the count and the farness agree.
func (t *Tree) Verify() error {
	var order []graph.Vertex
	if t.g.Has(t.source) {
		if t.Distance(t.source) != 0 || t.Parent(t.source) != graph.NoVertex {
			return fmt.Errorf("source %d is not the root", t.source)
		}
		order = append(order, t.source)
	}
	for next := 0; next < len(order); next++ {
		u := order[next]
		ends, weights := t.g.Out(u)
		for i, v := range ends {
			if d := t.Distance(u) + weights[i]; d < t.Distance(v) {
				return fmt.Errorf("the arc from %d shortens the path to %d", u, v)
			} else if d == t.Distance(v) && t.Parent(v) == u {
				order = append(order, v)
			}
		}
	}
	finite, farness := 0, shared.Sum{}
	for v := range t.distance {
		if d := t.Distance(graph.Vertex(v)); d < inf {
			finite++
			farness.Add(d)
		}
	}
	if finite != len(order) || finite != t.finite {
		return fmt.Errorf("%d vertices have a distance, %d are in the tree and %d are counted", finite, len(order), t.finite)
	}
	if t.Farness() != farness.Value() {
		return fmt.Errorf("the farness is %v, but the distances add up to %v", t.Farness(), farness.Value())
	}
	return nil
}
