package search

import (
	"cmp"
	"errors"
	"slices"
	"unsafe"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/dijkstra"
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
	p := &Graph{Directed: g.Directed(), Reverse: reverse, Shallow: shallow, Degrees: make([]uint32, g.Bound()), Heads: huge.Make[uint32](0, arcs)}
	for v := range p.Degrees {
		heads, weights := g.Out(graph.Vertex(v))
		if p.Weights == nil && slices.ContainsFunc(weights, func(w float64) bool { return w != 1 }) {
			p.Weights = ones(len(p.Heads), arcs)
		}
		if p.Weights != nil {
			p.Weights = append(p.Weights, weights...)
		}
		p.Degrees[v] = uint32(len(heads))
		p.Heads = append(p.Heads, unsafe.Slice((*uint32)(unsafe.SliceData(heads)), len(heads))...)
	}
	return p
}

func ones(n, room int) []float64 {
	weights := huge.Make[float64](n, room)
	for i := range weights {
		weights[i] = 1
	}
	return weights
}

// side is one of the two graphs of a batch.
type side int

const (
	before side = iota
	after
)

// lookahead is the most that any kernel reads past the last arc.
const lookahead = max(kernel.Lookahead, kernel.GatherLookahead)

// adjacency holds one direction of the arcs of both graphs. They share the arcs of each row that
// the batch leaves alone. A row that it changes is written again at the end of the arrays.
type adjacency struct {
	spans   [2][]kernel.Span // by side and row
	changed []uint32         // the rows whose two spans differ
	live    int              // arcs of the new graph

	// These run in parallel. Ends and arcs have room for lookahead more elements.
	ends    []uint32
	weights []float64    // nil while all are 1
	arcs    []kernel.Arc // as far as encode has come
}

var errMalformed = errors.New("a job for the cover does not fit the graph")

// unpack returns the arcs that leave each row, and those that enter it, each sorted by their far end.
func (g *Graph) unpack(threads int) (out, in *adjacency, rows numbering, err error) {
	rows = number(g.Degrees, g.Shallow)
	spans, total := make([]kernel.Span, len(g.Degrees)), 0
	for v, degree := range g.Degrees {
		spans[rows.row[v]], total = kernel.Span{Start: uint32(total), Count: degree}, total+int(degree)
	}
	if total != len(g.Heads) || g.Weights != nil && len(g.Weights) != total || total > 0 && int(slices.Max(g.Heads)) >= len(spans) {
		return nil, nil, rows, errMalformed
	}
	in = (&adjacency{spans: [2][]kernel.Span{after: spans}, live: total, ends: g.Heads, weights: g.Weights}).transposed(rows.vertex, threads)
	if out = in; g.Directed {
		out = in.transposed(nil, threads)
	}
	return out, in, rows, nil
}

// room returns the capacity for the new graph and extra arcs. The spare share makes the cost of repacking
// a constant for each arc that is written.
func (a *adjacency) room(extra int) int {
	const spareShare = 4
	return a.live + a.live/spareShare + extra + lookahead + 1
}

// repack drops all but the new graph, and leaves room for extra arcs.
func (a *adjacency) repack(extra int) {
	room := a.room(extra)
	ends, weights := make([]uint32, 0, room), []float64(nil)
	if a.weights != nil {
		weights = make([]float64, 0, room)
	}
	for row, span := range a.spans[after] {
		a.spans[after][row].Start = uint32(len(ends))
		if ends = append(ends, a.ends[span.Start:][:span.Count]...); weights != nil {
			weights = append(weights, a.weights[span.Start:][:span.Count]...)
		}
	}
	a.ends, a.weights, a.arcs, a.changed = ends, weights, nil, nil
	a.spans[before] = append(a.spans[before][:0], a.spans[after]...)
}

// advance makes the new graph the old one, and changes it. It reorders changes, which are of single arcs.
func (a *adjacency) advance(changes []graph.EdgeChange, bound int) error {
	for _, row := range a.changed {
		a.spans[before][row] = a.spans[after][row]
	}
	a.changed = a.changed[:0]
	a.spans[before], a.spans[after] = grown(a.spans[before], bound), grown(a.spans[after], bound)
	slices.SortFunc(changes, func(x, y graph.EdgeChange) int { return cmp.Or(cmp.Compare(x.From, y.From), cmp.Compare(x.To, y.To)) })

	var rows [][]graph.EdgeChange
	needed := len(changes)
	for first, i := 0, 0; i < len(changes); i++ {
		c := changes[i]
		if a.weights == nil && c.New != 1 && !c.Deleted() {
			a.weights = ones(len(a.ends), cap(a.ends))
		}
		if i+1 == len(changes) || changes[i+1].From != c.From {
			rows, first = append(rows, changes[first:i+1]), i+1
			needed += int(a.spans[after][c.From].Count)
		}
	}
	if len(a.ends)+needed+lookahead >= cap(a.ends) {
		a.repack(needed)
	}
	for _, row := range rows {
		if !a.rewrite(row) {
			return errors.New("its copy of the graph lacks the edges that a batch changes; please report this fault")
		}
	}
	return nil
}

// rewrite gives one row its changes, which are sorted by their far end. It reports whether the row had their old weights.
func (a *adjacency) rewrite(changes []graph.EdgeChange) bool {
	row, start := changes[0].From, len(a.ends)
	old, unmatched := a.spans[after][row], 0
	for i := old.Start; i < old.Start+old.Count; i++ {
		at, replaced := slices.BinarySearchFunc(changes, graph.Vertex(a.ends[i]), func(c graph.EdgeChange, end graph.Vertex) int { return cmp.Compare(c.To, end) })
		if !replaced {
			a.add(a.ends[i], a.weight(int(i)))
		} else if unmatched--; changes[at].Old != a.weight(int(i)) {
			return false
		}
	}
	for _, c := range changes {
		if !c.Inserted() {
			unmatched++
		}
		if !c.Deleted() {
			a.add(uint32(c.To), c.New)
		}
	}
	a.spans[after][row] = kernel.Span{Start: uint32(start), Count: uint32(len(a.ends) - start)}
	a.changed, a.live = append(a.changed, uint32(row)), a.live+len(a.ends)-start-int(old.Count)
	return unmatched == 0
}

func (a *adjacency) add(end uint32, weight float64) {
	if a.ends = append(a.ends, end); a.weights != nil {
		a.weights = append(a.weights, weight)
	}
}

func (a *adjacency) weight(i int) float64 {
	if a.weights == nil {
		return 1
	}
	return a.weights[i]
}

// encode brings arcs up to date. The caller sets it to nil whenever the other arguments change.
func (a *adjacency) encode(lane kernel.Lane, scale, step float64) {
	if a.arcs == nil {
		a.arcs = huge.Make[kernel.Arc](0, cap(a.ends))
	}
	for i := len(a.arcs); i < len(a.ends); i++ {
		a.arcs = append(a.arcs, dijkstra.Arc(a.ends[i], lane, kernel.Units(a.weight(i), scale), step))
	}
}

// view is one graph as a search walks it. A row derives its distances from the ends of its
// arcs in pull, and passes them on along push.
type view struct {
	pull, push *adjacency
	side       side
}

func (v view) pushed(row uint32) []uint32 {
	span := v.push.spans[v.side][row]
	return v.push.ends[span.Start:][:span.Count]
}
