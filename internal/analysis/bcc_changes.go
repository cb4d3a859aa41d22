package analysis

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/updater"
)

// cuts remembers the bridges and cut vertices of the last version, to tell which come and go.
type cuts struct {
	known, spare cutSet
	// The lists are those of blocksAnalysis.Changes.
	lists [4]leastPairs
}

// cutSet is a set of bridges, and of cut vertices, each of which is a pair with itself.
type cutSet struct {
	cut []bool
	// Bridges form a forest, so nearly each finds an end of its own, whose partner is then the other end. The rest are in crowded.
	partner []graph.Vertex
	crowded map[[2]graph.Vertex]bool
}

// grow makes room for the vertices below n, with some to spare.
func (s *cutSet) grow(n int) {
	if n > len(s.cut) {
		more := n + n/8 - len(s.cut)
		s.cut = append(s.cut, make([]bool, more)...)
		s.partner = append(s.partner, slices.Repeat([]graph.Vertex{graph.NoVertex}, more)...)
	}
}

func (s *cutSet) has(u, v graph.Vertex) bool {
	if u == v {
		return s.cut[u]
	}
	return s.partner[u] == v || s.partner[v] == u || len(s.crowded) > 0 && s.crowded[[2]graph.Vertex{min(u, v), max(u, v)}]
}

// add takes a pair that is absent.
func (s *cutSet) add(u, v graph.Vertex) {
	switch {
	case u == v:
		s.cut[u] = true
	case s.partner[u] == graph.NoVertex:
		s.partner[u] = v
	case s.partner[v] == graph.NoVertex:
		s.partner[v] = u
	default:
		if s.crowded == nil {
			s.crowded = map[[2]graph.Vertex]bool{}
		}
		s.crowded[[2]graph.Vertex{min(u, v), max(u, v)}] = true
	}
}

func (s *cutSet) remove(u, v graph.Vertex) {
	switch {
	case u == v:
		s.cut[u] = false
	case s.partner[u] == v:
		s.partner[u] = graph.NoVertex
	case s.partner[v] == u:
		s.partner[v] = graph.NoVertex
	default:
		delete(s.crowded, [2]graph.Vertex{min(u, v), max(u, v)})
	}
}

// leastPairs counts distinct pairs, and keeps as many of the least as a Change lists, in order.
type leastPairs struct {
	count int
	least []uint64
}

func (l *leastPairs) add(u, v graph.Vertex) {
	l.count++
	key := uint64(min(u, v))<<32 | uint64(max(u, v))
	if len(l.least) == updater.MostListed {
		if key > l.least[len(l.least)-1] {
			return
		}
		l.least = l.least[:len(l.least)-1]
	}
	place, _ := slices.BinarySearch(l.least, key)
	l.least = slices.Insert(l.least, place, key)
}

// note lists a pair that has come, or else gone.
func (c *cuts) note(u, v graph.Vertex, come bool) {
	list := 0
	if u == v {
		list = 2
	}
	if !come {
		list++
	}
	c.lists[list].add(u, v)
}

// compare looks at all that the last batch may have changed.
func (b *blocks) compare(delta graph.Delta, recomputed bool) {
	c := b.cuts
	for i := range c.lists {
		c.lists[i] = leastPairs{least: c.lists[i].least[:0]}
	}
	if c.known.grow(b.g.Bound()); recomputed {
		c.replace(b.Touched(), b.g.Bound())
		return
	}
	for _, e := range delta.Edges {
		c.set(e.From, e.To, b.IsBridge(e.From, e.To))
	}
	for _, pair := range b.Touched() {
		u, v := pair[0], pair[1]
		c.set(u, v, u == v && b.IsCutVertex(u) || u != v && b.IsBridge(u, v))
	}
}

func (c *cuts) set(u, v graph.Vertex, is bool) {
	switch {
	case is == c.known.has(u, v):
		return
	case is:
		c.known.add(u, v)
	default:
		c.known.remove(u, v)
	}
	c.note(u, v, is)
}

// replace takes all pairs that there are now, among n vertices. What is left of the old ones after those are taken out has gone.
func (c *cuts) replace(pairs [][2]graph.Vertex, n int) {
	c.known, c.spare = c.spare, c.known
	c.known.grow(n)
	old := &c.spare
	for _, pair := range pairs {
		u, v := pair[0], pair[1]
		if c.known.add(u, v); old.has(u, v) {
			old.remove(u, v)
		} else {
			c.note(u, v, true)
		}
	}
	for u := range graph.Vertex(n) {
		if v := old.partner[u]; v != graph.NoVertex {
			c.note(u, v, false)
			old.partner[u] = graph.NoVertex
		}
		if old.cut[u] {
			c.note(u, u, false)
			old.cut[u] = false
		}
	}
	for pair := range old.crowded {
		c.note(pair[0], pair[1], false)
	}
	old.crowded = nil
}

func (b *blocks) Changes() []updater.Change {
	changes := make([]updater.Change, len(b.cuts.lists))
	for i, list := range b.cuts.lists {
		for _, key := range list.least {
			if u, v := graph.Vertex(key>>32), graph.Vertex(key); u == v {
				changes[i].Add(u)
			} else {
				changes[i].Add(u, v)
			}
		}
		changes[i].Count = list.count
	}
	return changes
}
