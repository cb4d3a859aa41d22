package main

import (
	"github.com/tidegraph/tidegraph/algorithms/bcc"
	"github.com/tidegraph/tidegraph/graph"
)

func init() {
	registry["bcc"] = func(g *graph.Graph, o options) updater {
		u := bcc.New(g, bcc.Options{Threads: o.threads, Strategy: o.strategy})
		return updater{func(d graph.Delta) bool { return u.Apply(d).Recomputed }, u.Verify, u.InForest}
	}
}
