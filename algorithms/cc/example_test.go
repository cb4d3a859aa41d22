package cc_test

import (
	"fmt"

	"github.com/tidegraph/tidegraph/algorithms/cc"
	"github.com/tidegraph/tidegraph/graph"
)

func Example() {
	// A square, in which one cut leaves a way around and a second does not.
	g, _ := graph.New(4, false, []graph.Edge{{From: 0, To: 1}, {From: 1, To: 2}, {From: 2, To: 3}, {From: 3, To: 0}})
	components := cc.New(g, cc.Options{})

	for _, cut := range []graph.Change{
		{Op: graph.DeleteEdge, From: 1, To: 2},
		{Op: graph.DeleteEdge, From: 3, To: 0},
	} {
		stats := components.Apply(g.Apply([]graph.Change{cut}, 1))
		fmt.Printf("components: %d, 1 reaches 2: %t, unsafe: %.0f%%\n",
			components.Count(), components.Label(1) == components.Label(2), 100*stats.UnsafeShare())
	}
	// Output:
	// components: 1, 1 reaches 2: true, unsafe: 0%
	// components: 2, 1 reaches 2: false, unsafe: 100%
}
