// Package mst keeps the minimum spanning forest of a changing undirected graph.
//
// Edges are ordered by weight, then by their lower end, then by their higher end. Under that
// order a graph has exactly one minimum spanning forest, so no answer depends on the number of
// threads, the strategy or the batches that led to the graph. Weights may be zero or negative.
//
// A batch is absorbed after Srinivasan, Pollard, Norris, Das and Bhowmick, "A Shared-Memory
// Algorithm for Updating Tree-Based Properties of Large Dynamic Networks": its changes are
// classified in parallel against a rooted forest, and only those that matter alter it. Unlike
// the paper's, the repair after deletions is exact, and no step walks along a tree: link-cut
// trees find the heaviest edge on a path, and Euler tours find the edges that rejoin a tree.
package mst

import (
	"runtime"
	"sync"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// maxBound keeps node and token numbers within 31 bits.
const maxBound = 1<<30 - 2

// Options are the settings of a Forest. The zero value is ready for use.
type Options struct {
	// Threads is the most goroutines that work at once; 0 means GOMAXPROCS.
	Threads int
	// Strategy chooses between repairing the forest and computing it again.
	Strategy shared.Strategy
}

// Stats tells how a batch was absorbed.
type Stats struct {
	// Recomputed reports that the forest was computed from scratch.
	Recomputed bool
}

// Forest is the minimum spanning forest of a graph. Any number of goroutines may query it at
// once, but none during Apply.
type Forest struct {
	g       *graph.Graph
	options Options

	// Three views of the same edges, which link and cut keep in step.
	edges edgeTable
	paths linkCut
	tours tours

	weight  shared.Sum
	pathsMu sync.Mutex // Parent rearranges paths

	// Scratch space of Apply.
	verdicts []verdict
	entering []graph.Edge
	leaving  []leavingEdge
	pieces   pieceHeap
	open     []int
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
	f := &Forest{g: g, options: options}
	f.paths.edges = &f.edges
	f.recompute()
	return f
}

// grow makes room for every vertex id of the graph. New ids are trees of one vertex.
func (f *Forest) grow() {
	n := f.g.Bound()
	if n > maxBound {
		panic("mst: the graph has more than 2^30 - 2 vertex ids")
	}
	f.edges.grow(n)
	f.paths.nodes = extend(f.paths.nodes, 2*n+2)
	f.tours.grow(n)
}

// extend lengthens s to at least n with zero values.
func extend[T any](s []T, n int) []T {
	if n <= len(s) {
		return s
	}
	return append(s, make([]T, n-len(s))...)
}

// link adds e, whose ends are in different trees.
func (f *Forest) link(e graph.Edge) {
	s := f.edges.add(e)
	f.paths.link(s)
	f.tours.link(s, e.From, e.To)
	f.weight.Add(e.Weight)
}

// cut takes the edge in slot s out of the forest.
func (f *Forest) cut(s slot) {
	f.weight.Add(-f.edges.at[s].Weight)
	f.paths.cut(s)
	f.tours.cut(s)
	f.edges.remove(s)
}

// setAside records that e is a remainder edge: one of the graph but not of the forest.
func (f *Forest) setAside(e graph.Edge) {
	f.tours.lowerFloor(e.From, rankOf(e.Weight))
	f.tours.lowerFloor(e.To, rankOf(e.Weight))
}
