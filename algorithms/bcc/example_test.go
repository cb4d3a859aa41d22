package bcc_test

import (
	"fmt"

	"github.com/tidegraph/tidegraph/algorithms/bcc"
	"github.com/tidegraph/tidegraph/graph"
)

func Example() {
	// A triangle, with vertex 3 hanging from vertex 2.
	g, _ := graph.New(4, false, []graph.Edge{{From: 0, To: 1}, {From: 1, To: 2}, {From: 2, To: 0}, {From: 2, To: 3}})
	blocks := bcc.New(g, bcc.Options{})
	fmt.Println(blocks.NumBlocks(), blocks.IsCutVertex(2), blocks.IsBridge(2, 3))

	// This batch leaves one cycle through all four.
	blocks.Apply(g.Apply([]graph.Change{{Op: graph.SetEdge, From: 3, To: 0}, {Op: graph.DeleteEdge, From: 2, To: 0}}, 1))
	fmt.Println(blocks.NumBlocks(), blocks.IsCutVertex(2), blocks.IsBridge(2, 3))
	// Output:
	// 2 true true
	// 1 false false
}
