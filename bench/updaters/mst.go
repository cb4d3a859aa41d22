package main

import (
	"github.com/tidegraph/tidegraph/algorithms/mst"
	"github.com/tidegraph/tidegraph/graph"
)

func init() {
	registry["mst"] = func(g *graph.Graph, o options) updater {
		u := mst.New(g, mst.Options{Threads: o.threads, Strategy: o.strategy})
		return updater{func(d graph.Delta) bool { return u.Apply(d).Recomputed }, u.Verify, nil}
	}
}
