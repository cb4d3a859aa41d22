package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/algorithms/mst"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
)

var forestAnalysis = &Analysis{
	Name: "mst", Default: true, Methods: []string{mst.LinkCut.String(), mst.RootedTree.String()}, Negative: true, Memory: perVertex("mst", 152),
	Files:  []results.File{{Name: "mst.csv", Columns: []results.Field{sourceColumn, targetColumn, {Name: "weight"}}}},
	Kind:   updater.Kind{Undirected: true, Build: newForest},
	Totals: []results.Field{{Name: "edges", Type: results.Integer}, {Name: "weight", Label: "Forest weight"}},
	Facts: []results.Field{
		{Name: "tree", Type: results.Vertex}, {Name: "parent", Type: results.Vertex, Optional: true, Label: "Forest parent"}, {Name: "weight", Optional: true},
	},
	Lines: func(reports []Report) []results.Line {
		totals := reports[0].Totals
		return []results.Line{line("Forest", "%s of total weight %.12g", count(totals[0], "edge", ""), totals[1])}
	},
}

type forest struct{ *mst.Forest }

func newForest(g *graph.Graph, spec updater.Spec, _ graph.Vertex, threads int) (updater.Updater, error) {
	options := mst.Options{Threads: threads, Strategy: spec.Strategy}
	for _, method := range []mst.Method{mst.LinkCut, mst.RootedTree} {
		if spec.Method == method.String() {
			options.Method = method
		}
	}
	return &forest{mst.New(g, options)}, nil
}

func (f *forest) Apply(delta graph.Delta) (string, error) {
	stats := f.Forest.Apply(delta)
	return methodThatRan(stats.Method.String(), stats.Recomputed), nil
}

func (f *forest) Totals() updater.Values { return updater.Values{float64(f.NumEdges()), f.Weight()} }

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

// Facts gives the root of a vertex's tree, and its edge towards that.
func (f *forest) Facts(v graph.Vertex) updater.Values {
	parent, weight := f.Parent(v)
	if parent == graph.NoVertex {
		weight = math.NaN()
	}
	return updater.Values{results.ID(f.Tree(v)), results.ID(parent), weight}
}
