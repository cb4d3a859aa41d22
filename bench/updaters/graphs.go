package main

import (
	"fmt"
	"math"
	"os"
	"strconv"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
)

var weights = generate.Weights{Min: 1, Max: 100}

func makeGraph(name string, scale int) (*graph.Graph, error) {
	side := int(math.Sqrt(float64(int(1) << scale)))
	source, ok := map[string]func() (int, []graph.Edge, error){
		"rmat":   generate.RMAT{Scale: scale, Weights: weights}.Generate,
		"rmat10": generate.RMAT{Scale: scale + 3, Degree: 10, Weights: weights}.Generate,
		"grid":   generate.Grid{Rows: side, Cols: side, Weights: weights}.Generate,
	}[name]
	if !ok {
		return nil, fmt.Errorf("there is no graph %q; choose from rmat, rmat10, grid", name)
	}
	n, edges, err := source()
	if err != nil {
		return nil, err
	}
	g, _ := graph.New(n, false, edges)
	return g, nil
}

// dump writes the edges, and their weights in the same order, for igraph.
func dump(g *graph.Graph, path string) error {
	var ends, values []byte
	for e := range g.Edges() {
		ends = append(strconv.AppendUint(ends, uint64(e.From), 10), ' ')
		ends = append(strconv.AppendUint(ends, uint64(e.To), 10), '\n')
		values = append(strconv.AppendInt(values, int64(e.Weight), 10), '\n')
	}
	if err := os.WriteFile(path+".edges", ends, 0o600); err != nil {
		return err
	}
	return os.WriteFile(path+".weights", values, 0o600)
}
