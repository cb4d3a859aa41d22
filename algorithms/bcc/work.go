package bcc

import "github.com/tidegraph/tidegraph/internal/auto"

// The work of each step, for the meter. BenchmarkWork sets what is counted beside the time that it took.
const (
	buildVertexWork, buildEdgeWork auto.Work = 30, 2

	changeWork auto.Work = 10 // reading one change of a batch
	climbWork  auto.Work = 8  // crossing a block, or following a parent
	blockWork  auto.Work = 20 // making a block, or merging one away
	searchWork auto.Work = 60 // starting a search
	turnWork   auto.Work = 15 // a side's turn, without its arcs
	arcWork    auto.Work = 3
	copyWork   auto.Work = 2 // passing over one element of a list

	// leastDeletionWork is a low estimate for the mean deletion of a large batch.
	leastDeletionWork auto.Work = 150
)

// buildWork foretells the work of the static algorithm.
func (b *Blocks) buildWork() auto.Work {
	return times(b.g.Bound(), buildVertexWork) + times(b.g.NumEdges(), buildEdgeWork)
}

func times(count int, each auto.Work) auto.Work { return auto.Work(count) * each }
