// Command closeness reads a graph file, and prints its most central vertex after each of some batches.
package main

import (
	"context"
	"fmt"
	"os"

	"github.com/tidegraph/tidegraph"
)

func must[T any](value T, err error) T { // any result of the package
	if err != nil {
		panic(err)
	}
	return value
}

func main() {
	ctx := context.Background()
	g := must(tidegraph.Open(ctx, os.Args[1], tidegraph.Options{}))
	defer g.Close()
	for _, change := range []tidegraph.Change{tidegraph.Insert("c", "d", 1), tidegraph.Insert("d", "e", 1), tidegraph.RemoveVertex("b")} {
		version := must(g.Apply(ctx, change))
		best := must(g.Closeness(ctx)).Top(1)[0]
		fmt.Printf("version %d: %s %.3f\n", version, best.Vertex, best.Closeness)
	}
}
