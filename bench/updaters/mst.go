package main

import (
	"github.com/tidegraph/tidegraph/algorithms/mst"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

func init() {
	registry["mst"] = func(g *graph.Graph, threads int, strategy shared.Strategy) updater {
		u := mst.New(g, mst.Options{Threads: threads, Strategy: strategy})
		return updater{func(d graph.Delta) bool { return u.Apply(d).Recomputed }, u.Verify}
	}
}
