package bcc

import (
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
)

// disjointSets has a link for each vertex, which leads to the name of its set. Unlike shared.UnionFind it lets
// single sets be taken apart. Threads may call its methods at once.
type disjointSets []graph.Vertex

func (d disjointSets) link(x graph.Vertex) graph.Vertex {
	return graph.Vertex(atomic.LoadUint32((*uint32)(&d[x])))
}

func (d disjointSets) find(x graph.Vertex) graph.Vertex {
	for {
		up := d.link(x)
		next := d.link(up)
		if up == next {
			return up
		}
		atomic.StoreUint32((*uint32)(&d[x]), uint32(next))
		x = next
	}
}

// attach puts the set named x into that of y, and reports whether x still was a name.
func (d disjointSets) attach(x, y graph.Vertex) bool {
	return atomic.CompareAndSwapUint32((*uint32)(&d[x]), uint32(x), uint32(y))
}

// unite joins two sets under the lesser name.
func (d disjointSets) unite(x, y graph.Vertex) {
	for {
		if x, y = d.find(x), d.find(y); x == y || d.attach(max(x, y), min(x, y)) {
			return
		}
	}
}
