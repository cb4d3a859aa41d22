package tracker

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
	const fewEntries = 1024
	if entries := len(d.Edges) + len(d.Added) + len(d.Removed); entries > 0 {
		n.deltas, n.size = append(n.deltas, d), n.size+entries
	}
	if len(n.deltas) > 1 && n.size > 2*n.merged+fewEntries {
		n.add(n.take())
		n.merged = n.size
	}
}

// take returns the net change, and starts again from nothing.
func (n *netChange) take() graph.Delta {
	deltas := n.deltas
	if *n = (netChange{}); len(deltas) == 1 {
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

// follower is a copy of the graph on the workers, which is brought up to date only when it is needed.
type follower struct {
	// shipped is false if there is no copy, or it is so far behind that a new one is cheaper.
	shipped bool
	lag     netChange
	swept   float64 // as in cover.Result
}

func (f *follower) fallBehind(d graph.Delta, edges int) {
	const fewChanges = 64
	if !f.shipped {
		return
	}
	if f.lag.add(d); f.lag.size > edges+fewChanges {
		*f = follower{}
	}
}
