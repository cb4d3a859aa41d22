package updater

import (
	"cmp"
	"slices"

	"github.com/tidegraph/tidegraph/algorithms/mst"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
)

var forestFile = results.File{Name: "mst.csv", Header: []string{"source", "target", "weight"}}

const mstMethod = "link-cut"

type forest struct {
	*mst.Forest
	recomputed bool
}

func newForest(g *graph.Graph, spec Spec, threads int) Updater {
	return &forest{mst.New(g, mst.Options{Threads: threads, Strategy: spec.Strategy}), true}
}

func (f *forest) Apply(delta graph.Delta) { f.recomputed = f.Forest.Apply(delta).Recomputed }

func (f *forest) Record(line *results.Updaters, seconds float64) {
	line.MST = &results.Forest{Effort: effort(mstMethod, seconds, f.recomputed), Edges: f.NumEdges(), Weight: f.Weight()}
}

// Table puts the earlier end first and sorts, since roots depend on past batches.
func (f *forest) Table(string) results.Table {
	edges := make([]graph.Edge, 0, f.NumEdges())
	for e := range f.Edges() {
		edges = append(edges, graph.Edge{From: min(e.From, e.To), To: max(e.From, e.To), Weight: e.Weight})
	}
	slices.SortFunc(edges, func(a, b graph.Edge) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) })
	sources, targets, weights := make([]graph.Vertex, len(edges)), make([]graph.Vertex, len(edges)), make([]float64, len(edges))
	for i, e := range edges {
		sources[i], targets[i], weights[i] = e.From, e.To, e.Weight
	}
	return results.Table{{Vertices: sources}, {Vertices: targets}, {Numbers: weights}}
}

func (f *forest) Describe(v graph.Vertex, facts *results.Facts) {
	parent, weight := f.Parent(v)
	if facts.MST = (&results.ForestFacts{Tree: results.Named{ID: f.Tree(v)}, Parent: results.Named{ID: parent}}); parent != graph.NoVertex {
		facts.MST.Weight = &weight
	}
}
