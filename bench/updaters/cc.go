package main

import (
	"github.com/tidegraph/tidegraph/algorithms/cc"
	"github.com/tidegraph/tidegraph/graph"
)

func init() {
	registry["cc"] = func(g *graph.Graph, o options) updater {
		u := cc.New(g, cc.Options{Threads: o.threads, Strategy: o.strategy})
		return updater{func(d graph.Delta) bool { return u.Apply(d).Recomputed }, u.Verify, nil}
	}
}
