package mst

import (
	"iter"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// NumEdges returns the number of edges in the forest, in constant time.
func (f *Forest) NumEdges() int {
	if f.rooted != nil {
		return f.rooted.count
	}
	return f.edges.count
}

// Weight returns the total weight of the forest, in constant time. The sum is exact until it is
// rounded here, so it does not drift from batch to batch.
func (f *Forest) Weight() float64 {
	if f.rooted != nil {
		return f.rooted.total.Value()
	}
	return f.weight.Value()
}

// Edges yields the edges of the forest with From < To, sorted by From, then To.
// Each pass makes a sorted copy of them.
func (f *Forest) Edges() iter.Seq[graph.Edge] {
	return func(yield func(graph.Edge) bool) {
		edges := f.edges.at
		if f.rooted != nil {
			edges = f.rooted.edges()
		}
		place := make([]uint32, f.bound()+1)
		for _, e := range edges {
			if e.From != e.To {
				place[e.From+1]++
			}
		}
		for v := range f.bound() {
			place[v+1] += place[v]
		}
		sorted := make([]graph.Edge, f.NumEdges())
		for _, e := range edges {
			if e.From != e.To {
				sorted[place[e.From]] = e
				place[e.From]++
			}
		}
		var start uint32
		for _, end := range place {
			slices.SortFunc(sorted[start:end], compareEnds)
			start = end
		}
		for _, e := range sorted {
			if !yield(e) {
				return
			}
		}
	}
}

// Tree returns the root of the tree that holds v, or NoVertex if v is no vertex. Two vertices
// have the same root exactly when they are connected. Which vertex is the root depends only on
// the vertices of the tree. It takes expected logarithmic time at most.
func (f *Forest) Tree(v graph.Vertex) graph.Vertex {
	if int(v) >= f.bound() || !f.g.Has(v) {
		return graph.NoVertex
	}
	if f.rooted != nil {
		return f.rooted.root(v)
	}
	return f.tours.root(v)
}

// bound is that of the graph when the forest last followed it.
func (f *Forest) bound() int {
	if f.rooted != nil {
		return len(f.rooted.parent)
	}
	return len(f.edges.at)
}

// Parent returns the next vertex on the path from v to Tree(v), and the weight of the edge to it.
// It returns NoVertex and 0 if v is a root or no vertex. It takes amortised logarithmic time at most, and
// concurrent calls may take turns; Edges is the quicker way to read the whole forest.
func (f *Forest) Parent(v graph.Vertex) (graph.Vertex, float64) {
	root := f.Tree(v)
	if root == v || root == graph.NoVertex {
		return graph.NoVertex, 0
	}
	if f.rooted != nil {
		return f.rooted.parent[v], f.rooted.weight[v]
	}
	f.pathsMu.Lock()
	defer f.pathsMu.Unlock()
	e := f.edges.at[f.paths.last(root, v)]
	return e.From ^ e.To ^ v, e.Weight
}
