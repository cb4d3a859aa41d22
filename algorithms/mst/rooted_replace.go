package mst

import (
	"runtime"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// The skeleton of some vertices is the union of their paths to the roots. It has every cycle that edges between
// them can close, and every edge that turns round when one of them becomes a root. The rest of the forest hangs
// from it, and need not be read.

// splice lets each of the edges join two trees or displace the heaviest edge of its cycle, all at once. It leaves in marks
// the skeleton of their ends and of the claimants. In each tree, the vertex of that with the highest priority becomes the root.
func (r *rootedForest) splice(edges []graph.Edge, claimants []graph.Vertex, b budget) bool {
	if len(edges)+len(claimants) == 0 {
		r.marks.members = r.marks.members[:0]
		return true
	}
	r.markSkeleton(edges, claimants)
	vertices := r.marks.members
	if b.spend(len(vertices)); !b.afford(skeletonSteps * (len(vertices) + len(edges))) {
		return false
	}
	joined := contraction{threads: r.threads, trees: len(vertices), edges: make([]graph.Edge, 0, len(vertices))}
	tree := joined.contract(r.skeletonEdges(edges))
	orient(r.threads, joined.edges, tree, joined.trees, vertices, func(thread int, v, p, _ graph.Vertex, weight float64) {
		if r.parent[v] != p {
			r.hang(thread, v, p, weight)
		}
	})
	return true
}

// markSkeleton leaves the skeleton of the edges' ends and of the other vertices in marks.
func (r *rootedForest) markSkeleton(edges []graph.Edge, others []graph.Vertex) {
	r.marks.reset(len(r.parent))
	shared.For(r.threads, 2*len(edges)+len(others), changeGrain, func(_, lo, hi int) {
		var room [changeGrain]graph.Vertex
		climbing := room[:hi-lo]
		for i := lo; i < hi; i++ {
			if i < 2*len(edges) {
				climbing[i-lo] = [2]graph.Vertex{edges[i/2].From, edges[i/2].To}[i%2]
			} else {
				climbing[i-lo] = others[i-2*len(edges)]
			}
		}
		// The climbs go side by side, so that their cache misses overlap. Each ends where another has been.
		for len(climbing) > 0 {
			count := 0
			for _, v := range climbing {
				climbing[count] = v
				count += oneIf(!r.marks.has(v))
			}
			fresh := climbing[:count]
			count = 0
			for _, v := range fresh {
				if !r.marks.has(v) {
					r.marks.add(v)
					climbing[count] = v
					count++
				}
			}
			climbing = climbing[:count]
			for i, v := range climbing {
				climbing[i] = r.parent[v]
			}
		}
	})
	r.marks.seal(r.threads)
}

// skeletonEdges lists the edges of the skeleton and the new ones, with numbers in place of their ends.
// Numbers rise with the ids, so ties are broken as they are in the graph.
func (r *rootedForest) skeletonEdges(edges []graph.Edge) chunks {
	vertices := r.marks.members
	r.crossings = resized(r.crossings, len(vertices)+len(edges))
	lists := chunksOf(r.crossings)
	shared.For(r.threads, len(r.crossings), chunkSize, func(_, lo, hi int) {
		list, kept := r.crossings[lo:hi], 0
		sum := 0.0
		for _, v := range vertices[min(lo, len(vertices)):min(hi, len(vertices))] {
			sum += r.weight[v]
		}
		runtime.KeepAlive(sum)
		for i := lo; i < hi; i++ {
			c := &list[kept]
			if i < len(vertices) {
				c.a, c.b, c.Weight = uint32(i), r.marks.number(r.parent[vertices[i]]), r.weight[vertices[i]]
			} else {
				e := edges[i-len(vertices)]
				c.a, c.b, c.Weight = r.marks.number(e.From), r.marks.number(e.To), e.Weight
			}
			c.From, c.To = graph.Vertex(min(c.a, c.b)), graph.Vertex(max(c.a, c.b))
			kept += oneIf(c.a != c.b)
		}
		lists[lo/chunkSize] = list[:kept]
	})
	return lists
}
