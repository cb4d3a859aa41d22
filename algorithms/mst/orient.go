package mst

import (
	"runtime"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/shared"
)

// orient roots each tree of a forest at its vertex of the highest priority, in parallel, and calls place for every
// vertex. A root is its own parent, at a weight of 0.
//
// The ends of the edges are indexes of tree, which has the number of each one's tree, or any number for one without
// edges. They stand for the given vertices, or for themselves if those are nil.
func orient(threads int, edges []graph.Edge, tree []uint32, trees int, vertices []graph.Vertex,
	place func(thread int, v, parent, root graph.Vertex, weight float64),
) {
	vertexOf := func(x graph.Vertex) graph.Vertex {
		if vertices == nil {
			return x
		}
		return vertices[x]
	}
	n := len(tree)
	p := peeling{edges: edges, left: huge.Make[uint64](n, n), alone: threads == 1}
	p.count(threads)
	roots := make([]uint64, trees)
	leaves := make([]uint64, n/64+1)
	shared.For(threads, n, vertexGrain, func(_, lo, hi int) {
		var joined [vertexGrain]graph.Vertex
		count := 0
		for x := lo; x < hi; x++ {
			joined[count] = graph.Vertex(x)
			count += oneIf(p.left[x] != 0)
			leaves[x/64] |= uint64(oneIf(uint32(p.left[x]) == 1)) << (x % 64)
		}
		for _, x := range joined[:count] {
			outrank(&roots[tree[x]], vertexOf(x))
		}
	})
	isRoot := func(x graph.Vertex) bool { return roots[tree[x]] == summit|uint64(vertexOf(x)) }
	shared.For(threads, n, vertexGrain, func(_, lo, hi int) {
		for x := graph.Vertex(lo); x < graph.Vertex(hi) && trees > 0; x++ {
			if isRoot(x) {
				p.left[x] += pinned
				leaves[x/64] &^= 1 << (x % 64)
			}
		}
	})
	forStretches(threads, n, vertexGrain, func(_, lo, hi int) {
		var room [vertexGrain]graph.Vertex
		count := 0
		for x := lo; x < hi; x++ {
			room[count] = graph.Vertex(x)
			count += int(leaves[x/64] >> (x % 64) & 1)
		}
		p.peel(room[:count])
	})
	shared.For(threads, n, vertexGrain, func(thread, lo, hi int) {
		var parents [vertexGrain]graph.Vertex
		var weights [vertexGrain]float64
		for x := lo; x < hi && len(edges) > 0; x++ {
			e := &edges[p.left[x]>>32&uint64(-oneIf(uint32(p.left[x]) == 1))]
			parents[x-lo], weights[x-lo] = e.From^e.To^graph.Vertex(x), e.Weight
		}
		for x := lo; x < hi; x++ {
			if v := vertexOf(graph.Vertex(x)); uint32(p.left[x]) == 1 {
				place(thread, v, vertexOf(parents[x-lo]), endOf(roots[tree[x]]), weights[x-lo])
			} else {
				place(thread, v, v, v, 0)
			}
		}
	})
}

// peeling roots a forest by taking off leaves, as hang does, on many threads. Whichever takes the last child off
// a vertex goes on with that vertex, so no thread waits for another.
type peeling struct {
	edges []graph.Edge
	// left has the sum of the indexes of the edges that each vertex has left, above their number.
	// In the end only the edge to the parent is left.
	left  []uint64
	alone bool // one thread needs no atomic writes
}

// pinned, among the edges that a root has left, keeps it from ever being a leaf.
const pinned = 2

func (p *peeling) add(x graph.Vertex, term uint64) uint64 {
	if p.alone {
		p.left[x] += term
		return p.left[x]
	}
	return atomic.AddUint64(&p.left[x], term)
}

func (p *peeling) count(threads int) {
	forStretches(threads, len(p.edges), vertexGrain, func(_, lo, hi int) {
		for ; lo < hi; lo += blockSize {
			block, sum := p.edges[lo:min(lo+blockSize, hi)], uint64(0)
			for _, e := range block {
				sum += atomic.LoadUint64(&p.left[e.From]) + atomic.LoadUint64(&p.left[e.To])
			}
			runtime.KeepAlive(sum)
			for i, e := range block {
				p.add(e.From, uint64(lo+i)<<32|1)
				p.add(e.To, uint64(lo+i)<<32|1)
			}
		}
	})
}

// peel takes off the given leaves, and the vertices that become leaves by that. It overwrites the list.
func (p *peeling) peel(leaves []graph.Vertex) {
	var terms [vertexGrain]uint64
	for len(leaves) > 0 {
		for i, x := range leaves {
			terms[i] = atomic.LoadUint64(&p.left[x])
			e := &p.edges[terms[i]>>32]
			leaves[i] = e.From ^ e.To ^ x
		}
		sum, count := uint64(0), 0
		for _, parent := range leaves {
			sum += atomic.LoadUint64(&p.left[parent])
		}
		runtime.KeepAlive(sum)
		for i, parent := range leaves {
			leaves[count] = parent
			count += oneIf(uint32(p.add(parent, -terms[i])) == 1)
		}
		leaves = leaves[:count]
	}
}
