package mst_test

import (
	"fmt"

	"github.com/tidegraph/tidegraph/algorithms/mst"
	"github.com/tidegraph/tidegraph/graph"
)

func Example() {
	g, _ := graph.New(4, false, []graph.Edge{
		{From: 0, To: 1, Weight: 1},
		{From: 1, To: 2, Weight: 2},
		{From: 0, To: 2, Weight: 40},
	})
	forest := mst.New(g, mst.Options{})
	fmt.Println("weight", forest.Weight(), "joined", forest.Tree(0) == forest.Tree(3))

	forest.Apply(g.Apply([]graph.Change{
		{Op: graph.DeleteEdge, From: 1, To: 2},
		{Op: graph.SetEdge, From: 2, To: 3, Weight: -5},
	}, 1))
	fmt.Println("weight", forest.Weight(), "joined", forest.Tree(0) == forest.Tree(3))
	for e := range forest.Edges() {
		fmt.Println(e.From, e.To, e.Weight)
	}
	// Output:
	// weight 3 joined false
	// weight 36 joined true
	// 0 1 1
	// 0 2 40
	// 2 3 -5
}
