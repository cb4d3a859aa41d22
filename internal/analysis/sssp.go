package analysis

import (
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/algorithms/sssp"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
)

var (
	ssspAsynchrony = NewOption(Flag{Name: "sssp-asynchrony", Usage: "sssp follows a change for `N` extra levels before its threads meet"}, wholeNumber(0, math.MaxInt))
	ssspSubBatch   = NewOption(Flag{Name: "sssp-sub-batch", Usage: "sssp repairs after every `N` changes of a batch (default: once for the batch)"}, wholeNumber(0, math.MaxInt))
)

const ssspBuckets, ssspOpenCL = "buckets", "opencl"

var parentField = results.Field{Name: "parent", Type: results.Vertex, Optional: true}

var pathsAnalysis = &Analysis{
	Name: "sssp", Default: true, Methods: []string{ssspBuckets, ssspOpenCL}, Memory: perVertex("sssp", 64),
	Flags:  []Flag{ssspAsynchrony.Flag, ssspSubBatch.Flag},
	Files:  []results.File{{Name: "sssp.csv", Columns: []results.Field{sourceColumn, vertexColumn, {Name: "distance"}, parentField}}},
	Kind:   updater.Kind{Rooted: true, Build: newPaths},
	Totals: []results.Field{{Name: "reached", Type: results.Integer}, {Name: "farness"}},
	Facts:  []results.Field{{Name: "distance", Optional: true, Label: "From"}, parentField},
	Lines: func(reports []Report) (lines []results.Line) {
		const shown = 10
		for _, r := range reports[:min(len(reports), shown)] {
			lines = append(lines, line("", "%s reaches %s at total distance %.12g", r.Source, count(r.Totals[0], "vertex", "vertices"), r.Totals[1]))
		}
		if lines[0].Label = "Paths"; len(reports) > shown {
			lines = append(lines, line("", "and %s; --json lists all", results.Count(len(reports)-shown, "more source", "")))
		}
		return lines
	},
}

// pathTree is the shortest-path tree of one source, wherever it is kept. Apply and Verify are those of updater.Updater.
type pathTree interface {
	Apply(delta graph.Delta) (method string, err error)
	Distance(v graph.Vertex) float64
	Parent(v graph.Vertex) graph.Vertex
	Reached() int
	Farness() float64
	Verify() error
}

// cpuTree is a tree in the worker's own memory.
type cpuTree struct{ *sssp.Tree }

func (t cpuTree) Apply(delta graph.Delta) (string, error) {
	return methodThatRan(ssspBuckets, t.Tree.Apply(delta).Recomputed), nil
}

// paths is the updater of one source.
type paths struct {
	pathTree
	g      *graph.Graph
	source graph.Vertex
}

func newPaths(g *graph.Graph, spec updater.Spec, source graph.Vertex, threads int) (updater.Updater, error) {
	if spec.Method == ssspOpenCL {
		tree, err := newDeviceTree(g, source)
		if err != nil {
			return nil, err
		}
		return &paths{tree, g, source}, nil
	}
	options := sssp.Options{Threads: threads, Strategy: spec.Strategy, Asynchrony: ssspAsynchrony.Value(spec.Options), SubBatch: ssspSubBatch.Value(spec.Options)}
	return &paths{cpuTree{sssp.New(g, source, options)}, g, source}, nil
}

func (p *paths) Totals() updater.Values { return updater.Values{float64(p.Reached()), p.Farness()} }

func (p *paths) Table(string) results.Table {
	if !p.g.Has(p.source) {
		return nil
	}
	rows := p.Reached() + 1
	vertices, distances, parents := make([]graph.Vertex, 0, rows), make([]float64, 0, rows), make([]graph.Vertex, 0, rows)
	for v := range graph.Vertex(p.g.Bound()) {
		if d := p.Distance(v); !math.IsInf(d, 1) {
			vertices, distances, parents = append(vertices, v), append(distances, d), append(parents, p.Parent(v))
		}
	}
	sources := slices.Repeat([]graph.Vertex{p.source}, len(vertices))
	return results.Table{{Vertices: sources}, {Vertices: vertices}, {Numbers: distances}, {Vertices: parents}}
}

func (p *paths) Facts(v graph.Vertex) updater.Values {
	if math.IsInf(p.Distance(v), 1) {
		return nil
	}
	return updater.Values{p.Distance(v), results.ID(p.Parent(v))}
}
