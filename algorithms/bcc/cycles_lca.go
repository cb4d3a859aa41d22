package bcc

import (
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// The base edges are spread over shards, each of which is changed by one thread at a time.
const (
	shardBits = 8
	shards    = 1 << shardBits
	// fewBaseEdges are not worth starting threads for.
	fewBaseEdges = 512
)

// baseEdge has two siblings, the lesser in the upper half.
type baseEdge uint64

func (e baseEdge) ends() (x, y graph.Vertex) { return graph.Vertex(e >> 32), graph.Vertex(e) }

// lcaGraphs holds the LCA graphs of all vertices, which are disjoint.
type lcaGraphs struct {
	// weights has the number of cycles with each base edge, so there is at most one entry for an edge of the graph.
	weights [shards]map[baseEdge]int32
	// rep holds the components as disjoint sets, each named by its least vertex.
	rep disjointSets
	// affected is 1 for a vertex whose LCA graph has lost an edge, so that its sets may be too large. stale says that there is one.
	affected []uint32
	stale    atomic.Bool
}

// queue notes that the base edge x-y has a cycle more or less.
func (w *walker) queue(x, y graph.Vertex, by int32) {
	const scatter = 0x9e3779b97f4a7c15 // 2^64 over the golden ratio
	e, lists := baseEdge(min(x, y))<<32|baseEdge(max(x, y)), &w.gained
	if by < 0 {
		lists = &w.lost
	}
	shard := e * scatter >> (64 - shardBits)
	lists[shard] = append(lists[shard], e)
	w.queued++
}

// weighBaseEdges takes in what the walkers have queued. A new base edge unites two components at once.
func (c *cycles) weighBaseEdges() {
	queued, threads, l := 0, c.options.Threads, &c.lca
	for _, w := range c.walkers {
		queued, w.queued = queued+w.queued, 0
	}
	if queued <= fewBaseEdges {
		threads = 1
	}
	shared.For(threads, shards, 4, func(_, lo, hi int) {
		for shard := lo; shard < hi; shard++ {
			for _, w := range c.walkers {
				l.gain(shard, w.gained[shard])
				w.gained[shard] = w.gained[shard][:0]
			}
			for _, w := range c.walkers {
				l.lose(shard, w.lost[shard], c.nodes)
				w.lost[shard] = w.lost[shard][:0]
			}
		}
	})
}

func (l *lcaGraphs) gain(shard int, edges []baseEdge) {
	if l.weights[shard] == nil && len(edges) > 0 {
		l.weights[shard] = map[baseEdge]int32{}
	}
	weights := l.weights[shard]
	for _, e := range edges {
		known := len(weights)
		if weights[e]++; len(weights) > known {
			l.rep.unite(e.ends())
		}
	}
}

func (l *lcaGraphs) lose(shard int, edges []baseEdge, nodes []node) {
	weights := l.weights[shard]
	for _, e := range edges {
		if weight := weights[e]; weight > 1 {
			weights[e] = weight - 1
			continue
		}
		delete(weights, e)
		x, _ := e.ends()
		if flag := &l.affected[nodes[x].parent]; atomic.LoadUint32(flag) == 0 {
			atomic.StoreUint32(flag, 1)
			l.stale.Store(true)
		}
	}
}

// splitComponents finds the components of the affected LCA graphs anew.
func (c *cycles) splitComponents() {
	l, threads := &c.lca, c.options.Threads
	if !l.stale.Swap(false) {
		return
	}
	shared.For(threads, len(c.nodes), vertexGrain, func(_, lo, hi int) {
		for v := lo; v < hi; v++ {
			if l.rep[v] != graph.Vertex(v) && c.parent[v] != none && l.affected[c.parent[v]] != 0 {
				l.rep[v] = graph.Vertex(v)
			}
		}
	})
	shared.For(threads, shards, 4, func(thread, lo, hi int) {
		for _, weights := range l.weights[lo:hi] {
			for e := range weights {
				if x, y := e.ends(); l.affected[c.parent[x]] != 0 {
					l.rep.unite(x, y)
				}
			}
			c.walkers[thread].work += times(len(weights), arcWork)
		}
	})
	shared.For(threads, len(c.nodes), 16*vertexGrain, func(_, lo, hi int) { clear(l.affected[lo:hi]) })
}

// linkComponents fills link with disjoint sets of forest edges that are the blocks: the members of a component
// lead to its representative, and a safe component leads on to the edge above its parent.
func (c *cycles) linkComponents(link []uint32) {
	rep := c.lca.rep
	shared.For(c.options.Threads, len(link), vertexGrain, func(_, lo, hi int) {
		for v := lo; v < hi; v++ {
			if c.safeness[v] > 0 {
				link[v] = uint32(c.parent[v])
			} else {
				link[v] = uint32(rep.find(graph.Vertex(v)))
			}
		}
	})
	shared.For(c.options.Threads, len(link), vertexGrain, func(_, lo, hi int) {
		for v := graph.Vertex(lo); int(v) < hi; v++ {
			if rep.link(v) != v && c.safeness[v] > 0 {
				if first := rep.find(v); c.safeness[first] == 0 {
					atomic.StoreUint32(&link[first], uint32(c.parent[v]))
				}
			}
		}
	})
}
