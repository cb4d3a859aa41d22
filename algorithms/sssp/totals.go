package sssp

import (
	"math"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// totals describe the reached vertices, or a thread's change to them.
type totals struct {
	finite  int
	arcs    int // that leave them
	farness shared.Sum
}

// recount brings the share of v, which has so many arcs, up to date.
func (t *Tree) recount(own *thread, v graph.Vertex, arcs int) {
	sums := &own.change
	if own.number == 0 {
		sums = &t.totals // which spares a small batch the merge
	}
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

// merge adds the threads' changes to the totals, and returns how many arcs the recounted vertices have.
func (t *Tree) merge(threads []thread) (arcs int) {
	for i := range threads {
		own := &threads[i]
		if arcs, own.arcs = arcs+own.arcs, 0; i > 0 {
			t.finite, t.arcs = t.finite+own.change.finite, t.arcs+own.change.arcs
			t.farness.Merge(&own.change.farness)
			own.change = totals{}
		}
	}
	return arcs
}

// countArcs follows the arcs that a batch has given to reached vertices, or taken from them.
func (t *Tree) countArcs(edges []graph.EdgeChange) {
	for _, e := range edges {
		ends := below(t.distance[e.From], unreached)
		if !t.g.Directed() {
			ends += below(t.distance[e.To], unreached)
		}
		if e.Inserted() {
			t.arcs += int(ends)
		} else if e.Deleted() {
			t.arcs -= int(ends)
		}
	}
}

// settleAll is settle for all reached vertices.
func (t *Tree) settleAll() {
	t.settle(len(t.distance), func(i int) graph.Vertex { return graph.Vertex(i) })
}

// settle completes the parents and the totals of n vertices, whose distances are final.
// It returns how many arcs they have, and how many of them had to be adopted.
func (t *Tree) settle(n int, vertex func(int) graph.Vertex) (arcs, orphans int) {
	t.resolveDoubts()
	threads := t.each(n, vertexGrain, func(own *thread, lo, hi int) {
		for i := lo; i < hi; i++ {
			v := vertex(i)
			if t.distance[v] == unreached {
				continue
			}
			heads, _ := t.g.Out(v)
			if t.recount(own, v, len(heads)); t.g.Directed() {
				t.pickParent(v)
			}
			if t.orphan(v) {
				own.found = append(own.found, v)
			}
		}
	})
	t.vertices = gather(t.vertices[:0], threads)
	t.adopt(t.vertices)
	return t.merge(threads), len(t.vertices)
}
