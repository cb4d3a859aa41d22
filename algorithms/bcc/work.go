package bcc

import "github.com/tidegraph/tidegraph/internal/base/auto"

// The work of each step, for the meter. BenchmarkRMAT and BenchmarkGrid set what is counted beside the time that it took.
const (
	buildVertexWork, buildEdgeWork auto.Work = 64, 3

	changeWork auto.Work = 20  // reading one change of a batch
	climbWork  auto.Work = 16  // crossing a block, or following a parent
	blockWork  auto.Work = 24  // making a block, or merging one away
	searchWork auto.Work = 120 // starting a search
	turnWork   auto.Work = 24  // a side's turn, without its arcs and parents
	arcWork    auto.Work = 6
	copyWork   auto.Work = 4 // passing over one element of a list

	cycleWork    auto.Work = 60 // counting a cycle, without the steps along it
	concludeWork auto.Work = 16 // deriving the block of a vertex from the counts

	// leastDeletionWork is a low estimate for the mean deletion of a large batch.
	leastDeletionWork auto.Work = 300
)

// buildWork foretells the work of the static algorithm.
func (b *Blocks) buildWork() auto.Work {
	return times(b.g.Bound(), buildVertexWork) + times(b.g.NumEdges(), buildEdgeWork)
}

func times(count int, each auto.Work) auto.Work { return auto.Work(count) * each }
