package bcc

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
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
	b.repaired, b.touched, b.deleted = true, b.touched[:0], b.deleted[:0]
	if !b.meter.Worth(times(len(edges), changeWork)) {
		return false
	}
	for _, e := range edges {
		if e.Deleted() {
			b.deleted = append(b.deleted, deletion{u: e.From, v: e.To})
		}
	}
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
