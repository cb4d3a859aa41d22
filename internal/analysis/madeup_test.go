package analysis_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
)

// This file is all that there is of the analysis "watch". A vertex's guard is the first of the given
// guards among its neighbours, and its load is its degree times --scale. Each band counts the loads up to it.

func text(typed string) (string, error) { return typed, nil }

func positive(typed string) (float64, error) {
	x, err := strconv.ParseFloat(typed, 64)
	if err != nil || x <= 0 {
		return 0, fmt.Errorf("must be a number above 0, not %q", typed)
	}
	return x, nil
}

func positives(typed string) (list []float64, _ error) {
	for item := range strings.SplitSeq(typed, ",") {
		x, err := positive(item)
		if err != nil {
			return nil, err
		}
		list = append(list, x)
	}
	return list, nil
}

func words(path string) ([]string, error) {
	content, err := os.ReadFile(path)
	return strings.Fields(string(content)), err
}

var (
	bands     = analysis.NewOption(analysis.Flag{Name: "bands", Usage: "`LIST` of the loads that watch counts up to", Stored: true}, positives)
	scale     = analysis.NewOption(analysis.Flag{Name: "scale", Usage: "watch multiplies degrees by `X`", Default: "1.5"}, positive)
	skip      = analysis.NewOption(analysis.Flag{Name: "skip", Usage: "watch leaves the `COLUMN` empty"}, text)
	negate    = analysis.NewOption(analysis.Flag{Name: "negate", Usage: "watch changes the sign of loads", Switch: true}, strconv.ParseBool)
	guard     = analysis.NewOption(analysis.Flag{Name: "guard", Usage: "`V` is a guard", Repeatable: true, Vertices: true, Stored: true}, text)
	guardFile = analysis.NewOption(analysis.Flag{Name: "guards", Usage: "`FILE` lists guards", Vertices: true, Stored: true, Read: words}, text)
	leastLoad = analysis.NewOption(analysis.Flag{Name: "least", Usage: "The least load.", Default: "1"}, positive)

	watchFacts = []results.Field{
		{Name: "guard", Type: results.Vertex, Optional: true, Label: "Guard"}, {Name: "load", Optional: true}, {Name: "guarded", Type: results.Boolean},
	}
	watchFile = results.File{Name: "watch.csv", Columns: append([]results.Field{{Name: "vertex", Type: results.Vertex}}, watchFacts...)}
	bandsFile = results.File{Name: "bands.csv", Columns: []results.Field{{Name: "band"}, {Name: "vertices", Type: results.Integer}}}
	loadRows  = []results.Field{watchFile.Columns[0], watchFile.Columns[2]}
)

var watchAnalysis = &analysis.Analysis{
	Name:  "watch",
	Flags: []analysis.Flag{bands.Flag, scale.Flag, skip.Flag, negate.Flag, guard.Flag, guardFile.Flag},
	Check: func(options updater.Options) error {
		if len(guards(options)) == 0 {
			return errors.New("watch needs --guard or --guards")
		}
		return nil
	},
	Files:  []results.File{watchFile, bandsFile},
	Totals: []results.Field{{Name: "guards", Type: results.Integer, Label: "Guards"}},
	Facts:  watchFacts,
	Routes: []analysis.Route{{
		Path: "/api/loads", Summary: "The vertices with a high load.", Key: "loaded",
		Parameters: []analysis.Flag{leastLoad.Flag}, Rows: [][]results.Field{loadRows}, Answer: highLoads,
	}},
	Kind: updater.Kind{Undirected: true, Build: func(g *graph.Graph, spec updater.Spec, _ graph.Vertex, _ int) (updater.Updater, error) {
		return &watch{g, spec}, nil
	}},
}

func guards(options updater.Options) []string {
	return slices.Concat(guard.Values(options), guardFile.Values(options))
}

func highLoads(parameters updater.Options, read func(results.File) (*results.Sheet, error)) (*results.Sheet, error) {
	all, err := read(watchFile)
	if err != nil {
		return nil, err
	}
	high := make(results.Table, len(loadRows))
	for row, load := range all.Tables[0][2].Numbers {
		if load >= leastLoad.Value(parameters) {
			high[0].Vertices = append(high[0].Vertices, all.Tables[0][0].Vertices[row])
			high[1].Numbers = append(high[1].Numbers, load)
		}
	}
	return &results.Sheet{File: results.File{Columns: loadRows}, Tables: []results.Table{high}, VertexName: all.VertexName}, nil
}

// watch reads each result off the graph, so it has nothing to update or to verify.
type watch struct {
	g    *graph.Graph
	spec updater.Spec
}

func (*watch) Apply(graph.Delta) (string, error) { return "", nil }
func (*watch) Verify() error                     { return nil }

func (w *watch) present() (vertices []graph.Vertex) {
	for _, name := range guards(w.spec.Options) {
		if v, named := w.spec.IDs[name]; named && w.g.Has(v) {
			vertices = append(vertices, v)
		}
	}
	return vertices
}

func (w *watch) Totals() updater.Values { return updater.Values{float64(len(w.present()))} }

func (w *watch) guardOf(v graph.Vertex) graph.Vertex {
	neighbours, _ := w.g.Out(v)
	for _, guard := range w.present() {
		if slices.Contains(neighbours, guard) {
			return guard
		}
	}
	return graph.NoVertex
}

func (w *watch) Facts(v graph.Vertex) updater.Values {
	neighbours, _ := w.g.Out(v)
	load := float64(len(neighbours)) * scale.Value(w.spec.Options)
	if negate.Value(w.spec.Options) {
		load = -load
	}
	if skip.Value(w.spec.Options) == "load" {
		load = math.NaN()
	}
	return updater.Values{results.ID(w.guardOf(v)), load, float64(cmp.Compare(graph.NoVertex, w.guardOf(v)))}
}

func (w *watch) Table(file string) results.Table {
	table := make(results.Table, len(watchFile.Columns))
	for v := range graph.Vertex(w.g.Bound()) {
		if w.g.Has(v) {
			facts := w.Facts(v)
			table[0].Vertices = append(table[0].Vertices, v)
			table[1].Vertices = append(table[1].Vertices, w.guardOf(v))
			table[2].Numbers = append(table[2].Numbers, facts[1])
			table[3].Numbers = append(table[3].Numbers, facts[2])
		}
	}
	if file == watchFile.Name {
		return table
	}
	limits := bands.Value(w.spec.Options)
	counts := make([]float64, len(limits))
	for i, limit := range limits {
		for _, load := range table[2].Numbers {
			if load <= limit {
				counts[i]++
			}
		}
	}
	return results.Table{{Numbers: limits}, {Numbers: counts}}
}
