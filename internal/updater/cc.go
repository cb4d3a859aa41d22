package updater

import (
	"github.com/tidegraph/tidegraph/algorithms/cc"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
)

var componentsFile = results.File{Name: "components.csv", Header: []string{"vertex", "component"}}

const ccMethod = "levels"

type components struct {
	*cc.Components
	g    *graph.Graph
	last cc.Stats
}

func newComponents(g *graph.Graph, spec Spec, threads int) Updater {
	options := cc.Options{Threads: threads, Strategy: spec.Strategy, Threshold: spec.Threshold}
	return &components{cc.New(g, options), g, cc.Stats{Recomputed: true}}
}

func (c *components) Apply(delta graph.Delta) { c.last = c.Components.Apply(delta) }

func (c *components) Record(line *results.Updaters, seconds float64) {
	line.CC = &results.Components{Effort: effort(ccMethod, seconds, c.last.Recomputed), Components: c.Count()}
	// A recomputation does not classify every deletion.
	if !c.last.Recomputed {
		line.CC.CountDeletions(c.last.Deletions, c.last.Unsafe)
	}
}

// Table names each component by its first member, since labels depend on past batches.
func (c *components) Table(string) results.Table {
	vertices, names := make([]graph.Vertex, 0, c.g.NumVertices()), make([]graph.Vertex, 0, c.g.NumVertices())
	first := make(map[graph.Vertex]graph.Vertex, c.Count())
	for v := range graph.Vertex(c.g.Bound()) {
		if !c.g.Has(v) {
			continue
		}
		label := c.Label(v)
		name, seen := first[label]
		if !seen {
			name, first[label] = v, v
		}
		vertices, names = append(vertices, v), append(names, name)
	}
	return results.Table{{Vertices: vertices}, {Vertices: names}}
}

func (c *components) Describe(v graph.Vertex, facts *results.Facts) {
	first := graph.Vertex(0)
	for label := c.Label(v); c.Label(first) != label; {
		first++
	}
	facts.CC = &results.ComponentFacts{Component: results.Named{ID: first}}
}
