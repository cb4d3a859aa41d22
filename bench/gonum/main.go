// Command gonum reads "u v w" rows of an undirected graph, and prints how many seconds gonum would
// take for the distances from every vertex, scaled up from a few.
package main

import (
	"bufio"
	"fmt"
	"math"
	"os"
	"time"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/traverse"
)

func main() {
	const sources = 10
	g, rows, weighted := simple.NewWeightedUndirectedGraph(0, math.Inf(1)), bufio.NewReader(os.Stdin), false
	for {
		var u, v simple.Node
		var w float64
		if _, err := fmt.Fscan(rows, &u, &v, &w); err != nil {
			break
		}
		g.SetWeightedEdge(simple.WeightedEdge{F: u, T: v, W: w})
		weighted = weighted || w != 1
	}
	n, began := g.Nodes().Len(), time.Now()
	for i := range sources {
		if source := simple.Node(i * n / sources); weighted {
			path.DijkstraFrom(source, g)
		} else {
			new(traverse.BreadthFirst).Walk(g, source, func(graph.Node, int) bool { return false })
		}
	}
	fmt.Println(time.Since(began).Seconds() * float64(n) / sources)
}
