// Package updater gives the shared-memory algorithms one interface, and hosts any number of them
// on one copy of a graph. It knows none of them: package analysis says what their numbers mean.
package updater

import (
	"fmt"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/shared"
)

// Updater keeps one analysis of a graph current. It only reads the graph.
type Updater interface {
	// Apply follows the batch that the graph has just taken, and names its method, which is results.Restart if it
	// started over. Only an updater on a device can fail, and it is then of no further use.
	Apply(delta graph.Delta) (method string, err error)
	// Totals describes the current version, in constant time.
	Totals() Values
	// Facts describes a vertex.
	Facts(v graph.Vertex) Values
	// Table returns the updater's rows of one of its analysis' files, in an order that depends on the graph alone.
	Table(file string) results.Table
	// Verify compares the results with those of a plain serial algorithm.
	Verify() error
}

// Watcher is an Updater that can tell what a batch has changed, if its Spec is Watched.
type Watcher interface {
	// Changes has an element for each list that its analysis describes.
	Changes() []Change
}

// MostListed bounds the rows of a Change.
const MostListed = 20

// Change is a list of things that a batch did, each described by the same number of vertices.
type Change struct {
	_msgpack struct{} `msgpack:",as_array"` //nolint:unused // as in Entry

	Count int
	// Vertices has the first rows, one after another, and Names the same once the coordinator has named them.
	Vertices []graph.Vertex
	Names    []string
}

// Add counts a row, and lists it if there is room.
func (c *Change) Add(row ...graph.Vertex) {
	if c.Count++; c.Count <= MostListed {
		c.Vertices = append(c.Vertices, row...)
	}
}

// Values has a number for each of some fields. A vertex is its id, truth is 1, and no value is NaN.
type Values = []float64

// Kind says how a Host makes the updater of an analysis.
type Kind struct {
	// Undirected kinds see the undirected graph beneath a directed one.
	Undirected bool
	// Rooted kinds have one updater for each source.
	Rooted bool
	// Build is given NoVertex as the source unless the kind is Rooted.
	Build func(g *graph.Graph, spec Spec, source graph.Vertex, threads int) (Updater, error)
}

// Sources gives ids for the names in Spec.Source and Spec.Vertices.
type Sources map[string]graph.Vertex

// Options has the values of flags, as text and by name.
type Options = map[string][]string

// Spec is all that a worker needs, beside the graph, to build one updater.
// Several may be of one analysis: their rows then follow each other in its files.
type Spec struct {
	Analysis string
	Strategy shared.Strategy
	// Method is forced, and the strategy then Update. If it is empty, the updater chooses.
	Method string
	// Options are the analysis' own, and Vertices the names of vertices among their values.
	Options  Options
	Vertices []string
	// IDs is the Host's own map, which it extends before each Apply. It lacks a name that the input has not used yet.
	IDs Sources `msgpack:"-"`
	// Source names the source of a rooted kind. Empty means the Hub of the first version that has a vertex.
	Source string
	// Watched says that Facts and Changes will be asked for.
	Watched bool
}

func (s Spec) String() string {
	if s.Source == "" {
		return s.Analysis
	}
	return fmt.Sprintf("%s from %s", s.Analysis, s.Source)
}

// Entry is what one updater says of a version.
type Entry struct {
	_msgpack struct{} `msgpack:",as_array"` //nolint:unused // it is sent for every batch, so the encoder leaves out the names

	Seconds float64 // without shipping and changing the graph
	// Method is as from Updater.Apply, or empty if there was nothing to do.
	Method string
	// Source is that of a rooted kind, once it has an id. Otherwise it is NoVertex.
	Source graph.Vertex
	// Totals is nil while a rooted kind has no source.
	Totals Values
	// Changes is nil unless the updater is a Watcher that is watched, and has just taken a batch.
	Changes []Change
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
