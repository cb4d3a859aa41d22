package analysis

import (
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/tidegraph/tidegraph/algorithms/bcc"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
)

// The files of bcc. Drawings mark the rows of the last two.
var (
	blocksFile      = results.File{Name: "blocks.csv", Columns: []results.Field{sourceColumn, targetColumn, {Name: "block", Type: results.Integer}}}
	CutVerticesFile = results.File{Name: "cut_vertices.csv", Columns: []results.Field{vertexColumn}, Marks: "cut_vertex"}
	BridgesFile     = results.File{Name: "bridges.csv", Columns: []results.Field{sourceColumn, targetColumn}}
)

// blockMethods names each bcc.Method.
var blockMethods = []string{bcc.Search: "search", bcc.Cycles: "cycles"}

var blocksAnalysis = &Analysis{
	Name: "bcc", Default: true, Methods: blockMethods[bcc.Search:], Negative: true, Memory: perVertex("bcc", 38),
	Files: []results.File{blocksFile, CutVerticesFile, BridgesFile},
	Kind:  updater.Kind{Undirected: true, Build: newBlocks},
	Totals: []results.Field{
		{Name: "blocks", Type: results.Integer}, {Name: "cut_vertices", Type: results.Integer, Label: "Cut vertices"}, {Name: "bridges", Type: results.Integer, Label: "Bridges"},
	},
	Facts: []results.Field{{Name: "cut_vertex", Type: results.Boolean, Label: "Cut vertex"}},
	Changes: []List{
		{"new_bridges", []string{"source", "target"}}, {"lost_bridges", []string{"source", "target"}},
		{"new_cut_vertices", []string{"vertex"}}, {"lost_cut_vertices", []string{"vertex"}},
	},
	Lines: func(reports []Report) []results.Line {
		totals := reports[0].Totals
		return []results.Line{line("Blocks", "%s, with %s and %s", humanize.Comma(int64(totals[0])), count(totals[1], "cut vertex", "cut vertices"), count(totals[2], "bridge", ""))}
	},
}

type blocks struct {
	*bcc.Blocks
	g    *graph.Graph
	cuts *cuts // nil unless watched
}

func newBlocks(g *graph.Graph, spec updater.Spec, _ graph.Vertex, threads int) (updater.Updater, error) {
	method := bcc.Method(max(slices.Index(blockMethods, spec.Method), 0))
	b := &blocks{Blocks: bcc.New(g, bcc.Options{Threads: threads, Strategy: spec.Strategy, Method: method}), g: g}
	if spec.Watched {
		b.cuts = &cuts{}
		b.compare(graph.Delta{}, true)
	}
	return b, nil
}

func (b *blocks) Apply(delta graph.Delta) (string, error) {
	stats := b.Blocks.Apply(delta)
	if b.cuts != nil {
		b.compare(delta, stats.Recomputed)
	}
	return methodThatRan(blockMethods[stats.Method], stats.Recomputed), nil
}

func (b *blocks) Totals() updater.Values {
	return updater.Values{float64(b.NumBlocks()), float64(b.NumCutVertices()), float64(b.NumBridges())}
}

func (b *blocks) Table(file string) results.Table {
	switch file {
	case CutVerticesFile.Name:
		found := make([]graph.Vertex, 0, b.NumCutVertices())
		for v := range graph.Vertex(b.g.Bound()) {
			if b.g.Has(v) && b.IsCutVertex(v) {
				found = append(found, v)
			}
		}
		return results.Table{{Vertices: found}}
	case BridgesFile.Name:
		sources, targets := b.sortedEdges(b.NumBridges(), b.IsBridge)
		return results.Table{{Vertices: sources}, {Vertices: targets}}
	default:
		return b.blockTable()
	}
}

// blockTable numbers the blocks in the order of their first rows, since labels depend on past batches.
func (b *blocks) blockTable() results.Table {
	sources, targets := b.sortedEdges(b.g.NumEdges(), func(_, _ graph.Vertex) bool { return true })
	names, numbers := make([]float64, len(sources)), make(map[uint32]float64, b.NumBlocks())
	for i, u := range sources {
		label := b.Block(u, targets[i])
		number, seen := numbers[label]
		if !seen {
			number = float64(len(numbers))
			numbers[label] = number
		}
		names[i] = number
	}
	return results.Table{{Vertices: sources}, {Vertices: targets}, {Numbers: names}}
}

// sortedEdges lists the count edges that keep accepts, each with its earlier end first.
func (b *blocks) sortedEdges(count int, keep func(u, v graph.Vertex) bool) (sources, targets []graph.Vertex) {
	sources, targets = make([]graph.Vertex, 0, count), make([]graph.Vertex, 0, count)
	for u := range graph.Vertex(b.g.Bound()) {
		neighbours, _ := b.g.Out(u)
		first := len(targets)
		for _, v := range neighbours {
			if u < v && keep(u, v) {
				sources, targets = append(sources, u), append(targets, v)
			}
		}
		slices.Sort(targets[first:])
	}
	return sources, targets
}

func (b *blocks) Facts(v graph.Vertex) updater.Values { return updater.Values{truth(b.IsCutVertex(v))} }
