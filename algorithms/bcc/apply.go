package bcc

import (
	"math"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// Auto counts the work of a repair in steps, each about one arc of a search. These are estimates. BenchmarkRMAT
// and BenchmarkGrid measure their effect, as the time of a large batch beside the static algorithm.
const (
	// A repair may take leastBudget steps, and one more for each budgetShare vertices. In that count, edgesPerVertex
	// edges weigh as much as a vertex.
	leastBudget, budgetShare, edgesPerVertex = 4096, 4, 4
	// Any change takes at least changeSteps, and a deletion deletionSteps more.
	changeSteps, deletionSteps = 4, 48
	// climbSteps is the cost of crossing one block on the way to the root.
	climbSteps = 2
	// parentsPerStep is how many parents can be followed for the cost of a step.
	parentsPerStep = 4
)

// These are rules of thumb, whose effect BenchmarkRMAT, BenchmarkGrid and suite updaters measure.
const (
	// classifyGrain is how many edges a thread classifies at a time.
	classifyGrain = 512
	// Retired blocks are dropped once there are more than mostSetsPerVertex blocks for each vertex.
	mostSetsPerVertex = 2
)

// Apply follows the batch that the graph has just taken.
func (b *Blocks) Apply(delta graph.Delta) Stats {
	for len(b.parent) < b.g.Bound() {
		b.parent, b.label, b.degree = append(b.parent, none), append(b.label, 0), append(b.degree, 0)
	}
	b.work, b.repaired, b.touched = math.MaxInt, true, b.touched[:0]
	if b.options.Strategy == shared.Auto {
		b.work = leastBudget + (b.g.Bound()+b.g.NumEdges()/edgesPerVertex)/budgetShare
	}
	if b.options.Strategy == shared.Recompute || leastWork(delta) > b.work {
		b.build()
		return Stats{Recomputed: true}
	}
	var deleted []graph.EdgeChange
	joining := b.classify(delta.Edges)
	for i, e := range delta.Edges {
		if e.Deleted() {
			deleted = append(deleted, e)
		} else if joining[i] && b.work >= 0 {
			b.insert(e.From, e.To)
		}
	}
	if len(deleted) > 0 && b.work >= 0 {
		b.deleteAll(deleted)
	}
	if b.work < 0 {
		b.build()
		return Stats{Recomputed: true}
	}
	if len(b.sets) > mostSetsPerVertex*len(b.parent) {
		b.compact()
	}
	return Stats{InsertOnly: len(deleted) == 0}
}

// classify marks, in parallel, the insertions that join blocks or trees. The others lie inside one
// block, and stay there whatever else is inserted.
func (b *Blocks) classify(edges []graph.EdgeChange) (joining []bool) {
	joining = make([]bool, len(edges))
	shared.For(b.options.Threads, len(edges), classifyGrain, func(_, lo, hi int) {
		for i, e := range edges[lo:hi] {
			joining[lo+i] = e.Inserted() && !b.inBlockAbove(e.From, e.To) && !b.inBlockAbove(e.To, e.From)
		}
	})
	return joining
}

// leastWork is a low estimate of the steps that a repair takes.
func leastWork(delta graph.Delta) int {
	steps := changeSteps * len(delta.Edges)
	for _, e := range delta.Edges {
		if e.Deleted() {
			steps += deletionSteps
		}
	}
	return steps
}

// compact drops retired blocks, so that memory does not grow with the history.
func (b *Blocks) compact() {
	ids := make([]uint32, len(b.sets))
	var live []block
	for id, s := range b.sets {
		if s.size > 0 {
			ids[id] = uint32(len(live))
			live = append(live, block{link: ids[id], head: s.head, size: s.size})
		}
	}
	for v, p := range b.parent {
		if p != none {
			b.label[v] = ids[b.above(graph.Vertex(v))]
		}
	}
	b.sets = live
}

// insert climbs the fundamental cycle from both ends, a block at a time, and merges what it crosses.
func (b *Blocks) insert(u, v graph.Vertex) {
	at := [2]graph.Vertex{u, v}
	var trail [2][]uint32
	seen := map[graph.Vertex]int{u: 0, v: 0} // blocks crossed to get there
	for side := 0; b.parent[at[0]] != none || b.parent[at[1]] != none; side ^= 1 {
		if b.parent[at[side]] == none {
			continue
		}
		b.work -= climbSteps
		id := b.above(at[side])
		if b.sets[id].size == 1 {
			b.touched = append(b.touched, [2]graph.Vertex{at[side], b.sets[id].head})
		}
		trail[side] = append(trail[side], id)
		at[side] = b.sets[id].head
		if k, met := seen[at[side]]; met {
			b.merge(trail[side], trail[side^1][:k])
			return
		}
		seen[at[side]] = len(trail[side])
	}
	if len(trail[1]) < len(trail[0]) {
		u, v = v, u
	}
	b.touch(u, 1)
	b.touch(v, 1)
	// Hang u's tree from v. Each block on the reversed path is entered at its new head.
	for id := b.create(v, 1); u != none; b.work-- {
		p, up := b.parent[u], id
		if p != none {
			up = b.above(u)
		}
		if up != id {
			b.sets[up].head = u
		}
		b.parent[u], b.label[u] = v, id
		u, v, id = p, u, up
	}
}

// merge unites two chains of blocks that end at one vertex; the second may be empty.
func (b *Blocks) merge(first, second []uint32) {
	top := first[len(first)-1]
	head := b.sets[top].head
	for _, chain := range [2][]uint32{first[:len(first)-1], second} {
		for _, id := range chain {
			if b.sets[id].link != id || id == top {
				continue
			}
			b.touch(b.sets[id].head, -1)
			size := b.sets[id].size + b.sets[top].size
			if b.sets[id].rank > b.sets[top].rank {
				id, top = top, id
			}
			b.sets[top].rank = max(b.sets[top].rank, b.sets[id].rank+1)
			b.sets[id].link = top
			b.resize(id, 0)
			b.resize(top, size)
		}
	}
	b.sets[top].head = head
}
