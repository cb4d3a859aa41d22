package search

import (
	"errors"
	"slices"
	"unsafe"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/adjacency"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

// Graph is a whole graph on its way to a Searcher.
type Graph struct {
	Directed bool
	// Reverse turns every arc round, those of later steps too.
	Reverse bool
	// Shallow says that shortest paths have few arcs.
	Shallow bool
	// Degrees has an element for each id, and Heads the arcs of one id after another.
	Degrees, Heads []uint32
	// Weights is nil if all are 1.
	Weights []float64
}

// Pack returns a copy of g for searchers.
func Pack(g *graph.Graph, reverse, shallow bool) *Graph {
	arcs := g.NumEdges()
	if !g.Directed() {
		arcs *= 2
	}
	degrees, list := make([]uint32, g.Bound()), adjacency.List{Ends: huge.Make[uint32](0, arcs)}
	for v := range degrees {
		heads, weights := g.Out(graph.Vertex(v))
		if list.Weights != nil || slices.ContainsFunc(weights, func(w float64) bool { return w != 1 }) {
			list.Weigh()
			list.Weights = append(list.Weights, weights...)
		}
		degrees[v] = uint32(len(heads))
		list.Ends = append(list.Ends, unsafe.Slice((*uint32)(unsafe.SliceData(heads)), len(heads))...)
	}
	return &Graph{Directed: g.Directed(), Reverse: reverse, Shallow: shallow, Degrees: degrees, Heads: list.Ends, Weights: list.Weights}
}

var errMalformed = errors.New("a job for the cover does not fit the graph")

// unpack returns the arcs that leave each row, and those that enter it, each sorted by their far end.
func (g *Graph) unpack(threads int) (out, in *versions, rows numbering, err error) {
	if g.Shallow { // the ids of a deep graph usually follow its geometry already
		rows = numberByDegree(g.Degrees)
	}
	packed := adjacency.List{Spans: make([]kernel.Span, len(g.Degrees)), Ends: g.Heads, Weights: g.Weights}
	for v, degree := range g.Degrees {
		packed.Spans[rows.row.of(graph.Vertex(v))] = kernel.Span{Start: uint32(packed.Live), Count: degree}
		packed.Live += int(degree)
	}
	total := packed.Live
	if total != len(g.Heads) || g.Weights != nil && len(g.Weights) != total || total > 0 && int(slices.Max(g.Heads)) >= len(g.Degrees) {
		return nil, nil, rows, errMalformed
	}
	in = newVersions(packed.Transposed(rows.vertex, threads))
	if !g.Directed {
		return in, in, rows, nil
	}
	return newVersions(in.Transposed(nil, threads)), in, rows, nil
}
