package analysis

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/recombine"
)

// Closeness is the one analysis that is no updater: all workers share it, and package driver drives it.
var Closeness = &Analysis{
	Name: "closeness", Default: true, Methods: []string{driver.Cover, driver.Tiles}, Files: []results.File{results.ClosenessColumns},
	Facts: results.ClosenessColumns.Columns[1:],
	Memory: func(g *graph.Graph) []results.Need {
		least, kept := recombine.Forecast(g)
		searches := int64(g.NumVertices()) * search.PassBytes(1, search.WideLanes) * int64(machine.Cores())
		return []results.Need{{What: "closeness", Bytes: least}, {What: "closeness with batches", Bytes: least + searches}, {What: "closeness=tiles", Bytes: kept}}
	},
}
