package main

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// updater is what the benchmark needs of an algorithm.
type updater struct {
	apply  func(graph.Delta) (recomputed bool)
	verify func() error
	// inTree reports whether an edge is in the updater's tree or forest; nil if deletions are not shown apart.
	inTree func(u, v graph.Vertex) bool
}

// options are what the constructors share.
type options struct {
	threads  int
	strategy shared.Strategy
	source   graph.Vertex
}

// registry holds each updater's constructor, which runs its static algorithm.
// Every updater adds itself in a file of its own.
var registry = map[string]func(g *graph.Graph, o options) updater{}
