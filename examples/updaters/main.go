// Command updaters keeps four analyses of a small road network current as roads close and open.
package main

import (
	"fmt"
	"log"
	"strings"

	"github.com/tidegraph/tidegraph/algorithms/bcc"
	"github.com/tidegraph/tidegraph/algorithms/cc"
	"github.com/tidegraph/tidegraph/algorithms/mst"
	"github.com/tidegraph/tidegraph/algorithms/sssp"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
)

const roads = `depot mill 4
mill ford 3
ford depot 5
ford quarry 2`

func main() {
	input, err := format.Read(strings.NewReader(roads), "roads", format.Options{})
	if err != nil {
		log.Fatal(err)
	}
	g, id := input.Graph, input.Names.Intern

	// The updaters share the graph, and only read it.
	components, forest := cc.New(g, cc.Options{}), mst.New(g, mst.Options{})
	blocks, paths := bcc.New(g, bcc.Options{}), sssp.New(g, id("depot"), sssp.Options{})

	for _, batch := range [][]graph.Change{
		{{Op: graph.DeleteEdge, From: id("ford"), To: id("depot")}},
		{{Op: graph.SetEdge, From: id("quarry"), To: id("depot"), Weight: 1}, {Op: graph.AddVertex, From: id("isle")}},
	} {
		// Change the graph first, then give each updater the net effect.
		delta := g.Apply(batch, 1)
		components.Apply(delta)
		forest.Apply(delta)
		blocks.Apply(delta)
		paths.Apply(delta)
		fmt.Printf("components %d, forest %g, bridges %d, depot to quarry %g\n",
			components.Count(), forest.Weight(), blocks.NumBridges(), paths.Distance(id("quarry")))
	}
}
