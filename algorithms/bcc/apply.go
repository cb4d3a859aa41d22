package bcc

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// Retired blocks are dropped once there are more than mostSetsPerVertex blocks for each vertex.
const mostSetsPerVertex = 2

// Apply follows the batch that the graph has just taken.
func (b *Blocks) Apply(delta graph.Delta) Stats {
	method, repaired := Search, b.meter.Begin(b.buildWork())
	if b.cycles != nil {
		method, b.repaired = Cycles, true
		b.cycles.apply(delta.Edges)
	} else {
		repaired = repaired && b.repair(delta.Edges)
	}
	b.meter.End(repaired)
	if !repaired {
		b.build()
		return Stats{Recomputed: true}
	}
	return Stats{Method: method, InsertOnly: !slices.ContainsFunc(delta.Edges, graph.EdgeChange.Deleted)}
}

// repair reports whether it has finished. If not, only a build makes the state valid again.
// Insertions come first, since they can only make deletions safer.
func (b *Blocks) repair(edges []graph.EdgeChange) bool {
	b.grow()
	b.repaired, b.touched = true, b.touched[:0]
	if !b.meter.Worth(times(len(edges), changeWork)) {
		return false
	}
	b.listDeleted(edges)
	b.meter.Spend(times(len(edges), copyWork))
	defer b.pending.release()
	if !b.meter.Worth(times(len(b.deleted), leastDeletionWork)) || !b.insertAll(edges) || !b.deleteAll() {
		return false
	}
	if len(b.sets) > mostSetsPerVertex*len(b.parent)+1 {
		b.compact()
	}
	return true
}

// listDeleted fills deleted, in the order of the batch.
func (b *Blocks) listDeleted(edges []graph.EdgeChange) {
	if len(edges) <= classifyGrain {
		b.deleted = appendDeleted(b.deleted[:0], edges)
		return
	}
	starts := make([]int, (len(edges)+classifyGrain-1)/classifyGrain+1)
	shared.For(b.options.Threads, len(edges), classifyGrain, func(_, lo, hi int) {
		count := 0
		for _, e := range edges[lo:hi] {
			if e.Deleted() {
				count++
			}
		}
		starts[lo/classifyGrain+1] = count
	})
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	total := starts[len(starts)-1]
	if total > cap(b.deleted) {
		b.deleted = make([]deletion, total+total/8)
	}
	b.deleted = b.deleted[:total]
	shared.For(b.options.Threads, len(edges), classifyGrain, func(_, lo, hi int) {
		start := starts[lo/classifyGrain]
		appendDeleted(b.deleted[start:start], edges[lo:hi])
	})
}

func appendDeleted(deleted []deletion, edges []graph.EdgeChange) []deletion {
	for _, e := range edges {
		if e.Deleted() {
			deleted = append(deleted, deletion{u: e.From, v: e.To})
		}
	}
	return deleted
}

// compact drops retired blocks, so that memory does not grow with the history.
func (b *Blocks) compact() {
	b.meter.Spend(times(len(b.sets)+len(b.label), 2*copyWork))
	for v := range b.label {
		b.label[v] = b.above(graph.Vertex(v))
	}
	// The link of a live block is now free to hold its new id.
	live := uint32(noBlock + 1)
	for id := range b.sets {
		if b.sets[id].size > 0 {
			b.sets[id].link = live
			live++
		}
	}
	for v, id := range b.label {
		b.label[v] = b.sets[id].link
	}
	for _, set := range b.sets {
		if set.size > 0 {
			b.sets[set.link] = block{link: set.link, head: set.head, size: set.size}
		}
	}
	b.sets = b.sets[:live]
}
