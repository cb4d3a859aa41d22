package mst

import (
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/shared"
)

// rootedForest is the forest as the method RootedTree holds it. Between batches each tree is rooted at its
// vertex of the highest priority, as its tour would be.
type rootedForest struct {
	g       *graph.Graph
	threads int

	parent []graph.Vertex // a root is its own
	weight []float64      // of the edge to the parent; 0 at a root
	count  int            // of the edges
	total  shared.Sum     // of their weights

	// The way from a vertex to its root has two legs, and no edge on it has a rank above both their peaks.
	toTop   []ascent // to the top of the piece that the vertex was last found in
	toRoot  []ascent // from a top; scratch space elsewhere
	unknown bool     // the peaks, and after adopt the tops too, are yet to be found

	// Scratch space of update.
	piece     []uint32 // by vertex; all 0 between batches
	marks     vertexSet
	verdicts  []verdict
	crossings []crossing
	accounts  []account // by thread
}

// account is what one thread has changed of the totals.
type account struct {
	total shared.Sum
	count int
	_     [64]byte // keeps threads off each other's cache lines
}

func newRootedForest(g *graph.Graph, threads int) *rootedForest {
	return &rootedForest{g: g, threads: threads, accounts: make([]account, threads)}
}

func (r *rootedForest) top(v graph.Vertex) graph.Vertex { return endOf(r.toTop[v]) }

func (r *rootedForest) root(v graph.Vertex) graph.Vertex { return endOf(r.toRoot[r.top(v)]) }

// findTops gives every vertex its way to the top of its piece, and takes each top for a root.
func (r *rootedForest) findTops() {
	shared.For(r.threads, len(r.parent), 4*vertexGrain, func(_, lo, hi int) {
		up, weight := r.toRoot[lo:hi], r.weight[lo:hi]
		for i, p := range r.parent[lo:hi] {
			up[i] = firstAscent(graph.Vertex(lo+i), p, weight[i])
		}
	})
	ascend(r.threads, r.toRoot, r.toTop)
	r.unknown = false
}

// update absorbs a batch, or gives up and leaves the forest fit only for build. Like Forest.update it goes by
// way of the graph that has taken only the insertions and the decreases.
func (r *rootedForest) update(changes []graph.EdgeChange, b budget) bool {
	r.grow(len(r.parent))
	if r.unknown {
		r.findTops()
	}
	leaving, entering := r.classify(changes)
	b.spend(changeSteps * len(changes))
	if !r.splice(entering, nil, b) {
		return false
	}
	cuts := r.evict(leaving)
	if !r.repair(cuts, b) {
		return false
	}
	r.settle()
	return true
}

// budget is a meter that counts in steps.
type budget struct {
	meter    *auto.Meter
	stepCost auto.Work
}

func (b budget) spend(steps int) { b.meter.Spend(auto.Work(steps) * b.stepCost) }

// afford spends so many steps ahead of taking them, unless the repair is better given up.
func (b budget) afford(steps int) bool {
	if !b.meter.Worth(auto.Work(steps) * b.stepCost) {
		return false
	}
	b.spend(steps)
	return true
}

// grow makes room for every vertex id of the graph, and makes each from first up a tree of its own.
func (r *rootedForest) grow(first int) {
	n := boundOf(r.g)
	r.parent, r.weight, r.toTop = huge.Extend(r.parent, n), huge.Extend(r.weight, n), huge.Extend(r.toTop, n)
	r.toRoot, r.piece = huge.Extend(r.toRoot, n), huge.Extend(r.piece, n)
	for v := first; v < n; v++ {
		r.parent[v], r.toTop[v], r.toRoot[v] = graph.Vertex(v), summit|ascent(v), summit|ascent(v)
	}
}

// hang makes p the parent of v, or v a root if p is v, in which case the weight must be 0.
func (r *rootedForest) hang(thread int, v, p graph.Vertex, weight float64) {
	own := &r.accounts[thread]
	own.count += oneIf(p != v) - oneIf(r.parent[v] != v)
	if old := r.weight[v]; old != 0 {
		own.total.Add(-old)
	}
	own.total.Add(weight)
	r.parent[v], r.weight[v] = p, weight
}

// settle moves the threads' accounts to the totals.
func (r *rootedForest) settle() {
	for i := range r.accounts {
		r.total.Merge(&r.accounts[i].total)
		r.count += r.accounts[i].count
	}
	clear(r.accounts)
}

// child returns the end of the edge between u and v whose parent is the other, or NoVertex if the forest lacks the edge.
func (r *rootedForest) child(u, v graph.Vertex) graph.Vertex {
	switch {
	case r.parent[u] == v:
		return u
	case r.parent[v] == u:
		return v
	}
	return graph.NoVertex
}

// edges lists the forest, in no promised order.
func (r *rootedForest) edges() []graph.Edge {
	edges := make([]graph.Edge, 0, r.count)
	for v, p := range r.parent {
		if p != graph.Vertex(v) {
			edges = append(edges, edgeOf(graph.Vertex(v), p, r.weight[v]))
		}
	}
	return edges
}

// build computes the forest from scratch.
func (r *rootedForest) build() {
	r.grow(r.g.Bound())
	found := span(r.g, r.threads, true)
	r.count, r.total, r.unknown = len(found.edges), shared.Sum{}, true
	clear(r.accounts)
	orient(r.threads, found.edges, found.tree, found.trees, nil, func(thread int, v, p, root graph.Vertex, weight float64) {
		r.parent[v], r.weight[v], r.toTop[v], r.toRoot[v] = p, weight, summit|ascent(root), summit|ascent(root)
		if weight != 0 {
			r.accounts[thread].total.Add(weight)
		}
	})
	r.settle()
}

// adopt takes over the forest from an edge table, with any roots. It is fit for queries after the next update.
// If the table is untouched since it was filled, each edge is in the slot of its child already.
func (r *rootedForest) adopt(table *edgeTable, total shared.Sum, untouched bool) {
	n := len(table.at)
	r.grow(n)
	r.count, r.total, r.unknown = table.count, total, true
	var edges []graph.Edge
	var tree []rooted
	if !untouched {
		edges = table.edges()
		tree = hang(edges, n)
	}
	shared.For(r.threads, n, vertexGrain, func(_, lo, hi int) {
		for v := graph.Vertex(lo); v < graph.Vertex(hi); v++ {
			var e graph.Edge
			if untouched {
				e = table.at[v]
			} else if tree[v].parent != graph.NoVertex {
				e = edges[tree[v].edge]
			}
			// The ends of the zero Edge cancel, and leave v.
			r.parent[v], r.weight[v] = e.From^e.To^v, e.Weight
		}
	})
}

// outrank puts v, with summit, in place of a vertex of lower priority. It returns the vertex that it has replaced, or NoVertex.
func outrank(held *uint64, v graph.Vertex) graph.Vertex {
	for own := token(v).hash(); ; {
		old := atomic.LoadUint64(held)
		if old != 0 && token(endOf(old)).hash() >= own {
			return graph.NoVertex
		}
		if atomic.CompareAndSwapUint64(held, old, summit|uint64(v)) {
			return endOf(old)
		}
	}
}
