package updater

import (
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/algorithms/sssp"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/shared"
)

const ssspMethod = "buckets"

var pathsFile = results.File{Name: "sssp.csv", Header: []string{"source", "vertex", "distance", "parent"}}

// paths is the shortest-path tree of one source. A name gets its id only when the input
// first uses it, so that asking for a source never changes the order of the vertices.
type paths struct {
	g          *graph.Graph
	name       string // empty for the default source
	source     graph.Vertex
	options    sssp.Options
	tree       *sssp.Tree // nil until the source has an id
	recomputed bool
}

func newPaths(g *graph.Graph, spec Spec, threads int) Updater {
	options := sssp.Options{Threads: threads, Strategy: spec.Strategy, Asynchrony: spec.Asynchrony, SubBatch: spec.SubBatch}
	return &paths{g: g, name: spec.Source, source: graph.NoVertex, options: options, recomputed: true}
}

// locate builds the tree if the source has just got an id.
func (p *paths) locate(sources Sources) {
	if p.tree != nil {
		return
	}
	if p.name == "" {
		p.source = Hub(p.g)
	} else if id, ok := sources[p.name]; ok {
		p.source = id
	}
	if p.source != graph.NoVertex {
		p.tree, p.recomputed = sssp.New(p.g, p.source, p.options), true
	}
}

func (p *paths) Apply(delta graph.Delta) {
	if p.tree != nil {
		p.recomputed = p.tree.Apply(delta).Recomputed
	} else {
		p.recomputed = p.options.Strategy == shared.Recompute
	}
}

func (p *paths) Record(line *results.Updaters, seconds float64) {
	entry := results.Paths{Effort: effort(ssspMethod, seconds, p.recomputed), Source: p.name, Vertex: p.source}
	if p.tree != nil {
		entry.Reached, entry.Farness = p.tree.Reached(), p.tree.Farness()
	}
	line.SSSP = append(line.SSSP, entry)
}

func (p *paths) Table(string) results.Table {
	if p.tree == nil || !p.g.Has(p.source) {
		return make(results.Table, len(pathsFile.Header))
	}
	rows := p.tree.Reached() + 1
	vertices, distances, parents := make([]graph.Vertex, 0, rows), make([]float64, 0, rows), make([]graph.Vertex, 0, rows)
	for v := range graph.Vertex(p.g.Bound()) {
		if d := p.tree.Distance(v); !math.IsInf(d, 1) {
			vertices, distances, parents = append(vertices, v), append(distances, d), append(parents, p.tree.Parent(v))
		}
	}
	sources := slices.Repeat([]graph.Vertex{p.source}, len(vertices))
	return results.Table{{Vertices: sources}, {Vertices: vertices}, {Numbers: distances}, {Vertices: parents}}
}

func (p *paths) Describe(v graph.Vertex, facts *results.Facts) {
	tree := results.PathFacts{Source: results.Named{ID: p.source, Name: &p.name}, Parent: results.Named{ID: graph.NoVertex}}
	if p.tree != nil && !math.IsInf(p.tree.Distance(v), 1) {
		tree.Distance, tree.Parent.ID = new(p.tree.Distance(v)), p.tree.Parent(v)
	}
	facts.SSSP = append(facts.SSSP, tree)
}

func (p *paths) Verify() error {
	if p.tree == nil {
		return nil
	}
	return p.tree.Verify()
}

// Hub returns the first vertex of highest degree, counting arcs both ways, or NoVertex if g is empty.
func Hub(g *graph.Graph) graph.Vertex {
	hub, most := graph.NoVertex, -1
	for v := range graph.Vertex(g.Bound()) {
		if !g.Has(v) {
			continue
		}
		out, _ := g.Out(v)
		in, _ := g.In(v)
		if degree := len(out) + len(in); degree > most {
			hub, most = v, degree
		}
	}
	return hub
}
