package mst

import (
	"math/bits"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
)

// Work is counted in steps. One goes from a node of the forest's structures to the next, and the rest is measured
// against that. The benchmarks report counted work beside time.
const (
	// A build on one thread takes so many for each vertex, for two edges, and for any graph.
	vertexSteps, edgePairSteps, buildSteps = 14, 3, 10_000
	// Of those for a vertex, so many make the structures that only LinkCut needs.
	structureSteps = 7

	floorSteps    = 4  // to lower the floors of an edge
	lookUpSteps   = 3  // in the edge table
	rotationSteps = 3  // in a splay tree
	adoptionSteps = 2  // in a treap
	swapSteps     = 12 // what a link or a cut takes beside those

	// A search passes a vertex, and starts to read its arcs.
	visitSteps, scanSteps = 3, 6
	// In one step it passes so many arcs, or looks at so many that are light enough.
	arcsPerStep, triesPerStep = 8, 2

	// alterSteps foretells what an edge takes that enters or leaves the forest.
	alterSteps = 200
	// lookSteps foretells what any change takes LinkCut, and linkingSteps what a vertex takes when its structures are made.
	lookSteps, linkingSteps = 50, 12

	// RootedTree takes so many for each vertex and each change, for a vertex or an edge of a skeleton, for a vertex
	// of a loose piece in each round, and for an edge between pieces.
	passSteps, changeSteps, skeletonSteps, looseSteps, crossingSteps = 1, 4, 8, 6, 3
	// spliceSteps foretells what an edge takes it that enters or leaves the forest.
	spliceSteps = 70

	// costSamples is about how many changes foretell the cost of a large batch, but at most one in leastStride.
	costSamples, leastStride = 128, 16
)

// stepCost returns the work of a step. It grows with the vertices, since ever more steps miss the caches.
func stepCost(g *graph.Graph) auto.Work {
	const cachedBits, cachedCost, perDoubling = 15, 8, 2
	return auto.Work(cachedCost + perDoubling*max(bits.Len(uint(g.Bound()))-cachedBits, 0))
}

func buildCost(g *graph.Graph) auto.Work {
	return auto.Work(buildSteps+vertexSteps*g.Bound()+edgePairSteps*g.NumEdges()/2) * stepCost(g)
}

// spend counts so many steps, and those taken since the last call. It reports whether the repair may go on.
func (f *Forest) spend(steps int) bool {
	steps += f.steps + f.paths.steps + f.tours.steps
	f.steps, f.paths.steps, f.tours.steps = 0, 0, 0
	return f.meter.Spend(auto.Work(steps) * f.stepCost)
}

// linkingCost is the work of making the structures of LinkCut for a forest that is known.
func linkingCost(g *graph.Graph) auto.Work {
	return auto.Work(buildSteps+linkingSteps*g.Bound()+g.NumEdges()/2) * stepCost(g)
}

// rootingCost is the work of a build for RootedTree.
func rootingCost(g *graph.Graph) auto.Work {
	return buildCost(g) - auto.Work(structureSteps*g.Bound())*stepCost(g)
}

// forecast is the work that each method would have with a batch. That of RootedTree is in two parts.
type forecast struct{ linkCut, rootedTree, passes auto.Work }

// foretell judges an even sample of a batch.
func (f *Forest) foretell(changes []graph.EdgeChange) forecast {
	stride, altering := max(len(changes)/costSamples, leastStride), 0
	for i := stride / 2; i < len(changes); i += stride {
		altering += stride * oneIf(f.mayAlter(changes[i]))
	}
	return forecast{
		linkCut:    auto.Work(lookSteps*len(changes)+alterSteps*altering) * f.stepCost,
		rootedTree: auto.Work(changeSteps*len(changes)+spliceSteps*altering) * f.stepCost,
		passes:     auto.Work(passSteps*f.g.Bound()) * f.stepCost,
	}
}

// mayAlter reports whether a change may alter the shape of the forest.
func (f *Forest) mayAlter(c graph.EdgeChange) bool {
	if f.rooted == nil {
		if int(c.To) >= len(f.edges.at) {
			return true
		}
		v, _ := f.judge(c)
		return v == mayEnter || v == leaves
	}
	if int(c.To) >= len(f.rooted.parent) {
		return true
	}
	if inForest := f.rooted.child(c.From, c.To) != graph.NoVertex; inForest || c.New > c.Old {
		return inForest && c.New > c.Old
	}
	verdicts := []verdict{mayEnter}
	if !f.rooted.unknown {
		f.rooted.closeCycles([]graph.EdgeChange{c}, verdicts)
	}
	return verdicts[0] != staysOut
}
