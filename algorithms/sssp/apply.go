package sssp

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
)

// Apply absorbs the batch that the graph has just taken.
func (t *Tree) Apply(delta graph.Delta) Stats {
	defer t.rest()
	t.grow()
	repaired := t.meter.Begin(t.buildWork()) && t.repair(delta.Edges)
	if t.meter.End(repaired); !repaired {
		t.reset()
		t.build()
	}
	return Stats{Recomputed: !repaired}
}

// repair reports whether it has brought the tree up to date. It gives up only before it
// relaxes, because a build would have to scan every vertex that is scanned from then on.
func (t *Tree) repair(edges []graph.EdgeChange) bool {
	work, build := edgeWork*auto.Work(len(edges)), t.buildWork()
	if !t.meter.Worth(work) {
		return false
	}
	t.meter.Spend(work)
	if !t.cut(edges) {
		return false
	}
	t.begin(len(edges) + 1)
	t.offerCut()
	t.offerSource()
	for {
		size := len(edges)
		if t.options.SubBatch > 0 {
			size = min(size, t.options.SubBatch)
		}
		t.offerEdges(edges[:size])
		t.relax()
		if edges = edges[size:]; len(edges) == 0 {
			break
		}
	}
	work = t.settleVisited()
	// What the batch adds to the work of a build is no waste, and must not count against later repairs.
	unforeseen := max(0, t.buildWork()-2*build)
	t.meter.Spend(max(0, work-unforeseen*relaxing.vertex/building.vertex))
	return true
}

// offerCut offers each vertex that is cut off its best arc. All have been cleared by now, so none rests on its own descendant.
func (t *Tree) offerCut() {
	share(t, t.threads, visited, func(own *thread, vertices []graph.Vertex) {
		for len(vertices) > 0 {
			group := own.fetch(vertices, t.g.In)
			ahead := own.prepare(group)
			for i := range group {
				if ahead {
					lookAhead(group, i, tableOf(t.distance))
				}
				a, best := &group[i], unreached
				for j, u := range a.ends {
					best = min(best, plus(atomic.LoadUint64(&t.distance[u]), a.weights[j]))
				}
				t.parent[a.vertex], a.key = graph.NoVertex, best
			}
			for i := range group {
				t.accept(own, group[i].offer)
			}
			vertices = vertices[len(group):]
		}
	})
	for _, own := range t.threads {
		own.visited = own.visited[:0]
	}
}

func (t *Tree) offerSource() {
	if t.g.Has(t.source) {
		t.accept(t.threads[0], offer{0, t.source})
	}
}

// offerEdges offers the edges that are new or shorter.
func (t *Tree) offerEdges(edges []graph.EdgeChange) {
	t.each(t.worth(len(edges), edgeGrain), len(edges), edgeStep, func(own *thread, lo, hi int) {
		for some := range slices.Chunk(edges[lo:hi], groupSize/2) {
			for i, e := range some {
				own.asked[2*i], own.asked[2*i+1] = e.From, e.To
			}
			tableOf(t.distance).ask(own.asked[:2*len(some)])
			for _, e := range some {
				from, to := t.Distance(e.From), t.Distance(e.To)
				if from+e.New < to && e.New < e.Old {
					t.accept(own, offer{math.Float64bits(from + e.New), e.To})
				} else if to+e.New < from && e.New < e.Old && !t.g.Directed() {
					t.accept(own, offer{math.Float64bits(to + e.New), e.From})
				}
			}
		}
	})
}

// accept queues an offer if it is a gain.
func (t *Tree) accept(own *thread, o offer) {
	if o.key < t.lower(o) {
		own.queue.push(o)
	}
}
