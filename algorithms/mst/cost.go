package mst

import (
	"math/bits"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/auto"
)

// Work is counted in steps. One goes from a node of the forest's structures to the next, and the rest is measured
// against that. The benchmarks report counted work beside time.
const (
	// A build on one thread takes so many for each vertex, for two edges, and for any graph.
	vertexSteps, edgePairSteps, buildSteps = 14, 3, 10_000

	lookUpSteps   = 3  // in the edge table
	rotationSteps = 3  // in a splay tree
	adoptionSteps = 2  // in a treap
	swapSteps     = 12 // what a link or a cut takes beside those

	// A search passes a vertex, and starts to read its arcs.
	visitSteps, scanSteps = 3, 6
	// In one step it passes so many arcs, or looks at so many that are light enough.
	arcsPerStep, triesPerStep = 8, 2

	// alterSteps foretells what an edge takes that enters or leaves the forest.
	alterSteps = 120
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

// promising foretells from an even sample whether a large batch is worth classifying.
func (f *Forest) promising(changes []graph.EdgeChange) bool {
	if f.meter.Worth(auto.Work(len(changes)*alterSteps) * f.stepCost) {
		return true
	}
	foretold, stride := 0, max(len(changes)/costSamples, leastStride)
	for i := stride / 2; i < len(changes); i += stride {
		verdict, steps := f.judge(changes[i])
		f.steps += steps
		foretold += steps
		if verdict == mayEnter || verdict == leaves {
			foretold += alterSteps
		}
	}
	return f.spend(0) && f.meter.Worth(auto.Work(foretold*stride)*f.stepCost)
}
