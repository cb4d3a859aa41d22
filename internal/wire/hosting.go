package wire

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
)

// Hosting is a command for a worker's updaters. Exactly one field is set.
type Hosting struct {
	Begin    *Begin        `msgpack:",omitempty"`
	Edges    []graph.Edge  `msgpack:",omitempty"` // the next of those that Begin announced
	Build    *Build        `msgpack:",omitempty"`
	Batch    *Changes      `msgpack:",omitempty"`
	Table    *TableRequest `msgpack:",omitempty"`
	Describe *Vertices     `msgpack:",omitempty"`
	Verify   bool          `msgpack:",omitempty"`
}

// Vertices are so many consecutive ids.
type Vertices struct {
	First graph.Vertex
	Count int
}

// Begin drops the worker's graph and updaters, and announces another graph.
type Begin struct {
	Directed     bool
	Bound, Edges int
	Absent       []graph.Vertex // the ids below Bound that are no vertices
}

// Build follows the last edge. It makes the graph and its updaters.
type Build struct {
	Specs   []updater.Spec
	Sources updater.Sources // those that have ids so far
	Threads int
}

// Changes takes the graph and its updaters to the next version.
type Changes struct {
	Changes []graph.Change
	Sources updater.Sources // those that the batch names first
}

// TableRequest asks one updater for its rows of a result file.
type TableRequest struct {
	Updater int // an index into Build.Specs
	File    string
}

// Hosted answers a Hosting command.
type Hosted struct {
	// Fingerprint, of the worker's graph, and Entries, by spec, answer Build and Batch.
	Fingerprint uint64
	Entries     []updater.Entry `msgpack:",omitempty"`
	Table       results.Table   `msgpack:",omitempty"`
	Facts       []float64       `msgpack:",omitempty"` // for updater.FactsIn
	// Difference is what Verify found, if anything.
	Difference string `msgpack:",omitempty"`
}
