package updater

import (
	"slices"

	"github.com/tidegraph/tidegraph/algorithms/bcc"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
)

var (
	blocksFile      = results.File{Name: "blocks.csv", Header: []string{"source", "target", "block"}}
	cutVerticesFile = results.File{Name: "cut_vertices.csv", Header: []string{"vertex"}}
	bridgesFile     = results.File{Name: "bridges.csv", Header: []string{"source", "target"}}
)

const bccMethod = "search"

type blocks struct {
	*bcc.Blocks
	g          *graph.Graph
	recomputed bool
}

func newBlocks(g *graph.Graph, spec Spec, threads int) Updater {
	return &blocks{bcc.New(g, bcc.Options{Threads: threads, Strategy: spec.Strategy}), g, true}
}

func (b *blocks) Apply(delta graph.Delta) { b.recomputed = b.Blocks.Apply(delta).Recomputed }

func (b *blocks) Record(line *results.Updaters, seconds float64) {
	line.BCC = &results.Blocks{
		Effort: effort(bccMethod, seconds, b.recomputed), Blocks: b.NumBlocks(), CutVertices: b.NumCutVertices(), Bridges: b.NumBridges(),
	}
}

func (b *blocks) Table(file string) results.Table {
	switch file {
	case cutVerticesFile.Name:
		cuts := make([]graph.Vertex, 0, b.NumCutVertices())
		for v := range graph.Vertex(b.g.Bound()) {
			if b.g.Has(v) && b.IsCutVertex(v) {
				cuts = append(cuts, v)
			}
		}
		return results.Table{{Vertices: cuts}}
	case bridgesFile.Name:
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

func (b *blocks) Describe(v graph.Vertex, facts *results.Facts) {
	facts.BCC = &results.BlockFacts{CutVertex: b.IsCutVertex(v)}
}
