package tidegraph_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tidegraph/tidegraph"
)

func Example() {
	ctx := context.Background()
	g, err := tidegraph.New(ctx, []tidegraph.Edge{{From: "a", To: "b", Weight: 1}, {From: "b", To: "c", Weight: 1}}, tidegraph.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer g.Close()
	if _, err := g.Apply(ctx, tidegraph.Insert("c", "d", 1), tidegraph.Insert("d", "e", 1)); err != nil {
		log.Fatal(err)
	}
	scores, err := g.Closeness(ctx)
	if err != nil {
		log.Fatal(err)
	}
	best := scores.Top(1)[0]
	fmt.Printf("version %d: %s has closeness %.3f\n", scores.Version, best.Vertex, best.Closeness)
	// Output: version 1: c has closeness 0.667
}

func ExampleGraph_Table() {
	ctx := context.Background()
	edges := []tidegraph.Edge{{From: "depot", To: "mill", Weight: 2}, {From: "mill", To: "port", Weight: 3}}
	g, err := tidegraph.New(ctx, edges, tidegraph.Options{Analyses: []string{"sssp"}, Sources: []string{"depot"}})
	if err != nil {
		log.Fatal(err)
	}
	defer g.Close()
	paths, err := g.Table(ctx, "sssp")
	if err != nil {
		log.Fatal(err)
	}
	for row := range paths.Len {
		fmt.Println(paths.Vertices["vertex"][row], paths.Numbers["distance"][row])
	}
	// Output:
	// depot 0
	// mill 2
	// port 5
}

func ExampleGraph_Estimate() {
	ctx := context.Background()
	g, err := tidegraph.Open(ctx, "examples/harbours.txt", tidegraph.Options{Analyses: []string{"closeness"}})
	if err != nil {
		log.Fatal(err)
	}
	defer g.Close()
	scores, err := g.Estimate(ctx) // it does not wait for the computation to end
	if err != nil {
		log.Fatal(err)
	}
	best := scores.Top(1)[0]
	fmt.Println(best.Closeness > 0, best.Error >= 0)
	// Output: true true
}
