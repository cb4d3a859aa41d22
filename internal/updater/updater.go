// Package updater gives the shared-memory algorithms one interface, and hosts
// any number of them on one copy of a graph.
package updater

import (
	"fmt"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/shared"
)

// Updater keeps one analysis of a graph current. It only reads the graph.
type Updater interface {
	// Apply follows the batch that the graph has just taken.
	Apply(delta graph.Delta)
	// Record adds the entry of the current version to a timeline line, in constant time.
	Record(line *results.Updaters, seconds float64)
	// Table returns the updater's rows of one of its kind's files, in an order
	// that depends on the graph alone.
	Table(file string) results.Table
	// Describe adds what the updater knows of a vertex.
	Describe(v graph.Vertex, facts *results.Facts)
	// Verify compares the results with those of a plain serial algorithm.
	Verify() error
}

// rooted is an Updater with a source.
type rooted interface {
	// locate follows the build and each batch, and looks for a source that had no id before.
	locate(sources Sources)
}

// Sources gives ids for the names in Spec.Source.
type Sources map[string]graph.Vertex

// Kind is an analysis that updaters provide.
type Kind struct {
	Name string // as in --analyses
	// Undirected kinds see the undirected graph beneath a directed one.
	Undirected bool
	// Negative kinds accept weights below zero.
	Negative bool
	// Rooted kinds have one updater for each source.
	Rooted bool
	// Method is the name that --method has for its way of absorbing a batch.
	Method string
	Files  []results.File
	build  func(g *graph.Graph, spec Spec, threads int) Updater
}

// Kinds lists every kind, in the order of the results.
var Kinds = []Kind{
	{Name: "cc", Method: ccMethod, Undirected: true, Negative: true, Files: []results.File{componentsFile}, build: newComponents},
	{Name: "mst", Method: mstMethod, Undirected: true, Negative: true, Files: []results.File{forestFile}, build: newForest},
	{Name: "bcc", Method: bccMethod, Undirected: true, Negative: true, Files: []results.File{blocksFile, cutVerticesFile, bridgesFile}, build: newBlocks},
	{Name: "sssp", Method: ssspMethod, Rooted: true, Files: []results.File{pathsFile}, build: newPaths},
}

// Lookup returns the kind of a name.
func Lookup(name string) (Kind, bool) {
	i := slices.IndexFunc(Kinds, func(kind Kind) bool { return kind.Name == name })
	if i < 0 {
		return Kind{}, false
	}
	return Kinds[i], true
}

// Spec is all that a worker needs, beside the graph, to build one updater.
// Several may be of one kind: their rows then follow each other in its files.
type Spec struct {
	Kind     string
	Strategy shared.Strategy
	// Threshold is that of cc; 0 is its default.
	Threshold int
	// Source names the source of a rooted kind. Empty means the Hub of the first version that has a vertex.
	Source string
	// Asynchrony and SubBatch are those of sssp; 0 is their default.
	Asynchrony, SubBatch int
}

func (s Spec) String() string {
	if s.Source == "" {
		return s.Kind
	}
	return fmt.Sprintf("%s from %s", s.Kind, s.Source)
}

// effort describes a build or a batch for the timeline.
func effort(method string, seconds float64, recomputed bool) results.Effort {
	if recomputed {
		return results.Effort{Seconds: seconds, Strategy: shared.Recompute.String(), Method: results.Restart}
	}
	return results.Effort{Seconds: seconds, Strategy: shared.Update.String(), Method: method}
}
