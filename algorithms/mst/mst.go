// Package mst keeps the minimum spanning forest of a changing undirected graph.
//
// Edges are ordered by weight, then by their lower end, then by their higher end. Under that
// order a graph has exactly one minimum spanning forest, so no answer depends on the number of
// threads, the strategy or the batches that led to the graph. Weights may be zero or negative.
//
// A batch is absorbed after Srinivasan, Pollard, Norris, Das and Bhowmick, "A Shared-Memory
// Algorithm for Updating Tree-Based Properties of Large Dynamic Networks": its changes are
// classified in parallel against a rooted forest, and only those that matter alter it. Unlike
// the paper's, the repair after deletions is exact. There are two methods, LinkCut for small
// batches and RootedTree for large ones.
package mst

import (
	"runtime"
	"sync"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/shared"
)

// maxBound keeps node and token numbers within 31 bits.
const maxBound = 1<<30 - 2

// Method is a way to repair the forest. Every method gives the same answers.
type Method uint8

const (
	// LinkCut alters the forest one edge at a time, and reads little more than the batch touches. Link-cut
	// trees find the heaviest edge on a path, and Euler tours find the edges that rejoin a tree.
	LinkCut Method = iota + 1
	// RootedTree keeps only the parent of each vertex, and takes every step in parallel. It passes over
	// all vertices for each batch.
	RootedTree
)

// String returns the name of the method, or "auto" for the zero value.
func (m Method) String() string {
	switch m {
	case LinkCut:
		return "link-cut"
	case RootedTree:
		return "rooted-tree"
	}
	return "auto"
}

// Options are the settings of a Forest. The zero value is ready for use.
type Options struct {
	// Threads is the most goroutines that work at once; 0 means GOMAXPROCS.
	Threads int
	// Strategy chooses between repairing the forest and computing it again.
	Strategy shared.Strategy
	// Method is that of every repair. If it is zero, one is chosen for each batch.
	Method Method
}

// Stats tells how a batch was absorbed.
type Stats struct {
	// Recomputed reports that the forest was computed from scratch.
	Recomputed bool
	// Method is the one that repaired the forest, or zero if it was recomputed.
	Method Method
}

// Forest is the minimum spanning forest of a graph. Any number of goroutines may query it at
// once, but none during Apply.
type Forest struct {
	g       *graph.Graph
	options Options

	// rooted holds the forest for RootedTree. While it is nil, the fields below hold it for LinkCut.
	rooted  *rootedForest
	history history

	// Three views of the same edges, which link and cut keep in step.
	edges edgeTable
	paths linkCut
	tours tours

	weight    shared.Sum
	untouched bool       // by any batch since they were made
	pathsMu   sync.Mutex // Parent rearranges paths

	meter    auto.Meter
	steps    int // not yet spent
	stepCost auto.Work
	builds   int // so far; no meter counts these

	// Scratch space of Apply.
	verdicts                   []verdict
	staying, entering, leaving []graph.Edge
	pieces                     pieceQueue
	open                       []int
}

// New computes the forest of g, which it keeps and only reads. It panics if g is directed or
// its Bound exceeds 2³⁰ − 2.
func New(g *graph.Graph, options Options) *Forest {
	if g.Directed() {
		panic("mst: the graph is directed; pass the undirected graph beneath it (graph.NewUndirected)")
	}
	if options.Threads <= 0 {
		options.Threads = runtime.GOMAXPROCS(0)
	}
	f := &Forest{g: g, options: options, meter: auto.New(options.Strategy)}
	f.paths.edges = &f.edges
	if options.Method == RootedTree || options.Strategy == shared.Recompute {
		f.rooted = newRootedForest(g, options.Threads)
	}
	f.recompute()
	if f.rooted != nil && options.Strategy != shared.Recompute {
		f.rooted.findTops()
	}
	return f
}

// boundOf returns the Bound of g, and panics if that is too high.
func boundOf(g *graph.Graph) int {
	if g.Bound() > maxBound {
		panic("mst: the graph has more than 2^30 - 2 vertex ids")
	}
	return g.Bound()
}

// resize makes room for every vertex id of the graph, and leaves it to recompute to fill.
func (f *Forest) resize() {
	n := boundOf(f.g)
	f.edges.at, f.edges.next = huge.Extend(f.edges.at, n), huge.Extend(f.edges.next, n)
	f.paths.nodes = huge.Extend(f.paths.nodes, 2*n+2)
	f.tours.vertices = huge.Extend(f.tours.vertices, n)
}

// grow makes each new vertex id a tree of its own.
func (f *Forest) grow() {
	old, n := len(f.edges.at), f.g.Bound()
	if n == old {
		return
	}
	f.resize()
	f.edges.adopt(old)
	for v := old; v < n; v++ {
		f.tours.vertices[v] = tourVertex{links: unlinked, size: 1, floor: noGrade, lowest: noGrade}
	}
	f.steps += n - old
}

// link adds e, whose ends are in different trees. It rearranges the smaller tree, and little of the larger.
func (f *Forest) link(e graph.Edge) {
	s := f.edges.add(e)
	host, guest, size := f.tours.bySize(e.From, e.To)
	f.paths.link(s, host, guest, size)
	f.tours.link(s, host, guest)
	f.weight.Add(e.Weight)
	f.steps += swapSteps
}

// cut takes the edge in slot s out of the forest. It returns the root that its tree had, which is now
// that of one part, and the root of the other.
func (f *Forest) cut(s slot) (old, fresh graph.Vertex) {
	f.weight.Add(-f.edges.at[s].Weight)
	f.paths.cut(s)
	f.edges.remove(s)
	f.steps += swapSteps
	return f.tours.cut(s)
}

// setAside records that e is a remainder edge: one of the graph but not of the forest.
func (f *Forest) setAside(e graph.Edge) {
	f.tours.lowerFloor(e.From, gradeOf(e))
	f.tours.lowerFloor(e.To, gradeOf(e))
}
