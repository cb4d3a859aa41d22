package graph

import (
	"maps"
	"slices"
)

// Clone returns a copy with the same ids, which shares no memory with g.
func (g *Graph) Clone() *Graph {
	c := &Graph{
		directed: g.directed, edges: g.edges, out: g.out.clone(),
		bound: g.bound, vertices: g.vertices, present: slices.Clone(g.present), fingerprint: g.fingerprint,
	}
	c.in = c.out
	if g.directed {
		c.in = g.in.clone()
	}
	return c
}

func (a *adjacency) clone() *adjacency {
	segments := slices.Clone(a.segments)
	for i := range segments {
		s := &segments[i]
		s.spans = new(*s.spans)
		s.ends = slices.Clone(s.ends)
		s.weights = slices.Clone(s.weights)
		s.hubs = maps.Clone(s.hubs)
		for slot, h := range s.hubs {
			s.hubs[slot] = newHub(h.ends, h.weights)
		}
	}
	return &adjacency{segments}
}
