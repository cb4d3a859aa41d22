package main

import (
	"github.com/tidegraph/tidegraph/algorithms/cc"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

func init() {
	registry["cc"] = func(g *graph.Graph, threads int, strategy shared.Strategy) updater {
		u := cc.New(g, cc.Options{Threads: threads, Strategy: strategy})
		return updater{func(d graph.Delta) bool { return u.Apply(d).Recomputed }, u.Verify}
	}
}
