package bcc

import (
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// number makes a block of each set, and counts. The blocks are in the order of the edges that name their sets.
func (s *builder) number() {
	names, threads := s.order[:len(s.parent)], s.options.Threads
	firstIDs := s.name(names)
	s.sets = extend(s.sets[:0], int(firstIDs[len(firstIDs)-1]), block{})
	sets, label, parent := s.sets, s.label, s.parent
	sets[noBlock].head = none
	shared.For(threads, len(names), vertexGrain, func(_, lo, hi int) {
		id := firstIDs[lo/vertexGrain]
		for v := graph.Vertex(lo); int(v) < hi; v++ {
			switch {
			case names[v] != v:
			case parent[v] == none:
				label[v] = noBlock
			default:
				label[v], sets[id] = id, block{link: id, head: parent[v], size: 1}
				id++
			}
		}
	})
	shared.For(threads, len(names), vertexGrain, func(_, lo, hi int) {
		// Runs of one block are added at once, so that threads do not queue for the size of the largest.
		last, id, run := none, uint32(noBlock), uint32(0)
		for v := graph.Vertex(lo); int(v) < hi; v++ {
			if names[v] == v {
				continue
			}
			if names[v] != last {
				atomic.AddUint32(&sets[id].size, run)
				last, id, run = names[v], label[names[v]], 0
			}
			label[v] = id
			run++
		}
		atomic.AddUint32(&sets[id].size, run)
	})
	s.count()
}

// name finds the set of each forest edge, and counts that edge's block at its lower end.
// It returns the first id for each range of vertexGrain vertices, and last the number of ids.
func (s *builder) name(names []graph.Vertex) (firstIDs []uint32) {
	firstIDs = make([]uint32, (len(names)+vertexGrain-1)/vertexGrain+1)
	shared.For(s.options.Threads, len(names), vertexGrain, func(_, lo, hi int) {
		found := uint32(0)
		for v := graph.Vertex(lo); int(v) < hi; v++ {
			if s.parent[v] == none {
				names[v], s.degree[v] = v, 0
				continue
			}
			if names[v], s.degree[v] = graph.Vertex(s.find(uint32(v))), 1; names[v] == v {
				found++
			}
		}
		firstIDs[lo/vertexGrain+1] = found
	})
	firstIDs[0] = noBlock + 1
	for i := 1; i < len(firstIDs); i++ {
		firstIDs[i] += firstIDs[i-1]
	}
	return firstIDs
}

// count adds each block at its head, and finds the totals.
func (s *builder) count() {
	var allCuts, allBridges atomic.Int64
	sets := s.sets[noBlock+1:]
	shared.For(s.options.Threads, len(sets), vertexGrain, func(_, lo, hi int) {
		var cuts, bridges int64
		for _, set := range sets[lo:hi] {
			if s.add(&s.degree[set.head], 1) == 2 {
				cuts++
			}
			if set.size == 1 {
				bridges++
			}
		}
		allCuts.Add(cuts)
		allBridges.Add(bridges)
	})
	s.blocks, s.cuts, s.bridges = len(sets), int(allCuts.Load()), int(allBridges.Load())
}
