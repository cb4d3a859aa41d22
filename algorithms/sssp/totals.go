package sssp

import (
	"math"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/shared"
)

// totals are a thread's change to the number of reached vertices, of the arcs that leave them, and to their farness.
type totals struct {
	finite  int
	arcs    int
	farness shared.Sum
}

// recount brings the share of v, which has so many arcs, up to date.
func (t *Tree) recount(own *thread, v graph.Vertex, arcs int) {
	sums := &own.change
	if old := t.counted[v]; old != unreached {
		sums.finite, sums.arcs = sums.finite-1, sums.arcs-arcs
		sums.farness.Add(-math.Float64frombits(old))
	}
	if t.counted[v] = t.distance[v]; t.counted[v] != unreached {
		sums.finite, sums.arcs = sums.finite+1, sums.arcs+arcs
		sums.farness.Add(math.Float64frombits(t.counted[v]))
	}
	own.arcs += arcs
}

// merge adds the other threads' changes to the totals, and returns how many arcs the recounted vertices have.
// The first thread keeps its part of the farness, which spares a small batch the merge.
func (t *Tree) merge() (arcs int) {
	for _, own := range t.threads {
		t.finite, t.arcs, arcs = t.finite+own.change.finite, t.arcs+own.change.arcs, arcs+own.arcs
		own.change.finite, own.change.arcs, own.arcs = 0, 0, 0
		if own.number > 0 {
			t.farness().Merge(&own.change.farness)
			own.change.farness = shared.Sum{}
		}
	}
	return arcs
}

// farness returns the sum of the distances, which is complete after a merge.
func (t *Tree) farness() *shared.Sum { return &t.threads[0].change.farness }

// countArcs follows the arcs that a batch has given to reached vertices, or taken from them.
func (t *Tree) countArcs(own *thread, edges []graph.EdgeChange) {
	arcs := 0
	for _, e := range edges {
		ends := below(t.distance[e.From], unreached)
		if !t.g.Directed() {
			ends += below(t.distance[e.To], unreached)
		}
		// A branch on the kind of change would keep the loads of several edges from overlapping.
		arcs += int(ends * (exists(e.New) - exists(e.Old)))
	}
	own.change.arcs += arcs
}

// settleAll completes the parents and the totals of all vertices, whose distances are final.
func (t *Tree) settleAll() {
	t.resolveDoubts()
	t.each(t.worth(len(t.distance), edgeGrain), len(t.distance), edgeGrain, func(own *thread, lo, hi int) {
		for v := lo; v < hi; v++ {
			if t.distance[v] != unreached {
				heads, _ := t.g.Out(graph.Vertex(v))
				t.settle(own, graph.Vertex(v), len(heads))
			}
		}
	})
	t.adoptFound()
	t.merge()
}

// settleVisited does the same for the vertices that a batch has scanned, and returns the work that they have taken.
func (t *Tree) settleVisited() auto.Work {
	t.resolveDoubts()
	vertices := share(t, t.threads, visited, func(own *thread, vertices []graph.Vertex) {
		for len(vertices) > 0 {
			group := own.fetch(vertices, t.g.Out)
			tableOf(t.distance).ask(vertices[:len(group)])
			tableOf(t.counted).ask(vertices[:len(group)])
			tableOf(t.parent).ask(vertices[:len(group)])
			for i := range group {
				t.settle(own, group[i].vertex, len(group[i].ends))
			}
			vertices = vertices[len(group):]
		}
	})
	orphans := t.adoptFound()
	return relaxing.of(vertices, t.merge()) + orphanWork*auto.Work(orphans)
}

// settle counts a reached vertex that has so many arcs, and lists it as found if it is left without a parent.
func (t *Tree) settle(own *thread, v graph.Vertex, arcs int) {
	if t.recount(own, v, arcs); t.g.Directed() {
		t.pickParent(v)
	}
	if t.orphan(v) {
		own.found = append(own.found, v)
	}
}

// exists returns 1 for the weight of an edge, and 0 for that of none.
func exists(weight float64) uint64 { return below(math.Float64bits(math.Abs(weight)), unreached) }
