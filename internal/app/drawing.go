package app

import (
	"context"
	"io"
	"slices"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/app/page"
	"github.com/tidegraph/tidegraph/internal/app/picture"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
)

// placesOf files a graph's coordinates by name, since batches may give its vertices other ids.
func placesOf(read *format.Result) map[string]picture.Point {
	places := make(map[string]picture.Point, len(read.Positions))
	for v, at := range read.Positions {
		places[read.Names.Name(v)] = complex(at.X, at.Y)
	}
	return places
}

// Drawing shows the surroundings of a vertex, or for an empty name as much of the graph as fits.
func (a *App) Drawing(ctx context.Context, around string) (results.Drawing, error) {
	select {
	case a.drawing <- struct{}{}:
		defer func() { <-a.drawing }()
	case <-ctx.Done():
		return results.Drawing{}, context.Cause(ctx)
	}
	s, err := query(ctx, a, func(view *coordinator.View, scores *scores) (*sketch, error) {
		return a.sketch(ctx, view, scores, around)
	})
	if err != nil {
		return results.Drawing{}, err
	}
	return s.layOut(a.source.places), nil
}

// sketch is a drawing without its places. Those take long to find, so batches do not wait for them.
type sketch struct {
	results.Drawing
	part *picture.Part
}

func choosePart(view *coordinator.View, scores *scores, around string) (*picture.Part, string, error) {
	switch g := view.Graph; {
	case around != "":
		centre, err := vertexOf(view, around)
		if err != nil {
			return nil, "", err
		}
		return picture.Surroundings(g, centre), results.Surroundings, nil
	case picture.Fits(g):
		return picture.Whole(g), results.WholeGraph, nil
	case scores.board != nil:
		var order []graph.Vertex
		for _, ranked := range scores.board.Top(picture.MostLeading) {
			if v, err := vertexOf(view, ranked.Vertex); err == nil { // the scores may be of an earlier version
				order = append(order, v)
			}
		}
		return picture.Leading(g, slices.Values(order)), results.MostCentral, nil
	default:
		var all []graph.Vertex
		for v := range graph.Vertex(g.Bound()) {
			if g.Has(v) {
				all = append(all, v)
			}
		}
		order := closeness.Top(all, func(v graph.Vertex) float64 { return float64(degree(g, v)) }, picture.MostLeading)
		return picture.Leading(g, slices.Values(order)), results.BestConnected, nil
	}
}

// degree counts the arcs that leave a vertex.
func degree(g *graph.Graph, v graph.Vertex) int {
	heads, _ := g.Out(v)
	return len(heads)
}

func (a *App) sketch(ctx context.Context, view *coordinator.View, scores *scores, around string) (*sketch, error) {
	part, kind, err := choosePart(view, scores, around)
	if err != nil {
		return nil, err
	}
	s, n := &sketch{part: part}, len(part.Vertices)
	s.Drawing = results.Drawing{
		Stamp: scores.Stamp, Part: kind, Vertices: view.Graph.NumVertices(), Directed: view.Graph.Directed(),
		Names: make([]string, n), X: make([]float32, n), Y: make([]float32, n), Degrees: make([]int, n), Edges: make([][2]int, len(part.Edges)),
	}
	for i, v := range part.Vertices {
		s.Names[i], s.Degrees[i] = view.Names.Name(v), degree(view.Graph, v)
		if scores.board != nil {
			score := scores.board.Score(s.Names[i])
			s.Closeness, s.Errors = append(s.Closeness, score.Closeness), append(s.Errors, float32(score.Error))
		}
	}
	for i, e := range part.Edges {
		s.Edges[i] = [2]int{e.A, e.B}
	}
	cuts, err := a.table(ctx, view, analysis.CutVerticesFile)
	if err != nil || cuts == nil {
		return s, err
	}
	bridges, err := a.table(ctx, view, analysis.BridgesFile)
	if err == nil {
		s.mark(cuts, bridges)
	}
	return s, err
}

// table returns the rows of a file that one updater writes, or nil if its analysis is not selected.
func (a *App) table(ctx context.Context, view *coordinator.View, file results.File) (results.Table, error) {
	sheet, err := a.sheet(ctx, view, nil, file)
	if err != nil || len(sheet.Tables) == 0 {
		return nil, err
	}
	return sheet.Tables[0], nil
}

func (s *sketch) mark(cuts, bridges results.Table) {
	s.CutVertices, s.Bridges = []int{}, []int{}
	for _, v := range cuts[0].Vertices {
		if i, drawn := s.part.Index(v); drawn {
			s.CutVertices = append(s.CutVertices, i)
		}
	}
	isBridge := map[[2]int]bool{}
	for row, u := range bridges[0].Vertices {
		i, hasSource := s.part.Index(u)
		if j, hasTarget := s.part.Index(bridges[1].Vertices[row]); hasSource && hasTarget {
			isBridge[[2]int{min(i, j), max(i, j)}] = true
		}
	}
	for i, e := range s.Edges {
		if isBridge[e] {
			s.Bridges = append(s.Bridges, i)
		}
	}
}

func (s *sketch) layOut(places map[string]picture.Point) results.Drawing {
	given := map[int]picture.Point{}
	for i, name := range s.Names {
		if at, ok := places[name]; ok {
			given[i] = at
		}
	}
	var points []picture.Point
	points, s.FromFile = s.part.Layout(given)
	for i, at := range points {
		s.X[i], s.Y[i] = float32(real(at)), float32(imag(at))
	}
	return s.Drawing
}

func (a *App) writeReport(ctx context.Context, view *coordinator.View, scores *scores, summary *results.Summary) error {
	const ranks = 20
	around := a.config.Output.Around
	if _, err := vertexOf(view, around); err != nil && around != "" {
		a.config.noticef("--around does nothing, since %v", err)
		around = ""
	}
	s, err := a.sketch(ctx, view, scores, around)
	if err != nil {
		return err
	}
	report := results.Report{Summary: summary, Drawing: s.layOut(a.source.places), Timeline: a.recorder.overview(), Captions: a.config.Selection.Captions()}
	if scores.board != nil {
		report.Top, report.Distribution = scores.board.Top(ranks), scores.board.Table.Distribution()
	}
	if components, err := a.table(ctx, view, analysis.ComponentsFile); err != nil {
		return err
	} else if components != nil {
		report.Components = results.TallySizes(components[1].Vertices)
	}
	return a.config.Output.Dir.Write(results.ReportFile, func(w io.Writer) error { return page.WriteReport(w, &report) })
}
