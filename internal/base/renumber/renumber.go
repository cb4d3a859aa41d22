// Package renumber reclaims the ids and names of vertices that have left a graph.
package renumber

import (
	"github.com/tidegraph/tidegraph/graph"
)

// leastAbsent spares a small graph a renumbering for every few removals. The suite service shows its effect.
const leastAbsent = 1024

// Due reports whether more ids are absent than present. Each renumbering is then paid for by as many removals
// as there are vertices. It depends on the graph alone, so replaying a log renumbers where the first run did.
func Due(g *graph.Graph, kept []string) bool {
	return g.Bound()-g.NumVertices() > max(g.NumVertices(), leastAbsent)+len(kept)
}

// Compact returns a graph and names without the ids that are no vertices, but for those of the kept names.
// The others keep their order. It changes neither argument.
func Compact(g *graph.Graph, names *graph.Names, kept []string) (*graph.Graph, *graph.Names) {
	keep := map[graph.Vertex]bool{}
	for _, name := range kept {
		if v, ok := names.Lookup(name); ok {
			keep[v] = true
		}
	}
	ids, fewer := make([]graph.Vertex, g.Bound()), graph.NewNames()
	for v := range graph.Vertex(g.Bound()) {
		if ids[v] = graph.NoVertex; g.Has(v) || keep[v] {
			ids[v] = fewer.Intern(names.Name(v))
		}
	}
	edges := make([]graph.Edge, 0, g.NumEdges())
	for e := range g.Edges() {
		edges = append(edges, graph.Edge{From: ids[e.From], To: ids[e.To], Weight: e.Weight})
	}
	var absent []graph.Change
	for v := range graph.Vertex(g.Bound()) {
		if !g.Has(v) && ids[v] != graph.NoVertex {
			absent = append(absent, graph.Change{Op: graph.RemoveVertex, From: ids[v]})
		}
	}
	other, _ := graph.New(fewer.Len(), g.Directed(), edges)
	other.Apply(absent, 1)
	return other, fewer
}
