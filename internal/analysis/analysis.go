// Package analysis has one description of each analysis. Flags, help, completion, inspect, result files, routes,
// the timeline, the summary, the status page, the OpenAPI document and the tables of Go and Python all follow from it.
package analysis

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/shared"
)

// All lists every analysis, in the order of the results.
var All = []*Analysis{Closeness, componentsAnalysis, forestAnalysis, blocksAnalysis, pathsAnalysis}

// Analysis describes one analysis. An updater's needs only Name and Build.
type Analysis struct {
	Name string // as in --analyses
	// Default says that it runs unless --analyses is given.
	Default bool
	// Methods are its ways to absorb a batch, as in --method.
	Methods []string
	// Flags are those of its Options. Check refuses what is wrong with them together, such as a missing one.
	Flags []Flag
	Check func(updater.Options) error
	// Negative says that it accepts weights below zero.
	Negative bool
	Files    []results.File
	Routes   []Route
	// Memory foretells what it needs for a graph, beside the graph itself.
	Memory func(g *graph.Graph) []results.Need
	// Totals and Facts describe its members in a line of the timeline and in the answer about a vertex.
	// An updater gives their values through its methods of those names. No total is a vertex.
	Totals, Facts []results.Field

	// The rest is for updaters, which all analyses but closeness are.
	updater.Kind
	// Changes describes the lists of updater.Watcher, if its updater is one.
	Changes []List
	// Overall is nil unless the summary has an object about all versions together.
	Overall *Overall
	// Lines words its part of the readable summary, from one report for each of its updaters.
	Lines func(reports []Report) []results.Line
}

// List is a member of an event. Each of its rows has a vertex for each of Fields.
type List struct {
	Key    string
	Fields []string
}

// Overall is an object of the summary, from the first batch on.
type Overall struct {
	Key    string
	Fields []results.Field
	// Values is given each of the Totals added up over all versions.
	Values func(sums updater.Values) updater.Values
}

// Report is what is known of one updater at a version.
type Report struct {
	Source string
	// Totals are those of the version, and Sums each of them added up over all versions.
	Totals, Sums updater.Values
}

// Lookup returns the analysis of a name, or nil.
func Lookup(name string) *Analysis {
	if i := slices.IndexFunc(All, func(a *Analysis) bool { return a.Name == name }); i >= 0 {
		return All[i]
	}
	return nil
}

// KindOf is for updater.NewHost.
func KindOf(name string) (updater.Kind, bool) {
	if a := Lookup(name); a != nil && a.Build != nil {
		return a.Kind, true
	}
	return updater.Kind{}, false
}

// Names lists what --analyses accepts.
func Names() (names []string) {
	for _, a := range All {
		names = append(names, a.Name)
	}
	return names
}

// Defaults lists the analyses that run unless others are asked for.
func Defaults() []string {
	return slices.DeleteFunc(Names(), func(name string) bool { return !Lookup(name).Default })
}

// Flags lists those of all analyses.
func Flags() (flags []Flag) {
	for _, a := range All {
		flags = append(flags, a.Flags...)
	}
	return flags
}

// Methods lists what --method accepts.
func Methods() (methods []string) {
	for _, a := range All {
		for _, method := range a.Methods {
			methods = append(methods, a.Name+"="+method)
		}
	}
	return methods
}

// HostMemory foretells a worker's peak for its copy of g and its updaters, with that many named sources.
// The figures are from the suite updaters.
func HostMemory(g *graph.Graph, sources int) int64 {
	const perEdge, perVertex, perSourceAndVertex = 76, 48, 24
	size := perEdge*int64(g.NumEdges()) + perVertex*int64(g.Bound())
	if g.Directed() {
		size = size * 3 / 2 // with the undirected graph beneath
	}
	return size + perSourceAndVertex*int64(sources)*int64(g.Bound())
}

// perVertex is the Memory of an analysis that takes so many bytes for each vertex, in the suite updaters.
func perVertex(name string, bytes int64) func(*graph.Graph) []results.Need {
	return func(g *graph.Graph) []results.Need {
		return []results.Need{{What: name, Bytes: bytes * int64(g.NumVertices())}}
	}
}

// usualMethod is what the timeline calls a batch for which an updater names no method.
func (a *Analysis) usualMethod() string {
	if len(a.Methods) == 0 {
		return shared.Update.String()
	}
	return a.Methods[0]
}

// methodThatRan names how an updater absorbed a batch, for updater.Updater.
func methodThatRan(method string, recomputed bool) string {
	if recomputed {
		return results.Restart
	}
	return method
}
