// Package graph holds a simple weighted graph over dense vertex ids, and the
// names that users know those ids by.
package graph

import (
	"iter"
	"math"
	"weak"
)

// Vertex is a dense vertex id.
type Vertex uint32

// NoVertex is never the id of a vertex.
const NoVertex = Vertex(math.MaxUint32)

// The magnitude of a non-zero weight lies between MinWeight and MaxWeight, so
// that sums of weights and of their reciprocals stay finite. Readers refuse
// other weights; New trusts its caller.
const (
	MinWeight = 1e-250
	MaxWeight = 1e250
)

// Edge joins two vertices. In a directed graph it is the arc From → To.
type Edge struct {
	From, To Vertex
	Weight   float64
}

// Cleanup counts the input edges that New left out to keep the graph simple.
type Cleanup struct {
	SelfLoops, Duplicates int
}

// Graph is a simple graph, directed or not. Any number of goroutines may read it
// at once, but none during Apply.
type Graph struct {
	directed bool
	edges    int
	out, in  *adjacency // the same value when undirected

	bound, vertices int
	present         []uint64 // a bit for each id below bound
	fingerprint     uint64

	// Scratch space of Apply.
	steps, sorted []step
	spare         weak.Pointer[[2][]step]
}

// Directed reports whether edges are arcs.
func (g *Graph) Directed() bool { return g.directed }

// Bound returns a number above every vertex id: the length of a slice indexed by vertex.
// It never shrinks.
func (g *Graph) Bound() int { return g.bound }

// Has reports whether v is a vertex. An id below Bound that is none has no edges.
func (g *Graph) Has(v Vertex) bool { return int(v) < g.bound && g.present[v/64]>>(v%64)&1 != 0 }

// NumVertices returns the number of vertices.
func (g *Graph) NumVertices() int { return g.vertices }

// NumEdges returns the number of edges; an undirected edge counts once.
func (g *Graph) NumEdges() int { return g.edges }

// Out returns the heads and weights of the arcs that leave v, in no promised
// order. The slices belong to the graph, and hold until the next Apply.
func (g *Graph) Out(v Vertex) ([]Vertex, []float64) { return g.out.of(v) }

// In is Out for the arcs that enter v. The two agree on an undirected graph.
func (g *Graph) In(v Vertex) ([]Vertex, []float64) { return g.in.of(v) }

// Weight returns the weight of the edge from u to v, if there is one.
func (g *Graph) Weight(u, v Vertex) (float64, bool) {
	if int(u) >= g.bound {
		return 0, false
	}
	s, slot := g.out.locate(u)
	if i := s.find(slot, v); i >= 0 {
		_, weights := s.of(slot)
		return weights[i], true
	}
	return 0, false
}

// Fingerprint returns a checksum of the vertex ids, edges and weights, in constant
// time. Equal graphs have equal fingerprints, whatever batches led to them.
func (g *Graph) Fingerprint() uint64 { return g.fingerprint }

// grow raises Bound to at least bound.
func (g *Graph) grow(bound int) {
	if bound <= g.bound {
		return
	}
	g.bound = bound
	g.present = append(g.present, make([]uint64, (bound+63)/64-len(g.present))...)
	g.out.grow(bound)
	g.in.grow(bound)
}

// toggle adds v, which is below Bound, or removes it. It leaves the edges alone.
func (g *Graph) toggle(v Vertex) {
	g.present[v/64] ^= 1 << (v % 64)
	term := Edge{From: v, To: v}.term() // no edge is a self-loop
	if g.Has(v) {
		g.vertices++
		g.fingerprint += term
	} else {
		g.vertices--
		g.fingerprint -= term
	}
}

// Edges yields each edge once; an undirected one has From < To.
func (g *Graph) Edges() iter.Seq[Edge] { return g.edgesFrom(0, math.MaxInt) }

// edgesFrom yields the edges whose From is from lo to hi-1.
func (g *Graph) edgesFrom(lo, hi int) iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for u := Vertex(lo); int(u) < min(hi, g.bound); u++ {
			ends, weights := g.Out(u)
			for i, v := range ends {
				if (g.directed || u < v) && !yield(Edge{u, v, weights[i]}) {
					return
				}
			}
		}
	}
}
