package sssp

import (
	"math"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/auto"
)

// Apply absorbs the batch that the graph has just taken.
func (t *Tree) Apply(delta graph.Delta) Stats {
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
	t.countArcs(edges)
	if !t.cut(edges) {
		return false
	}
	t.begin(len(edges) + 1)
	t.offerCut()
	t.offerSource()
	for t.vertices = t.vertices[:0]; ; {
		size := len(edges)
		if t.options.SubBatch > 0 {
			size = min(size, t.options.SubBatch)
		}
		t.offerEdges(edges[:size])
		t.relax(true)
		if edges = edges[size:]; len(edges) == 0 {
			break
		}
	}
	touched := t.vertices
	arcs, orphans := t.settle(len(touched), func(i int) graph.Vertex { return touched[i] })
	// What the batch adds to the work of a build is no waste, and must not count against later repairs.
	unforeseen := max(0, t.buildWork()-2*build)
	t.meter.Spend(max(0, relaxing.of(len(touched), arcs)+orphanWork*auto.Work(orphans)-unforeseen*relaxing.vertex/building.vertex))
	return true
}

// cut clears the distances in the subtrees below lengthened tree edges, and lists their
// vertices in t.vertices. It gives up once a build would take less than the rest of the repair.
func (t *Tree) cut(edges []graph.EdgeChange) bool {
	t.findRoots(edges)
	var level []graph.Vertex
	clearRange := func(own *thread, lo, hi int) { t.clearVertices(own, level[lo:hi]) }
	meanArcs := t.arcs / max(t.finite, 1)
	for done, arcs := 0, 0; done < len(t.vertices); {
		level, done = t.vertices[done:], len(t.vertices)
		likely := meanArcs * len(level)
		if !t.meter.Worth(clearing.of(len(level), likely) + reoffered.of(done, arcs+likely) + relaxing.of(done, arcs+likely)) {
			return false
		}
		threads := t.each(len(level), vertexGrain, clearRange)
		cleared := t.merge(threads)
		t.vertices, arcs = gather(t.vertices, threads), arcs+cleared
		t.meter.Spend(clearing.of(len(level), cleared))
	}
	return true
}

// findRoots lists the vertices that hang on lengthened edges, and takes their parents away, so that no walk finds them again.
func (t *Tree) findRoots(edges []graph.EdgeChange) {
	t.vertices = gather(t.vertices[:0], t.each(len(edges), edgeGrain, func(own *thread, lo, hi int) {
		for _, e := range edges[lo:hi] {
			if e.New > e.Old && t.parent[e.To] == e.From {
				own.found = append(own.found, e.To)
			} else if e.New > e.Old && !t.g.Directed() && t.parent[e.From] == e.To {
				own.found = append(own.found, e.From)
			}
		}
	}))
	if !t.g.Has(t.source) && t.Distance(t.source) == 0 {
		t.vertices = append(t.vertices, t.source)
	}
	for _, v := range t.vertices {
		t.parent[v] = graph.NoVertex
	}
}

// clearVertices makes vertices unreached, and finds their children.
func (t *Tree) clearVertices(own *thread, vertices []graph.Vertex) {
	for len(vertices) > 0 {
		group := own.fetch(vertices, t.g.Out)
		own.warm(group)
		for i := range group {
			a := &group[i]
			t.distance[a.vertex] = unreached
			t.recount(own, a.vertex, len(a.ends))
			for _, v := range a.ends {
				if t.parent[v] == a.vertex {
					own.found = append(own.found, v)
				}
			}
		}
		vertices = vertices[len(group):]
	}
}

// offerCut offers each vertex that is cut off its best arc from outside the subtrees, so that none rests on its own descendant.
func (t *Tree) offerCut() {
	threads := t.each(len(t.vertices), vertexGrain, func(own *thread, lo, hi int) {
		for vertices := t.vertices[lo:hi]; len(vertices) > 0; {
			group := own.fetch(vertices, t.g.In)
			own.warm(group)
			for i := range group {
				a, best := &group[i], unreached
				for j, u := range a.ends {
					best = min(best, plus(t.distance[u], a.weights[j]))
				}
				if t.parent[a.vertex] = graph.NoVertex; best != unreached {
					own.offers = append(own.offers, offer{best, a.vertex})
				}
				own.arcs += len(a.ends)
			}
			vertices = vertices[len(group):]
		}
	})
	t.meter.Spend(reoffered.of(len(t.vertices), t.merge(threads)))
	t.accept(threads)
}

func (t *Tree) offerSource() {
	if o := (offer{0, t.source}); t.g.Has(t.source) && t.lower(o) > 0 {
		t.queue.push(o)
	}
}

func (t *Tree) offerEdges(edges []graph.EdgeChange) {
	t.accept(t.each(len(edges), edgeGrain, func(own *thread, lo, hi int) {
		for _, e := range edges[lo:hi] {
			if e.New > e.Old {
				continue
			}
			from, to := t.Distance(e.From), t.Distance(e.To)
			if from+e.New < to {
				own.offers = append(own.offers, offer{math.Float64bits(from + e.New), e.To})
			} else if to+e.New < from && !t.g.Directed() {
				own.offers = append(own.offers, offer{math.Float64bits(to + e.New), e.From})
			}
		}
	}))
}

// accept lowers distances by the threads' offers, and queues the gains.
func (t *Tree) accept(threads []thread) {
	for i := range threads {
		own := &threads[i]
		for _, o := range own.offers {
			if o.key < t.distance[o.vertex] {
				t.distance[o.vertex] = o.key
				t.queue.push(o)
			}
		}
		own.offers = own.offers[:0]
	}
}
