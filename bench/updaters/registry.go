package main

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// updater is what the benchmark needs of an algorithm.
type updater struct {
	apply  func(graph.Delta) (recomputed bool)
	verify func() error
}

// registry holds each updater's constructor, which runs its static algorithm.
// Every updater adds itself in a file of its own.
var registry = map[string]func(g *graph.Graph, threads int, strategy shared.Strategy) updater{}
