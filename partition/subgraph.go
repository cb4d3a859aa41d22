package partition

import (
	"context"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// Subgraph is one part's share of a graph, or what a batch adds to it or takes from it.
type Subgraph struct {
	// Vertices belong to the part.
	Vertices []graph.Vertex
	// Ghosts are the heads of Arcs that belong to other parts.
	Ghosts []graph.Vertex
	// Exports lists, for each part, this part's vertices that are ghosts there.
	Exports [][]graph.Vertex
	// Arcs leave the part's vertices. An undirected edge is two arcs.
	Arcs []graph.Edge
}

// Layout cuts a graph into subgraphs, and remembers what each part has.
type Layout struct {
	graph   *graph.Graph
	reverse bool
	parts   []Part   // by vertex; outside for one that is in no part
	ghosted [][]bool // by part, then vertex
	shares  []Share
}

// Share measures one part's subgraph.
type Share struct {
	Vertices, Ghosts, Arcs int
	// Fingerprint is the sum of graph.Edge.Hash over the arcs.
	Fingerprint uint64
}

const outside = Part(-1)

// Cut returns the subgraphs of k parts. Each lists its vertices and its ghosts as they come in
// order, which names every vertex of g once. With reverse, all arcs are turned around.
func Cut(g *graph.Graph, parts []Part, k int, order []graph.Vertex, reverse bool) (*Layout, []Subgraph) {
	l, subgraphs, _ := CutContext(context.Background(), g, parts, k, order, reverse) // It fails only when its context ends.
	return l, subgraphs
}

// CutContext is Cut, but returns the cause of ctx and nothing else soon after ctx ends.
func CutContext(ctx context.Context, g *graph.Graph, parts []Part, k int, order []graph.Vertex, reverse bool) (_ *Layout, _ []Subgraph, err error) {
	defer interrupt.Catch(&err)
	watch := interrupt.NewWatch(ctx)
	l := &Layout{graph: g, reverse: reverse, parts: slices.Repeat([]Part{outside}, g.Bound()), ghosted: make([][]bool, k), shares: make([]Share, k)}
	subgraphs := l.emptySubgraphs()
	for _, v := range order {
		l.assign(subgraphs, v, parts[v])
	}
	for part := range l.ghosted {
		l.ghosted[part] = make([]bool, g.Bound())
	}
	l.copyArcs(watch, subgraphs)
	if k > 1 {
		l.findGhosts(watch, subgraphs, order)
	}
	return l, subgraphs, nil
}

// copyArcs gives each subgraph the arcs of its vertices, in their order. It reads the graph by id and
// writes out of order, since a write that misses the cache holds up less than a read.
func (l *Layout) copyArcs(watch *interrupt.Watch, subgraphs []Subgraph) {
	starts := make([]int, len(l.parts)) // by vertex; at first its degree
	for v := range starts {
		heads, _ := l.out(graph.Vertex(v))
		starts[v] = len(heads)
	}
	for part := range subgraphs {
		watch.Check()
		total := 0
		for _, v := range subgraphs[part].Vertices {
			starts[v], total = total, total+starts[v]
		}
		subgraphs[part].Arcs, l.shares[part].Arcs = huge.Make[graph.Edge](total, total), total
	}
	for v, part := range l.parts {
		if part == outside {
			continue
		}
		heads, weights := l.out(graph.Vertex(v))
		watch.Spend(len(heads))
		arcs, sum := subgraphs[part].Arcs[starts[v]:], uint64(0)
		for i, head := range heads {
			arc := graph.Edge{From: graph.Vertex(v), To: head, Weight: weights[i]}
			arcs[i], sum = arc, sum+arc.Hash()
		}
		l.shares[part].Fingerprint += sum
	}
}

// findGhosts lists the ghosts of each subgraph in order. Rows are then received in the order
// they are sent, which the processor prefetches.
func (l *Layout) findGhosts(watch *interrupt.Watch, subgraphs []Subgraph, order []graph.Vertex) {
	place := make([]uint32, len(l.parts))
	for i, v := range order {
		place[v] = uint32(i)
	}
	for part := range subgraphs {
		for _, arc := range subgraphs[part].Arcs {
			watch.Spend(0)
			l.noteHead(subgraphs, Part(part), arc.To)
		}
		// Sorting their places spares each comparison two cache misses.
		ghosts := subgraphs[part].Ghosts
		for i, v := range ghosts {
			ghosts[i] = graph.Vertex(place[v])
		}
		slices.Sort(ghosts)
		for i, at := range ghosts {
			ghosts[i] = order[at]
		}
	}
}

// Shares returns the present size of each part. The slice belongs to the layout.
func (l *Layout) Shares() []Share { return l.shares }

// Part returns the part of a vertex.
func (l *Layout) Part(v graph.Vertex) Part { return l.parts[v] }

func (l *Layout) emptySubgraphs() []Subgraph {
	subgraphs := make([]Subgraph, len(l.shares))
	for part := range subgraphs {
		subgraphs[part].Exports = make([][]graph.Vertex, len(l.shares))
	}
	return subgraphs
}

func (l *Layout) out(v graph.Vertex) ([]graph.Vertex, []float64) {
	if l.reverse {
		return l.graph.In(v)
	}
	return l.graph.Out(v)
}

func (l *Layout) assign(gain []Subgraph, v graph.Vertex, part Part) {
	l.parts[v] = part
	l.shares[part].Vertices++
	gain[part].Vertices = append(gain[part].Vertices, v)
}

func (l *Layout) addArc(gain []Subgraph, arc graph.Edge) {
	part := l.parts[arc.From]
	gain[part].Arcs = append(gain[part].Arcs, arc)
	l.shares[part].Arcs++
	l.shares[part].Fingerprint += arc.Hash()
	l.noteHead(gain, part, arc.To)
}

// noteHead makes the head of one of a part's arcs a ghost there, unless the part has it.
func (l *Layout) noteHead(gain []Subgraph, part Part, head graph.Vertex) {
	if owner := l.parts[head]; part != owner && !l.ghosted[part][head] {
		l.ghosted[part][head] = true
		l.shares[part].Ghosts++
		gain[part].Ghosts = append(gain[part].Ghosts, head)
		gain[owner].Exports[part] = append(gain[owner].Exports[part], head)
	}
}
