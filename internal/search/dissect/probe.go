package dissect

import (
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

const (
	// A layer explodes if it is explosiveGrowth times as large as the one before.
	explosiveGrowth = 2
	// A layer is only an upper bound on a separator, so it must be layerMargin times too large.
	layerMargin = 2
)

// explodes recognises social and random graphs from a small part of their arcs,
// before anything is copied. It reports whether a breadth-first search from the
// vertex of highest degree meets a layer that explodes, and that would take far
// more than limit arcs as a clique. Trees and stars explode too, so only those
// vertices count that have two parents and too high a degree to be peeled.
func explodes(watch *interrupt.Watch, degrees, heads []uint32, limit float64) bool {
	tooMany := layerMargin * math.Sqrt(2*limit)
	if tooMany >= float64(len(degrees)) {
		return false
	}
	start := make([]int, len(degrees)+1)
	for v, degree := range degrees {
		start[v+1] = start[v] + int(degree)
	}
	// firstParent is 1 + the place in the queue of the vertex that first reached each; none once it has counted.
	firstParent := make([]int32, len(degrees))
	root := uint32(slices.Index(degrees, slices.Max(degrees)))
	queue := append(make([]uint32, 0, len(degrees)), root)
	firstParent[root] = none
	for first, end := 0, 1; first < end; first, end = end, len(queue) {
		knotted := 0
		for i := first; i < end; i++ {
			out := heads[start[queue[i]]:start[queue[i]+1]]
			watch.Spend(len(out))
			for _, u := range out {
				if parent := int(firstParent[u]) - 1; firstParent[u] == 0 {
					queue, firstParent[u] = append(queue, u), int32(i)+1
				} else if first <= parent && parent < i && degrees[u] > peeledDegree {
					firstParent[u] = none
					knotted++
				}
			}
			if float64(knotted) > tooMany && len(queue)-end >= explosiveGrowth*(end-first) {
				return true
			}
		}
	}
	return false
}
