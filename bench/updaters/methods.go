package main

import (
	"log"
	"runtime"
	"slices"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/shared"
)

// methodResult is one line of output under --methods.
type methodResult struct {
	Method     string `json:"method"`
	Threads    int    `json:"threads"`
	Size       int    `json:"size"`
	Insertions int    `json:"insertions"` // percent
	// Ran has the method of each batch, and Seconds its time.
	Ran     []string  `json:"ran"`
	Seconds []float64 `json:"seconds"`
	// Batch is the mean, without Change, which is that of changing the graph. The first batch pays for any switch of method.
	Batch  cost `json:"batch"`
	Change cost `json:"change"`
	Build  cost `json:"build"`
}

// compareMethods makes the graph afresh for each row. Undoing batches would leave its arcs in another order, and so give other forests.
func compareMethods() {
	fresh := graphMaker()
	for _, size := range *sizes {
		for _, mix := range *mixes {
			for _, threads := range *threadCounts {
				if g := fresh(); size*(100-mix)/100 <= g.NumEdges() {
					compareOn(g, methodResult{Threads: threads, Size: size, Insertions: mix})
				}
			}
		}
	}
}

// specOf takes an element of --methods.
func specOf(choice string) updater.Spec {
	name, method, _ := strings.Cut(choice, "=")
	switch {
	case method == "auto":
		return updater.Spec{Analysis: name}
	case method == "restart":
		return updater.Spec{Analysis: name, Strategy: shared.Recompute}
	case !slices.Contains(analysis.Methods(), choice):
		log.Fatalf("there is no method %s", choice)
	}
	return updater.Spec{Analysis: name, Strategy: shared.Update, Method: method}
}

// compareOn builds an updater for each method, and takes them through one stream of batches.
func compareOn(g *graph.Graph, row methodResult) {
	stream := randomBatches(g, *streamLength, row.Size, row.Insertions, 1)
	source := updater.Hub(g)
	built := make([]updater.Updater, len(*methods))
	rows := slices.Repeat([]methodResult{row}, len(*methods))
	for i, choice := range *methods {
		rows[i].Method = choice
		rows[i].Build = measure(row.Threads, func(threads int) { built[i] = build(g, specOf(choice), source, threads) })
	}
	for _, batch := range stream {
		runtime.GC()
		var delta graph.Delta
		change := measure(row.Threads, func(threads int) { delta = g.Apply(batch, threads) })
		for i := range rows {
			r := &rows[i]
			spent := measure(row.Threads, func(int) {
				method, err := built[i].Apply(delta)
				must(err)
				r.Ran = append(r.Ran, method)
			})
			r.Seconds = append(r.Seconds, spent.Seconds)
			r.Batch.add(spent, len(stream))
			r.Change.add(change, len(stream))
		}
	}
	for i, r := range rows {
		if *verify {
			must(built[i].Verify())
		}
		must(out.Encode(r))
	}
}
