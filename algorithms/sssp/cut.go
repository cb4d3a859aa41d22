package sssp

import (
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
)

// cut clears the distances in the subtrees below lengthened tree edges, and lists their vertices as visited.
//
// It gives up once a build would take less than the rest of the repair. That forecast only grows as vertices
// are cleared, so whether it gives up does not depend on their order, and neither does the work that it counts.
func (t *Tree) cut(edges []graph.EdgeChange) bool {
	roots := t.findRoots(edges)
	if roots == 0 {
		return true
	}
	likely := roots * t.arcs / max(t.finite, 1)
	if !t.meter.Worth(clearing.of(roots, likely) + mending.of(roots, likely)) {
		return false
	}
	var forecast atomic.Int64
	level := func(own *thread) []graph.Vertex { return own.level }
	clearSome := func(own *thread, vertices []graph.Vertex) {
		if meter := t.meter; meter.Worth(auto.Work(forecast.Load())) { // a copy, since a meter is not for several threads
			cleared, arcs := len(own.visited), own.arcs
			t.clearSubtrees(own, vertices)
			forecast.Add(int64(mending.of(len(own.visited)-cleared, own.arcs-arcs)))
		}
	}
	for more := true; more; more = share(t, t.threads, level, clearSome) > 0 {
		for _, own := range t.threads {
			own.level, own.found = own.found, own.level[:0]
		}
	}
	build, cleared := t.buildWork(), 0
	for _, own := range t.threads {
		cleared += len(own.visited)
	}
	if arcs := t.merge(); t.meter.Worth(auto.Work(forecast.Load())) {
		t.meter.Spend(clearing.of(cleared, arcs) + reoffered.of(cleared, arcs))
		return true
	}
	t.meter.Spend(min(build, t.meter.Left()) * clearing.arc / mending.arc)
	return false
}

// findRoots lists as found the vertices that hang on lengthened edges, and takes their parents away, so that no walk finds
// them again. It returns their number. It also counts the arcs that the batch has given to reached vertices, or taken from them.
func (t *Tree) findRoots(edges []graph.EdgeChange) (roots int) {
	t.each(t.worth(len(edges), edgeGrain), len(edges), edgeStep, func(own *thread, lo, hi int) {
		t.countArcs(own, edges[lo:hi])
		for _, e := range edges[lo:hi] {
			if e.New > e.Old && t.detach(e.To, e.From) {
				own.found = append(own.found, e.To)
			} else if e.New > e.Old && !t.g.Directed() && t.detach(e.From, e.To) {
				own.found = append(own.found, e.From)
			}
		}
	})
	if own := t.threads[0]; !t.g.Has(t.source) && t.Distance(t.source) == 0 {
		own.found = append(own.found, t.source)
	}
	for _, own := range t.threads {
		roots, t.arcs, own.change.arcs = roots+len(own.found), t.arcs+own.change.arcs, 0
	}
	return roots
}

// detach reports whether v was a child of parent, which it is no longer.
func (t *Tree) detach(v, parent graph.Vertex) bool {
	entry := (*uint32)(&t.parent[v])
	return atomic.LoadUint32(entry) == uint32(parent) && atomic.CompareAndSwapUint32(entry, uint32(parent), uint32(graph.NoVertex))
}

// clearSubtrees clears vertices, and their descendants as far as the asynchrony allows. It leaves
// the next ones as found, and does so early if they are enough for other threads to help.
func (t *Tree) clearSubtrees(own *thread, vertices []graph.Vertex) {
	for level, before := 0, len(own.found); ; level++ {
		t.clearVertices(own, vertices)
		if children := len(own.found) - before; level == t.asynchrony || children == 0 || children > vertexGrain {
			return
		}
		own.children, own.found = append(own.children[:0], own.found[before:]...), own.found[:before]
		vertices = own.children
	}
}

// clearVertices makes vertices unreached, and finds their children.
func (t *Tree) clearVertices(own *thread, vertices []graph.Vertex) {
	own.visited = append(own.visited, vertices...)
	for len(vertices) > 0 {
		group := own.fetch(vertices, t.g.Out)
		tableOf(t.distance).ask(vertices[:len(group)])
		tableOf(t.counted).ask(vertices[:len(group)])
		ahead := own.prepare(group)
		for i := range group {
			if ahead {
				lookAhead(group, i, tableOf(t.parent))
			}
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
