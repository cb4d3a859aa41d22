package partition

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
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
	l := &Layout{graph: g, reverse: reverse, parts: make([]Part, g.Bound()), ghosted: make([][]bool, k), shares: make([]Share, k)}
	for v := range l.parts {
		l.parts[v] = outside
	}
	subgraphs, arcs := l.emptySubgraphs(), make([]int, k)
	for _, v := range order {
		l.assign(subgraphs, v, parts[v])
		heads, _ := l.out(v)
		arcs[parts[v]] += len(heads)
	}
	for part := range subgraphs {
		l.ghosted[part], subgraphs[part].Arcs = make([]bool, g.Bound()), make([]graph.Edge, 0, arcs[part])
	}
	for _, v := range order {
		heads, weights := l.out(v)
		for i, head := range heads {
			l.addArc(subgraphs, graph.Edge{From: v, To: head, Weight: weights[i]})
		}
	}
	// Rows are then received in the order they are sent, which the processor prefetches.
	place := make([]int, g.Bound())
	for i, v := range order {
		place[v] = i
	}
	for _, subgraph := range subgraphs {
		slices.SortFunc(subgraph.Ghosts, func(a, b graph.Vertex) int { return place[a] - place[b] })
	}
	return l, subgraphs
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
	part, owner := l.parts[arc.From], l.parts[arc.To]
	gain[part].Arcs = append(gain[part].Arcs, arc)
	l.shares[part].Arcs++
	l.shares[part].Fingerprint += arc.Hash()
	if part != owner && !l.ghosted[part][arc.To] {
		l.ghosted[part][arc.To] = true
		l.shares[part].Ghosts++
		gain[part].Ghosts = append(gain[part].Ghosts, arc.To)
		gain[owner].Exports[part] = append(gain[owner].Exports[part], arc.To)
	}
}
