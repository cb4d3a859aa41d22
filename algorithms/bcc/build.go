package bcc

import (
	"slices"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect the static cases of BenchmarkRMAT and BenchmarkGrid measure.
const (
	// vertexGrain is how many vertices a thread takes at a time.
	vertexGrain = 4096
	// A level has many arcs if it has one for each vertex and for each bottomUpShare edges of the graph.
	bottomUpShare = 8
	// A level is searched in rounds of up to levelParts parts, each of levelGrain vertices.
	levelParts, levelGrain = 64, 64
)

// builder is the static algorithm. In a breadth-first forest no other edge leads to an ancestor, so the forest
// edges above its two ends lie in one block. Uniting those for every edge, with all that is between them, gives the blocks.
type builder struct {
	*Blocks
	depth []int32 // 1 at a root, and 0 until the vertex is reached
	// link holds disjoint sets of forest edges, each edge named by its lower end. A set is always a connected
	// part of one block, and is named by its first member in the order of depth and then id.
	link []uint32
	// offers has, for each part of a round, the unreached neighbours of its vertices, each with that vertex.
	offers [][][2]graph.Vertex
}

// build starts over. It works in the arrays that its results then take.
func (b *Blocks) build() {
	b.grow()
	b.repaired, b.touched = false, b.touched[:0]
	s := builder{Blocks: b, depth: b.degree, link: b.label}
	hub, most := s.reset()
	b.hub = hub
	s.span(hub, most)
	s.closeCycles(hub)
	s.number()
}

// reset leaves each vertex on its own, and returns one of the highest degree.
func (s *builder) reset() (hub graph.Vertex, most int) {
	hubs := make([]graph.Vertex, (len(s.parent)+vertexGrain-1)/vertexGrain)
	shared.For(s.options.Threads, len(s.parent), vertexGrain, func(_, lo, hi int) {
		best, bestArcs := graph.Vertex(lo), 0
		for v := best; int(v) < hi; v++ {
			s.parent[v], s.link[v], s.depth[v] = none, uint32(v), 0
			if out, _ := s.g.Out(v); len(out) > bestArcs {
				best, bestArcs = v, len(out)
			} else if len(out) == 0 {
				s.depth[v] = 1
			}
		}
		hubs[lo/vertexGrain] = best
	})
	for _, v := range hubs {
		if out, _ := s.g.Out(v); len(out) > most {
			hub, most = v, len(out)
		}
	}
	return hub, most
}

// span grows the forest. It starts at the hub, which keeps the main tree shallow.
func (s *builder) span(hub graph.Vertex, mostArcs int) {
	n := len(s.parent)
	manyArcs := n + s.g.NumEdges()/bottomUpShare
	for _, roots := range [2][2]int{{int(hub), n}, {0, int(hub)}} {
		for root := roots[0]; root < roots[1]; root++ {
			if s.depth[root] != 0 {
				continue
			}
			s.depth[root] = 1
			order := append(s.order[:0], graph.Vertex(root))
			for start, depth := 0, int32(2); start < len(order); depth++ {
				level := order[start:]
				if start = len(order); len(level)*mostArcs >= manyArcs && s.arcs(level) >= manyArcs {
					order = s.bottomUp(order, depth)
				} else if len(level) >= levelGrain {
					order = s.topDownInParts(order, level, depth)
				} else {
					order = s.topDown(order, level, depth)
				}
			}
		}
	}
}

func (s *builder) arcs(level []graph.Vertex) (count int) {
	for _, v := range level {
		out, _ := s.g.Out(v)
		count += len(out)
	}
	return count
}

// topDown appends the children of level to order.
func (s *builder) topDown(order, level []graph.Vertex, depth int32) []graph.Vertex {
	depths, parent := s.depth, s.parent
	for _, v := range level {
		out, _ := s.g.Out(v)
		for _, w := range out {
			if depths[w] == 0 {
				depths[w], parent[w] = depth, v
				order = append(order, w)
			}
		}
	}
	return order
}

// topDownInParts is topDown, with the same result, for a level of many vertices. It first only reads, which is
// most of the work and which threads can share. A narrow level is over before a second thread would be of use.
func (s *builder) topDownInParts(order, level []graph.Vertex, depth int32) []graph.Vertex {
	if s.offers == nil {
		s.offers = make([][][2]graph.Vertex, levelParts)
	}
	g, depths, parent, all := s.g, s.depth, s.parent, s.offers
	threads := s.options.Threads
	if len(level) < levelParts*levelGrain {
		threads = 1
	}
	for round := range slices.Chunk(level, levelParts*levelGrain) {
		shared.For(threads, len(round), levelGrain, func(_, lo, hi int) {
			all[lo/levelGrain] = offer(all[lo/levelGrain][:0], g, round[lo:hi], depths)
		})
		for _, offers := range all[:(len(round)+levelGrain-1)/levelGrain] {
			for _, pair := range offers {
				if w := pair[0]; depths[w] == 0 {
					depths[w], parent[w] = depth, pair[1]
					order = append(order, w)
				}
			}
		}
	}
	return order
}

// offer appends the unreached neighbours of up to levelGrain vertices. Its first loops
// have no branch that waits for memory, so their cache misses overlap.
func offer(offers [][2]graph.Vertex, g *graph.Graph, part []graph.Vertex, depths []int32) [][2]graph.Vertex {
	var outs [levelGrain][]graph.Vertex
	var firsts [levelGrain]int32
	for i, v := range part {
		outs[i], _ = g.Out(v)
	}
	for i, out := range outs[:len(part)] {
		firsts[i] = depths[out[0]] // a vertex below the root has an edge
	}
	for i, v := range part {
		for j, w := range outs[i] {
			if j == 0 && firsts[i] == 0 || j > 0 && depths[w] == 0 {
				offers = append(offers, [2]graph.Vertex{w, v})
			}
		}
	}
	return offers
}

// bottomUp is topDown for a level with many arcs, below which it is cheaper for the other vertices to look for a parent.
func (s *builder) bottomUp(order []graph.Vertex, depth int32) []graph.Vertex {
	g, depths, parent := s.g, s.depth, s.parent
	shared.For(s.options.Threads, len(parent), vertexGrain, func(_, lo, hi int) {
		for v := lo; v < hi; v++ {
			if depths[v] != 0 {
				continue
			}
			out, _ := g.Out(graph.Vertex(v))
			if i := slices.IndexFunc(out, func(w graph.Vertex) bool { return depths[w] != 0 }); i >= 0 {
				parent[v] = out[i]
			}
		}
	})
	for v, p := range parent {
		if depths[v] == 0 && p != none {
			depths[v] = depth
			order = append(order, graph.Vertex(v))
		}
	}
	return order
}

// closeCycles unites the ends of each edge outside the forest. A vertex skips its other edges once it has joined
// the set that is likely to be the largest: if such an edge matters, its other end is outside that set, and sees to it.
func (s *builder) closeCycles(hub graph.Vertex) {
	if len(s.parent) == 0 {
		return
	}
	pivot, most := hub, 0
	children, _ := s.g.Out(hub)
	for _, v := range children {
		if out, _ := s.g.Out(v); len(out) > most {
			pivot, most = v, len(out)
		}
	}
	parent := s.parent
	shared.For(s.options.Threads, len(parent), vertexGrain, func(_, lo, hi int) {
		largest := uint32(pivot)
		for v := graph.Vertex(lo); int(v) < hi; v++ {
			out, _ := s.g.Out(v)
			if largest = s.find(largest); len(out) < 2 || s.find(uint32(v)) == largest {
				continue
			}
			for _, w := range out {
				if w != parent[v] && parent[w] != v && s.unite(uint32(v), uint32(w)) == s.find(largest) {
					break
				}
			}
		}
	})
}

// unite puts two forest edges of one block in one set, and returns its name. Of two sets that hang from different
// vertices, the lower cannot hang from the block's head, so the edge above it is in the block too.
func (s *builder) unite(x, y uint32) uint32 {
	for {
		if x, y = s.find(x), s.find(y); x == y {
			return x
		}
		if s.depth[x] < s.depth[y] || s.depth[x] == s.depth[y] && x < y {
			x, y = y, x
		}
		if p := s.parent[x]; p == s.parent[y] {
			s.relink(x, x, y)
		} else {
			s.relink(x, x, s.find(uint32(p)))
		}
	}
}

func (s *builder) find(x uint32) uint32 {
	up := atomic.LoadUint32(&s.link[x])
	if atomic.LoadUint32(&s.link[up]) == up {
		return up
	}
	return s.halve(x)
}

// halve is find for a long way, which it shortens.
func (s *builder) halve(x uint32) uint32 {
	for {
		up := atomic.LoadUint32(&s.link[x])
		next := atomic.LoadUint32(&s.link[up])
		if up == next {
			return up
		}
		s.relink(x, up, next)
		x = next
	}
}

// relink changes the link of x, unless another thread has done so.
func (s *builder) relink(x, from, to uint32) {
	if s.options.Threads == 1 {
		s.link[x] = to
	} else {
		atomic.CompareAndSwapUint32(&s.link[x], from, to)
	}
}
