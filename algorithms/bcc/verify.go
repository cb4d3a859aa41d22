package bcc

import (
	"fmt"

	"github.com/tidegraph/tidegraph/graph"
)

// Verify compares every answer with a serial Hopcroft-Tarjan search.
func (b *Blocks) Verify() error {
	n := b.g.Bound()
	pre, low, next, degree, own := make([]int, n), make([]int, n), make([]int, n), make([]int, n), make([]int, n)
	var sizes []int
	var open []graph.Vertex
	clock, cuts, bridges := 0, 0, 0
	for root := range graph.Vertex(n) {
		if pre[root] != 0 {
			continue
		}
		for stack := []graph.Vertex{root}; len(stack) > 0; {
			v := stack[len(stack)-1]
			if pre[v] == 0 {
				clock++
				pre[v], low[v] = clock, clock
				open = append(open, v)
			}
			if out, _ := b.g.Out(v); next[v] < len(out) {
				if w := out[next[v]]; pre[w] == 0 {
					stack = append(stack, w)
				} else {
					low[v] = min(low[v], pre[w])
				}
				next[v]++
				continue
			}
			if stack = stack[:len(stack)-1]; v == root {
				break
			}
			p := stack[len(stack)-1]
			if low[p] = min(low[p], low[v]); low[v] < pre[p] {
				continue
			}
			size := 0
			for x := none; x != v; size++ {
				x, open = open[len(open)-1], open[:len(open)-1]
				own[x] = len(sizes)
				degree[x]++
			}
			degree[p]++
			if sizes = append(sizes, size); size == 1 {
				bridges++
			}
		}
	}
	for v, d := range degree {
		if d > 1 {
			cuts++
		}
		if d > 1 != b.IsCutVertex(graph.Vertex(v)) {
			return fmt.Errorf("bcc: vertex %d is in %d blocks, not %d", v, d, b.degree[v])
		}
	}
	if got, want := [3]int{b.blocks, b.cuts, b.bridges}, [3]int{len(sizes), cuts, bridges}; got != want {
		return fmt.Errorf("bcc: blocks, cut vertices and bridges are %v, want %v", got, want)
	}
	labels, owners := map[int]uint32{}, map[uint32]int{}
	for e := range b.g.Edges() {
		want, got := own[e.From], b.Block(e.From, e.To)
		if pre[e.To] > pre[e.From] {
			want = own[e.To]
		}
		if _, ok := labels[want]; !ok {
			labels[want] = got
		}
		if _, ok := owners[got]; !ok {
			owners[got] = want
		}
		if labels[want] != got || owners[got] != want || b.IsBridge(e.From, e.To) != (sizes[want] == 1) {
			return fmt.Errorf("bcc: edge %d-%d is in the wrong block", e.From, e.To)
		}
	}
	return nil
}
