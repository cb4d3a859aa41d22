package main

import (
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/graph/generate"
)

var weights = generate.Weights{Min: 1, Max: 100}

// graphMaker returns a function that makes the graph of --graph afresh.
func graphMaker() func() *graph.Graph {
	side := int(math.Sqrt(float64(int(1) << *scale)))
	generator, ok := map[string]func() (int, []graph.Edge, error){
		"rmat":    generate.RMAT{Scale: *scale, Weights: weights}.Generate,
		"rmat-er": generate.RMAT{Scale: *scale, A: 0.25, B: 0.25, C: 0.25, Weights: weights}.Generate,
		"rmat10":  generate.RMAT{Scale: *scale + 3, Degree: 10, Weights: weights}.Generate,
		"grid":    generate.Grid{Rows: side, Cols: side, Weights: weights}.Generate,
	}[*graphName]
	if !ok {
		return readGraph
	}
	n, edges, err := generator()
	must(err)
	return func() *graph.Graph {
		g, _ := graph.New(n, false, slices.Clone(edges))
		return g
	}
}

func readGraph() *graph.Graph {
	read, err := format.ReadFile(*graphName, format.Options{})
	must(err)
	return read.Graph
}

// randomBatches draws a stream of batches for g, with some percentage of insertions.
func randomBatches(g *graph.Graph, count, size, insertions int, seed uint64) [][]graph.Change {
	stream, err := generate.Updates{Batches: count, Size: size, Insertions: float64(insertions) / 100, Weights: weights, Seed: seed}.Generate(g)
	must(err)
	return slices.Collect(stream)
}

// dump writes the edges, and their weights in the same order, for igraph.
func dump(g *graph.Graph, path string) {
	var ends, values []byte
	for e := range g.Edges() {
		ends = append(strconv.AppendUint(ends, uint64(e.From), 10), ' ')
		ends = append(strconv.AppendUint(ends, uint64(e.To), 10), '\n')
		values = append(strconv.AppendInt(values, int64(e.Weight), 10), '\n')
	}
	must(os.WriteFile(path+".edges", ends, 0o600))
	must(os.WriteFile(path+".weights", values, 0o600))
}
