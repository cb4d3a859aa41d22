package sssp

import "github.com/tidegraph/tidegraph/internal/base/auto"

// price is the work of one step for a vertex, and for each of its arcs.
//
// The meter decides between a repair and a build, which break ties between parents differently. So it is told only what
// does not depend on threads or timing: a vertex is charged once for each step, at a price that covers repeated scans.
type price struct{ vertex, arc auto.Work }

// These are measured by BenchmarkWork.
var (
	building  = price{110, 22}
	clearing  = price{45, 8}
	reoffered = price{20, 8}
	relaxing  = price{120, 26}
	// mending is what remains to be done for a vertex that has been cleared.
	mending = price{reoffered.vertex + relaxing.vertex, reoffered.arc + relaxing.arc}
)

const (
	// idWork is what a build spends on every id, reached or not.
	idWork = 4
	// edgeWork is for each changed edge, and orphanWork for each vertex that is adopted.
	edgeWork, orphanWork = 40, 200
)

func (p price) of(vertices, arcs int) auto.Work {
	return p.vertex*auto.Work(vertices) + p.arc*auto.Work(arcs)
}

// buildWork estimates a build that reaches what the tree reaches now.
func (t *Tree) buildWork() auto.Work {
	return idWork*auto.Work(len(t.distance)) + building.of(t.finite, t.arcs)
}
