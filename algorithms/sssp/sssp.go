// Package sssp keeps a shortest-path tree current as a graph with non-negative
// weights changes, after Khanda et al., "A Parallel Algorithm Template for
// Updating Single-Source Shortest Paths in Large-Scale Dynamic Networks".
package sssp

import (
	"cmp"
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// Options tune a Tree. They never change a distance.
type Options struct {
	Threads    int // 0 means GOMAXPROCS
	Strategy   shared.Strategy
	Asynchrony int // levels that a thread follows between barriers, beyond the first
	SubBatch   int // changed edges offered before each relaxation; 0 means all
}

// Stats says how a batch was absorbed.
type Stats struct{ Recomputed bool }

// Tree holds the shortest paths from one source. Ties between parents fall either way.
type Tree struct {
	g        *graph.Graph
	source   graph.Vertex
	options  Options
	nodes    []node
	locks    [1024]sync.Mutex // keep a distance and its parent together
	width    float64
	frontier *shared.Frontier
	touched  *shared.Frontier // vertices whose distance may differ from the counted one
	counted  []float64        // the distances in the totals
	finite   int
	farness  shared.Sum
}

type node struct {
	bits   uint64
	parent graph.Vertex
}

var inf = math.Inf(1)

// New computes the tree by delta-stepping. An absent source reaches nothing.
func New(g *graph.Graph, source graph.Vertex, options Options) *Tree {
	n := cmp.Or(max(0, options.Threads), runtime.GOMAXPROCS(0))
	options.Threads = n
	t := &Tree{g: g, source: source, options: options, frontier: shared.NewFrontier(n), touched: shared.NewFrontier(n)}
	t.Apply(graph.Delta{})
	return t
}

// Distance returns the distance to v, or +Inf if v is not reached.
func (t *Tree) Distance(v graph.Vertex) float64 {
	if int(v) >= len(t.nodes) {
		return inf
	}
	return math.Float64frombits(atomic.LoadUint64(&t.nodes[v].bits))
}

// Parent returns the vertex before v, or NoVertex for the source and the unreached.
func (t *Tree) Parent(v graph.Vertex) graph.Vertex {
	if int(v) >= len(t.nodes) {
		return graph.NoVertex
	}
	return t.nodes[v].parent
}

// Reached counts the reached vertices other than the source.
func (t *Tree) Reached() int { return max(0, t.finite-1) }

// Farness returns the sum of the finite distances.
func (t *Tree) Farness() float64 { return t.farness.Value() }
