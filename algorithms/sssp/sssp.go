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
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/shared"
)

// Options tune a Tree. They never change a distance.
type Options struct {
	// Threads is the most goroutines that work at once; 0 means GOMAXPROCS.
	Threads  int
	Strategy shared.Strategy
	// Asynchrony is how many further arcs a thread may follow before the threads meet, at most 64.
	// Zero leaves the choice to the tree, and a negative number means none.
	Asynchrony int
	// SubBatch is how many changed edges are offered before each relaxation; 0 means all.
	SubBatch int
}

// These are the default of Options.Asynchrony, and the highest value that has an effect.
const usualAsynchrony, mostAsynchrony = 8, 64

// Stats says how a batch was absorbed.
type Stats struct {
	// Recomputed is set if the static algorithm ran in place of a repair.
	Recomputed bool
}

// Tree holds the shortest paths from one source. Which of two tied parents a vertex has
// depends on the batches so far, but not on threads or timing. Its methods may run at
// the same time as each other, except for Apply.
type Tree struct {
	g          *graph.Graph
	source     graph.Vertex
	options    Options
	asynchrony int

	// distance is lowered atomically by the threads of a round.
	distance []key
	// parent is right only between batches, so that no thread has to write it together with a distance.
	parent []graph.Vertex
	// counted is each distance as the totals have it.
	counted []key
	// finite counts the reached vertices, and arcs those that leave them.
	finite, arcs int

	// scanned has the number of the last relaxation that scanned each vertex.
	// Those of the present batch are numbered from firstRelaxation to relaxation.
	scanned                     []uint32
	firstRelaxation, relaxation uint32
	// most is the greatest key of the present round, and horizon that of all rounds of the batch.
	most, horizon key
	// doubtful has the scanned vertices whose parent may have been picked too early.
	doubtful *shared.Frontier

	building bool
	sketch   sketch // empty, except in some builds
	pivot    key    // of every thread's queue

	// threads has those that have taken part in the present batch, and others in its spare capacity.
	// queuing has the first of them, after which all queues are empty.
	threads, queuing []*thread
	team             team
	visits           int // to vertices, by the present batch

	meter  auto.Meter
	effort effort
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
		asynchrony: min(max(cmp.Or(options.Asynchrony, usualAsynchrony), 0), mostAsynchrony),
		doubtful:   shared.NewFrontier(threads), threads: append(make([]*thread, 0, threads), new(thread)), meter: auto.New(options.Strategy),
	}
	t.queuing = t.threads
	defer t.rest()
	t.grow()
	t.build()
	return t
}

func (t *Tree) grow() {
	if old, n := len(t.distance), t.g.Bound(); n > old {
		t.distance = huge.Extend(t.distance, n)
		t.counted = huge.Extend(t.counted, n)
		t.parent = huge.Extend(t.parent, n)
		t.scanned = huge.Extend(t.scanned, n)
		t.doubtful.Grow(cap(t.distance))
		t.forget(old)
	}
}

// forget makes the vertices from first on unreached.
func (t *Tree) forget(first int) {
	n := len(t.distance) - first
	t.each(t.worth(n, idGrain), n, 8*idGrain, func(_ *thread, lo, hi int) {
		lo, hi = first+lo, first+hi
		fill(t.distance[lo:hi], unreached)
		fill(t.counted[lo:hi], unreached)
		fill(t.parent[lo:hi], graph.NoVertex)
		clear(t.scanned[lo:hi])
	})
}

func fill[T any](s []T, value T) {
	for i := range s {
		s[i] = value
	}
}

// build is the static algorithm, for a tree that reaches nothing.
func (t *Tree) build() {
	t.begin(1)
	t.offerSource()
	if t.g.Has(t.source) && 2*t.g.NumEdges() >= leastSketchedDegree*t.g.NumVertices() {
		t.sketch = t.sketch.cleared(len(t.distance))
		t.sketch.note(offer{0, t.source})
	}
	t.building = true
	t.relax()
	t.building, t.sketch = false, t.sketch[:0]
	t.settleAll()
}

// reset makes the tree reach nothing, and drops what an abandoned repair has left.
func (t *Tree) reset() {
	for _, own := range t.threads {
		own.found = own.found[:0]
	}
	t.forget(0)
	t.finite, t.arcs, *t.farness() = 0, 0, shared.Sum{}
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
func (t *Tree) Farness() float64 { return t.farness().Value() }
