package partition

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// Change is what a batch does to the subgraphs. An arc whose weight changes is
// lost with the old weight, and gained with the new one.
type Change struct {
	// Loss and Gain have an element for each part. No part loses a vertex:
	// one that is removed stays where it is, without arcs, in case it comes back.
	Loss, Gain []Subgraph
	// Placed lists the vertices that were in no part before.
	Placed []graph.Vertex
}

// Apply follows the layout's graph through a batch that it has just taken.
func (l *Layout) Apply(delta graph.Delta) Change {
	c := Change{Loss: l.emptySubgraphs(), Gain: l.emptySubgraphs()}
	for len(l.parts) < l.graph.Bound() {
		l.parts = append(l.parts, outside)
		for part := range l.ghosted {
			l.ghosted[part] = append(l.ghosted[part], false)
		}
	}
	for _, v := range delta.Added {
		if l.parts[v] == outside {
			l.assign(c.Gain, v, l.home(v))
			c.Placed = append(c.Placed, v)
		}
	}
	for _, e := range delta.Edges {
		if !l.reverse || !l.graph.Directed() {
			l.changeArc(&c, e)
		}
		if e.From, e.To = e.To, e.From; l.reverse || !l.graph.Directed() {
			l.changeArc(&c, e)
		}
	}
	for part := range c.Loss {
		l.releaseGhosts(c.Loss, Part(part))
	}
	return c
}

// home returns the part with the most neighbours of v, and among equals the smallest.
func (l *Layout) home(v graph.Vertex) Part {
	votes := make([]int, len(l.shares))
	heads, _ := l.graph.Out(v)
	tails, _ := l.graph.In(v)
	for _, neighbour := range slices.Concat(heads, tails) {
		if part := l.parts[neighbour]; part != outside {
			votes[part]++
		}
	}
	best := 0
	for part, n := range votes {
		if n > votes[best] || n == votes[best] && l.shares[part].Vertices < l.shares[best].Vertices {
			best = part
		}
	}
	return Part(best)
}

func (l *Layout) changeArc(c *Change, e graph.EdgeChange) {
	if !e.Inserted() {
		part, arc := l.parts[e.From], graph.Edge{From: e.From, To: e.To, Weight: e.Old}
		c.Loss[part].Arcs = append(c.Loss[part].Arcs, arc)
		l.shares[part].Arcs--
		l.shares[part].Fingerprint -= arc.Hash()
	}
	if !e.Deleted() {
		l.addArc(c.Gain, graph.Edge{From: e.From, To: e.To, Weight: e.New})
	}
}

// releaseGhosts ends the ghosts of a part that its lost arcs were the last to lead to.
func (l *Layout) releaseGhosts(loss []Subgraph, part Part) {
	var doubtful []graph.Vertex
	for _, arc := range loss[part].Arcs {
		if l.ghosted[part][arc.To] {
			doubtful = append(doubtful, arc.To)
		}
	}
	slices.Sort(doubtful)
	for _, ghost := range slices.Compact(doubtful) {
		tails, _ := l.graph.In(ghost)
		if l.reverse {
			tails, _ = l.graph.Out(ghost)
		}
		if slices.ContainsFunc(tails, func(v graph.Vertex) bool { return l.parts[v] == part }) {
			continue
		}
		l.ghosted[part][ghost] = false
		l.shares[part].Ghosts--
		loss[part].Ghosts = append(loss[part].Ghosts, ghost)
		exports := loss[l.parts[ghost]].Exports
		exports[part] = append(exports[part], ghost)
	}
}
