package bcc

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect the static cases of BenchmarkRMAT and BenchmarkGrid measure.
const (
	// vertexGrain is how many vertices a thread takes at a time.
	vertexGrain = 1024
	// A level has many arcs if it has one for each vertex and for each bottomUpShare edges of the graph.
	bottomUpShare = 8
)

// build is Tarjan and Vishkin's algorithm on a breadth-first forest, in which no
// non-tree edge leads to an ancestor.
func (b *Blocks) build() {
	n := b.g.Bound()
	*b = Blocks{g: b.g, options: b.options, parent: slices.Repeat([]graph.Vertex{none}, n), label: make([]uint32, n), degree: make([]int32, n)}
	order := b.span()
	size, pre, next := make([]uint32, n), make([]uint32, n), make([]uint32, n)
	for _, v := range slices.Backward(order) {
		size[v]++
		if p := b.parent[v]; p != none {
			size[p] += size[v]
		}
	}
	for _, v := range order {
		if p := b.parent[v]; p != none {
			pre[v] = next[p]
			next[p] += size[v]
		}
		next[v] = pre[v] + 1
	}
	low, high := next, make([]uint32, n)
	var sets shared.UnionFind
	sets.Reset(n)
	shared.For(b.options.Threads, n, vertexGrain, func(_, lo, hi int) {
		for v := graph.Vertex(lo); int(v) < hi; v++ {
			l, h := pre[v], pre[v]
			out, _ := b.g.Out(v)
			for _, w := range out {
				l, h = min(l, pre[w]), max(h, pre[w])
			}
			low[v], high[v] = l, h
			for _, w := range out {
				if w < v && w != b.parent[v] && b.parent[w] != v {
					sets.Union(uint32(v), uint32(w))
				}
			}
		}
	})
	for _, v := range slices.Backward(order) {
		if p := b.parent[v]; p != none {
			if low[v] < pre[p] || high[v] >= pre[p]+size[p] {
				sets.Union(uint32(v), uint32(p))
			}
			low[p], high[p] = min(low[p], low[v]), max(high[p], high[v])
		}
	}
	ids := size // one more than the block of each representative
	clear(ids)
	for _, v := range order {
		p := b.parent[v]
		if p == none {
			continue
		}
		r := sets.Find(uint32(v))
		if ids[r] == 0 {
			ids[r] = b.create(p, 0) + 1
			b.touch(p, 1)
		}
		b.label[v] = ids[r] - 1
		b.resize(b.label[v], b.sets[b.label[v]].size+1)
		b.touch(v, 1)
	}
}

// span grows the forest and returns the vertices, parents first. It starts at the
// largest hub, which keeps the main tree shallow.
func (b *Blocks) span() []graph.Vertex {
	n := len(b.parent)
	order, seen := make([]graph.Vertex, 0, n), make([]bool, n)
	hub, most := graph.Vertex(0), 0
	for v := range graph.Vertex(n) {
		if out, _ := b.g.Out(v); len(out) > most {
			hub, most = v, len(out)
		}
	}
	for i := range n {
		root := graph.Vertex((int(hub) + i) % n)
		if seen[root] {
			continue
		}
		seen[root] = true
		order = append(order, root)
		for start := len(order) - 1; start < len(order); {
			level := order[start:]
			start = len(order)
			order = b.nextLevel(order, level, seen)
		}
	}
	return order
}

// nextLevel appends the children of level to order. Below a level with many arcs it
// is cheaper for the unseen vertices to look for a parent, which they do in parallel.
func (b *Blocks) nextLevel(order, level []graph.Vertex, seen []bool) []graph.Vertex {
	arcs := 0
	for _, v := range level {
		out, _ := b.g.Out(v)
		arcs += len(out)
	}
	if arcs < len(seen)+b.g.NumEdges()/bottomUpShare {
		for _, v := range level {
			out, _ := b.g.Out(v)
			for _, w := range out {
				if !seen[w] {
					seen[w], b.parent[w] = true, v
					order = append(order, w)
				}
			}
		}
		return order
	}
	shared.For(b.options.Threads, len(seen), vertexGrain, func(_, lo, hi int) {
		for v := lo; v < hi; v++ {
			if seen[v] {
				continue
			}
			out, _ := b.g.Out(graph.Vertex(v))
			if i := slices.IndexFunc(out, func(w graph.Vertex) bool { return seen[w] }); i >= 0 {
				b.parent[v] = out[i]
			}
		}
	})
	for v, p := range b.parent {
		if p != none && !seen[v] {
			seen[v] = true
			order = append(order, graph.Vertex(v))
		}
	}
	return order
}
