package sssp_test

import (
	"fmt"

	"github.com/tidegraph/tidegraph/algorithms/sssp"
	"github.com/tidegraph/tidegraph/graph"
)

func Example() {
	g, _ := graph.New(3, true, []graph.Edge{{From: 0, To: 1, Weight: 1}, {From: 1, To: 2, Weight: 2}})
	tree := sssp.New(g, 0, sssp.Options{})
	fmt.Println(tree.Distance(2), tree.Parent(2))

	tree.Apply(g.Apply([]graph.Change{{Op: graph.SetEdge, From: 0, To: 2, Weight: 0.5}}, 1))
	fmt.Println(tree.Distance(2), tree.Parent(2))
	// Output:
	// 3 1
	// 0.5 0
}
