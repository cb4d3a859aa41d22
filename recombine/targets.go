package recombine

import (
	"math/rand/v2"
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
)

// The sample is about a thousand targets, or fewer on a small graph, which is soon exact
// anyway. A deep graph has none: no order of rows suits targets that are scattered over it,
// and their tile costs as much as fifty tiles of neighbours, which make as good an estimate.
const (
	mostSampled  = 1024
	sampledShare = 32
)

// drawSample moves a uniform sample of the vertices to the front, and keeps the rest in order.
func drawSample(order []graph.Vertex, shallow bool, seed uint64) (targets []graph.Vertex, sample int) {
	const unit = dvr.MostLanes * dvr.FloodTiles
	sample = min(mostSampled, len(order)/sampledShare+unit-1) / unit * unit
	if !shallow || sample > len(order)/2 {
		sample = 0
	}
	rng, drawn := rand.New(rand.NewPCG(seed, 1)), make([]bool, len(order))
	targets = make([]graph.Vertex, 0, len(order))
	for len(targets) < sample {
		if i := rng.IntN(len(order)); !drawn[i] {
			drawn[i], targets = true, append(targets, order[i])
		}
	}
	for i, v := range order {
		if !drawn[i] {
			targets = append(targets, v)
		}
	}
	return targets, sample
}

// nearbyOrder lists the vertices so that those that follow each other are few edges apart.
// Lanes of nearby targets improve together, and so share the visits to a row. It also
// returns the most edges that it saw on a shortest path, which is close to the diameter.
func nearbyOrder(g *graph.Graph, laneBits int) (order []graph.Vertex, depth int) {
	b := bisector{graph: g, group: make([]uint32, g.Bound())}
	order = make([]graph.Vertex, 0, g.NumVertices())
	for v := range graph.Vertex(g.Bound()) {
		if g.Has(v) {
			order = append(order, v)
		}
	}
	b.least = dvr.MostLanes * 8 / laneBits / 2
	depth = b.orient(order)
	b.halve(order)
	return order, depth
}

// bisector halves sets of vertices by breadth-first search, ignoring directions.
type bisector struct {
	graph  *graph.Graph
	group  []uint32 // by vertex: the last search that it was open to; 0 once found
	search uint32
	found  []graph.Vertex
	least  int // sets of this size need no order
}

// orient orders vertices by their distance from a far end, and returns the largest.
func (b *bisector) orient(vertices []graph.Vertex) int {
	b.spread(vertices)
	slices.Reverse(vertices)
	return b.spread(vertices)
}

// halve orients each half of oriented vertices, and so on down.
func (b *bisector) halve(vertices []graph.Vertex) {
	if half := len(vertices) / 2; half > b.least {
		for _, side := range [][]graph.Vertex{vertices[:half], vertices[half:]} {
			b.orient(side)
			b.halve(side)
		}
	}
}

// spread puts vertices in breadth-first order from the first, one connected piece after another.
// It returns the depth of the deepest piece.
func (b *bisector) spread(vertices []graph.Vertex) (deepest int) {
	b.search++
	for _, v := range vertices {
		b.group[v] = b.search
	}
	b.found = b.found[:0]
	next := 0
	for i := range vertices {
		b.reach(vertices[i : i+1])
		for depth, levelEnd := 0, len(b.found); next < len(b.found); next++ {
			if next == levelEnd {
				depth, levelEnd = depth+1, len(b.found)
				deepest = max(deepest, depth)
			}
			heads, _ := b.graph.Out(b.found[next])
			b.reach(heads)
			if b.graph.Directed() {
				tails, _ := b.graph.In(b.found[next])
				b.reach(tails)
			}
		}
	}
	copy(vertices, b.found)
	return deepest
}

func (b *bisector) reach(vertices []graph.Vertex) {
	for _, v := range vertices {
		if b.group[v] == b.search {
			b.group[v], b.found = 0, append(b.found, v)
		}
	}
}
