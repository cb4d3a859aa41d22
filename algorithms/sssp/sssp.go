// Package sssp keeps a shortest-path tree current as a graph with non-negative weights changes.
//
// A batch first cuts off the subtrees below the tree edges that it deleted or lengthened. Their
// vertices and the changed edges then offer new distances, which are relaxed to a fixed point in
// distance buckets. Last, each vertex whose distance was touched picks its parent. That is the
// method of Khanda, Srinivasan, Bhowmick, Norris and Das, "A Parallel Algorithm Template for
// Updating Single-Source Shortest Paths in Large-Scale Dynamic Networks"; docs/shortest-paths.md
// has the departures. Relaxing from the source alone is delta-stepping, the static algorithm.
package sssp

import (
	"cmp"
	"math"
	"runtime"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// Options tune a Tree. They never change a distance.
type Options struct {
	// Threads is the most goroutines that work at once; 0 means GOMAXPROCS.
	Threads  int
	Strategy shared.Strategy
	// Asynchrony is how many further arcs a thread follows within a bucket before the barrier, at most 64.
	Asynchrony int
	// SubBatch is how many changed edges are offered before each relaxation; 0 means all.
	SubBatch int
}

// Stats says how a batch was absorbed.
type Stats struct {
	// Recomputed is set if the static algorithm ran in place of a repair.
	Recomputed bool
}

// Tree holds the shortest paths from one source. Which of two tied parents a vertex has
// depends on the batches so far, but not on threads or timing. Its methods may run at
// the same time as each other, except for Apply.
type Tree struct {
	g       *graph.Graph
	source  graph.Vertex
	options Options

	// distance has the bits of each float64, which order as the distances do. Threads lower it atomically.
	distance []uint64
	// parent is settled only between batches, so that no thread has to write it together with a distance.
	parent []graph.Vertex
	// counted is each distance as the totals have it.
	counted []float64
	finite  int
	farness shared.Sum

	buckets  buckets
	frontier *shared.Frontier // lowered, and not yet in a bucket
	touched  *shared.Frontier // cut off or lowered by this batch
}

var (
	inf       = math.Inf(1)
	unreached = math.Float64bits(inf)
)

// New computes the tree of g, which the caller goes on changing. An absent source reaches nothing.
func New(g *graph.Graph, source graph.Vertex, options Options) *Tree {
	threads := cmp.Or(max(0, options.Threads), runtime.GOMAXPROCS(0))
	options.Threads = threads
	t := &Tree{g: g, source: source, options: options, frontier: shared.NewFrontier(threads), touched: shared.NewFrontier(threads)}
	t.grow()
	t.build()
	return t
}

// Distance returns the distance to v, or +Inf if v is not reached.
func (t *Tree) Distance(v graph.Vertex) float64 {
	if int(v) >= len(t.distance) {
		return inf
	}
	return math.Float64frombits(atomic.LoadUint64(&t.distance[v]))
}

// Parent returns the vertex before v, or NoVertex for the source and the unreached.
func (t *Tree) Parent(v graph.Vertex) graph.Vertex {
	if int(v) >= len(t.parent) {
		return graph.NoVertex
	}
	return t.parent[v]
}

// Reached counts the reached vertices other than the source.
func (t *Tree) Reached() int { return max(0, t.finite-1) }

// Farness returns the sum of the finite distances.
func (t *Tree) Farness() float64 { return t.farness.Value() }
