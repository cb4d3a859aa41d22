package cc

import (
	"fmt"

	"github.com/tidegraph/tidegraph/graph"
)

// Verify checks Count and every Label against a serial union-find over the
// graph's edges, and describes the first difference.
func (c *Components) Verify() error {
	ids := len(c.records) / c.stride
	if c.forest != nil {
		ids = len(c.forest.root)
	}
	if ids != c.g.Bound() {
		return fmt.Errorf("cc: %d ids are known, but the graph has %d", ids, c.g.Bound())
	}
	parent := make([]graph.Vertex, c.g.Bound())
	for v := range graph.Vertex(len(parent)) {
		parent[v] = v
		if c.forest == nil && (c.record(v).tag() != absent) != c.g.Has(v) {
			return fmt.Errorf("cc: the graph and the components disagree on whether vertex %d exists", v)
		}
	}
	find := func(v graph.Vertex) graph.Vertex {
		for parent[v] != v {
			parent[v] = parent[parent[v]]
			v = parent[v]
		}
		return v
	}
	count := c.g.NumVertices()
	for e := range c.g.Edges() {
		if a, b := c.Label(e.From), c.Label(e.To); a != b {
			return fmt.Errorf("cc: vertices %d and %d share an edge, but have the labels %d and %d", e.From, e.To, a, b)
		}
		if a, b := find(e.From), find(e.To); a != b {
			parent[max(a, b)] = min(a, b)
			count--
		}
	}
	for v := range graph.Vertex(len(parent)) {
		if label := c.Label(v); c.g.Has(v) && (!c.g.Has(label) || find(label) != find(v)) {
			return fmt.Errorf("cc: vertex %d has the label %d, which is not in its component", v, label)
		}
	}
	if c.Count() != count {
		return fmt.Errorf("cc: the count is %d, but the graph has %d components", c.Count(), count)
	}
	return nil
}
