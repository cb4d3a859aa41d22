package bcc

import (
	"sort"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// BenchmarkRMAT and BenchmarkGrid measure the effect of these, on their large mixed batches above all.
const (
	// probeSteps bounds the safe test of one edge, and probeGrain is how many edges a thread tests at a time.
	probeSteps, probeGrain = 4096, 32
	// pilots is about how many tests foretell the cost of all.
	pilots = 128
	// The tests may take probeAllowance times the budget that is left, and one step in probeChargeShare is charged to
	// it.
	probeAllowance, probeChargeShare = 2, 4
)

// deleteAll takes the blocks of the graph plus the deleted edges to those of the graph.
// An edge is safe, and changes no block, if two disjoint paths still join its ends.
func (b *Blocks) deleteAll(edges []graph.EdgeChange) {
	detours := make([][]graph.Vertex, len(edges))
	cutOff := map[graph.Vertex]bool{}
	for _, e := range edges {
		if b.parent[e.From] == e.To {
			cutOff[e.From] = true
		} else if b.parent[e.To] == e.From {
			cutOff[e.To] = true
		}
	}
	lift := func(x graph.Vertex) graph.Vertex {
		if cutOff[x] {
			return none
		}
		return b.parent[x]
	}
	b.findDetours(edges, detours, lift)
	s := search{g: b.g, pending: map[graph.Vertex][]graph.Vertex{}}
	for i, e := range edges {
		if b.work < 0 {
			return
		}
		if detours[i] != nil {
			b.replace(detours[i])
			continue
		}
		s.pending[e.From] = append(s.pending[e.From], e.To)
		s.pending[e.To] = append(s.pending[e.To], e.From)
	}
	for i, e := range edges {
		if detours[i] == nil && b.work >= 0 {
			s.pending[e.From], s.pending[e.To] = s.pending[e.From][1:], s.pending[e.To][1:]
			b.deleteUnsafe(&s, e.From, e.To)
		}
	}
}

// findDetours tests the edges for safety in parallel. A test is bounded, so an evenly spread few
// foretell the cost of all: the others get their own allowance, or are given up before they start.
func (b *Blocks) findDetours(edges []graph.EdgeChange, detours [][]graph.Vertex, lift func(graph.Vertex) graph.Vertex) {
	stride := len(edges)/pilots + 1
	var spent atomic.Int64
	test := func(pilot bool) {
		shared.For(b.options.Threads, len(edges), probeGrain, func(_, lo, hi int) {
			s := search{g: b.g, lift: lift}
			for i := lo; i < hi; i++ {
				if (i%stride == 0) != pilot {
					continue
				}
				s.steps = probeSteps
				if path := s.path(edges[i].From, edges[i].To); path != nil && s.chain(path, nil) {
					detours[i] = path
				}
				spent.Add(int64(probeSteps - s.steps))
			}
		})
	}
	test(true)
	foretold := int(spent.Load()) * stride
	if foretold/probeAllowance > b.work {
		b.work = -1
		return
	}
	if stride > 1 {
		test(false)
	}
	b.work -= foretold / probeChargeShare
}

// deleteUnsafe removes a bridge, or breaks a block into the chain of blocks between u and v.
func (b *Blocks) deleteUnsafe(s *search, u, v graph.Vertex) {
	id := b.Block(u, v)
	if b.sets[id].size == 1 {
		if b.parent[u] != v {
			u, v = v, u
		}
		b.parent[u] = none
		b.resize(id, 0)
		b.touch(u, -1)
		b.touch(v, -1)
		return
	}
	b.touched = append(b.touched, [2]graph.Vertex{u, u}, [2]graph.Vertex{v, v})
	s.inside = func(x graph.Vertex) bool { return b.contains(id, x) }
	s.lift = func(x graph.Vertex) graph.Vertex {
		if x == u || x == v {
			return none
		}
		return b.parent[x]
	}
	s.steps = b.work
	if path := s.path(u, v); path != nil {
		b.replace(path)
		s.steps -= len(path)
		s.chain(path, func(side []graph.Vertex, cut graph.Vertex) {
			piece := b.create(cut, uint32(len(side)))
			b.resize(id, b.sets[id].size-uint32(len(side)))
			b.touch(cut, 1)
			for _, x := range side {
				if x == b.sets[id].head {
					b.sets[piece].head, b.sets[id].head = x, cut
					x = cut
				}
				b.label[x] = piece
			}
		})
	}
	b.work = min(b.work, s.steps)
}

// replace swaps the forest edge between the ends of path, if any, for an edge of path.
// The reversed forest edges all lie in one block, so labels stay as they are.
func (b *Blocks) replace(path []graph.Vertex) {
	child, last := path[0], len(path)-1
	if !b.InForest(child, path[last]) {
		return
	}
	at := func(i int) graph.Vertex { return path[i] }
	if b.parent[child] != path[last] {
		child, at = path[last], func(i int) graph.Vertex { return path[last-i] }
	}
	head, climbed := b.sets[b.above(child)].head, 0
	// Bisection ends on a step out of the subtree even if there are several.
	i := sort.Search(last, func(i int) bool {
		x := at(i)
		for ; x != child && x != head; x = b.parent[x] {
			climbed++
		}
		return x != child
	})
	b.work -= climbed / parentsPerStep
	for x, p := at(i-1), at(i); p != child; {
		b.parent[x], x, p = p, b.parent[x], x
	}
}
