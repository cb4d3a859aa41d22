package driver

import (
	"cmp"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// netChange adds up consecutive deltas. Its zero value changes nothing.
type netChange struct {
	deltas []graph.Delta
	// size counts the entries of deltas, and merged what that was after the last merge.
	size, merged int
}

// add appends a delta, which it only reads. Memory stays within twice the net change.
func (n *netChange) add(d graph.Delta) {
	const fewEntries = 1024 // are not worth a merge
	if entries := len(d.Edges) + len(d.Added) + len(d.Removed); entries > 0 {
		n.deltas = append(n.deltas, d)
		n.size += entries
	}
	if len(n.deltas) > 1 && n.size > 2*n.merged+fewEntries {
		n.add(n.take())
		n.merged = n.size
	}
}

// take returns the net change, and starts again from nothing.
func (n *netChange) take() graph.Delta {
	deltas := n.deltas
	*n = netChange{}
	if len(deltas) == 1 {
		return deltas[0]
	}
	var net graph.Delta
	var edges []graph.EdgeChange
	gained := map[graph.Vertex]int{}
	for _, d := range deltas {
		edges = append(edges, d.Edges...)
		for _, v := range d.Added {
			gained[v]++
		}
		for _, v := range d.Removed {
			gained[v]--
		}
	}
	for v, gain := range gained {
		if gain > 0 {
			net.Added = append(net.Added, v)
		} else if gain < 0 {
			net.Removed = append(net.Removed, v)
		}
	}
	slices.Sort(net.Added)
	slices.Sort(net.Removed)
	slices.SortStableFunc(edges, func(a, b graph.EdgeChange) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) })
	for _, c := range edges {
		if last := len(net.Edges) - 1; last >= 0 && net.Edges[last].From == c.From && net.Edges[last].To == c.To {
			net.Edges[last].New = c.New
		} else {
			net.Edges = append(net.Edges, c)
		}
	}
	net.Edges = slices.DeleteFunc(net.Edges, func(c graph.EdgeChange) bool { return c.Old == c.New })
	return net
}

// undone returns the changes that take edges back.
func undone(edges []graph.EdgeChange) []graph.EdgeChange {
	back := slices.Clone(edges)
	for i, c := range back {
		back[i].Old, back[i].New = c.New, c.Old
	}
	return back
}

// changesOf returns a batch that has the given net effect.
func changesOf(delta graph.Delta) []graph.Change {
	batch := make([]graph.Change, 0, len(delta.Added)+len(delta.Edges)+len(delta.Removed))
	for _, v := range delta.Added {
		batch = append(batch, graph.Change{Op: graph.AddVertex, From: v})
	}
	for _, c := range delta.Edges {
		if c.Deleted() {
			batch = append(batch, graph.Change{Op: graph.DeleteEdge, From: c.From, To: c.To})
		} else {
			batch = append(batch, graph.Change{Op: graph.SetEdge, From: c.From, To: c.To, Weight: c.New})
		}
	}
	for _, v := range delta.Removed {
		batch = append(batch, graph.Change{Op: graph.RemoveVertex, From: v})
	}
	return batch
}

// follower is a copy of the graph on the workers, which is brought up to date only when it is needed.
type follower struct {
	// shipped is false if there is no copy. Outdated says that a new one would be cheaper than catching up.
	shipped, outdated bool
	lag               netChange
}

// fallBehind notes a change to a graph of so many edges.
func (f *follower) fallBehind(d graph.Delta, edges int) {
	const fewChanges = 64 // cost less than any message
	if !f.shipped || f.outdated {
		return
	}
	f.lag.add(d)
	if f.lag.size > edges+fewChanges {
		*f = follower{shipped: true, outdated: true}
	}
}
