// Package sssp keeps a shortest-path tree current as a graph with non-negative weights changes.
//
// A batch first cuts off the subtrees below the tree edges that it deleted or lengthened. Their
// vertices and the changed edges then offer new distances, which are relaxed to a fixed point,
// nearest first. Each vertex whose distance was touched picks its parent again. That is the
// method of Khanda, Srinivasan, Bhowmick, Norris and Das, "A Parallel Algorithm Template for
// Updating Single-Source Shortest Paths in Large-Scale Dynamic Networks"; docs/shortest-paths.md
// has the departures. Relaxing from the source alone is the static algorithm.
package sssp

import (
	"cmp"
	"math"
	"runtime"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/auto"
	"github.com/tidegraph/tidegraph/internal/huge"
	"github.com/tidegraph/tidegraph/shared"
)

// Options tune a Tree. They never change a distance.
type Options struct {
	// Threads is the most goroutines that work at once; 0 means GOMAXPROCS.
	Threads  int
	Strategy shared.Strategy
	// Asynchrony is how many further arcs a thread of a repair follows, among the distances of a round, before the barrier, at most 64.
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

	// distance is lowered atomically by the threads of a round.
	distance []key
	// parent is right only between batches, so that no thread has to write it together with a distance.
	parent []graph.Vertex
	// counted is each distance as the totals have it.
	counted []key
	totals

	// scanned has the number of the last relaxation that scanned each vertex.
	// Those of the present batch are numbered from firstRelaxation to relaxation.
	scanned                     []uint32
	firstRelaxation, relaxation uint32
	// horizon is the greatest key that the present batch has taken from the queue.
	horizon key
	// doubtful has the scanned vertices whose parent may have been picked too early.
	doubtful *shared.Frontier

	queue    queue
	round    []offer
	inRound  []uint64       // scratch space of sortRound
	sketch   sketch         // empty, except in some builds
	vertices []graph.Vertex // those cut off, and later those touched
	threads  []thread
	meter    auto.Meter
	effort   effort
}

var (
	inf       = math.Inf(1)
	unreached = math.Float64bits(inf)
)

// New computes the tree of g, which the caller goes on changing. An absent source reaches nothing.
func New(g *graph.Graph, source graph.Vertex, options Options) *Tree {
	threads := cmp.Or(max(0, options.Threads), runtime.GOMAXPROCS(0))
	options.Threads = threads
	t := &Tree{
		g: g, source: source, options: options,
		doubtful: shared.NewFrontier(threads), threads: make([]thread, threads), meter: auto.New(options.Strategy),
	}
	t.grow()
	t.build()
	return t
}

func (t *Tree) grow() {
	n := t.g.Bound()
	t.distance, t.counted = extend(t.distance, n, unreached), extend(t.counted, n, unreached)
	t.parent, t.scanned = extend(t.parent, n, graph.NoVertex), extend(t.scanned, n, 0)
	t.doubtful.Grow(cap(t.distance))
}

// extend fills s up to length n. It allocates with room to spare, so that the next vertices cost no copy.
func extend[T any](s []T, n int, value T) []T {
	if n > cap(s) {
		s = append(huge.Make[T](0, n+n/8+64), s...)
	}
	added := s[len(s):n]
	for i := range added {
		added[i] = value
	}
	return s[:n]
}

// build is the static algorithm, for a tree that reaches nothing.
func (t *Tree) build() {
	t.begin(1)
	t.offerSource()
	if t.g.Has(t.source) && 2*t.g.NumEdges() >= leastSketchedDegree*t.g.NumVertices() {
		t.sketch = extend(t.sketch, len(t.distance), rough(unreached))
		t.sketch.note(offer{0, t.source})
	}
	t.relax(false)
	t.sketch = t.sketch[:0]
	t.settleAll()
}

// reset makes the tree reach nothing.
func (t *Tree) reset() {
	n := len(t.distance)
	t.distance, t.counted = extend(t.distance[:0], n, unreached), extend(t.counted[:0], n, unreached)
	t.parent, t.totals = extend(t.parent[:0], n, graph.NoVertex), totals{}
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
