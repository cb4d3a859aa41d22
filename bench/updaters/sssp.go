package main

import (
	"github.com/tidegraph/tidegraph/algorithms/sssp"
	"github.com/tidegraph/tidegraph/graph"
)

func init() {
	registry["sssp"] = func(g *graph.Graph, o options) updater {
		u := sssp.New(g, o.source, sssp.Options{Threads: o.threads, Strategy: o.strategy})
		inTree := func(a, b graph.Vertex) bool { return u.Parent(a) == b || u.Parent(b) == a }
		return updater{func(d graph.Delta) bool { return u.Apply(d).Recomputed }, u.Verify, inTree}
	}
}
