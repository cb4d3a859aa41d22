package cc

import "github.com/tidegraph/tidegraph/internal/base/auto"

// These are the costs of a repair's steps. BenchmarkRMAT and BenchmarkGrid report the time that a unit takes.
const (
	changeWork auto.Work = 55  // a changed edge, or a vertex that is added or removed
	orphanWork auto.Work = 500 // sorting an orphan and starting its searches, whose first steps miss the cache
	visitWork  auto.Work = 16  // reaching a vertex, or giving it another level and links
	arcWork    auto.Work = 4   // looking at the far end of an arc
	copyWork   auto.Work = 8   // moving a record to a larger array

	treeChangeWork auto.Work = 20 // a change under RootedTree
	relabelWork    auto.Work = 1  // an id in the pass that ends such a batch
	plantWork      auto.Work = 10 // an id when the forest is made from the records
)

// buildWork estimates the cost of build. The threads play no part, so that they cannot change a label.
func (c *Components) buildWork() auto.Work {
	// A search looks at few of the edges where there are many to a vertex.
	const perVertex, edgesPerUnit = 40, 2
	return auto.Work(perVertex*c.g.Bound() + c.g.NumEdges()/edgesPerUnit)
}

// spend counts the work of a search, and reports whether the repair may go on.
func (c *Components) spend(visits, arcs int) bool { return c.meter.Spend(searchWork(visits, arcs)) }

func searchWork(visits, arcs int) auto.Work {
	return auto.Work(visits)*visitWork + auto.Work(arcs)*arcWork
}

// walkWork is searchWork for the pieces of a forest, which are scattered and so miss the cache more.
func walkWork(visits, arcs int) auto.Work { return 3 * searchWork(visits, arcs) }
