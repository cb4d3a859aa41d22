package cc

import (
	"slices"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/shared"
)

// treeEdges is the number of changed edges that are classified together.
const treeEdges = 1024

// forest is the state of the method of Srinivasan et al.: a rooted spanning tree of each component. Every other edge
// is a remainder edge. An id that is no vertex is a tree of its own, which count leaves out.
type forest struct {
	g       *graph.Graph
	threads int
	meter   *auto.Meter

	parent []graph.Vertex // a root is its own
	// root has each vertex's root between batches. While trees are connected it is a union-find: an entry may be a
	// former root, whose own entry leads on.
	root  []graph.Vertex
	trees []tree // by root
	count int
}

type tree struct {
	bid  uint64 // the edge by which it is to hang from a larger tree, or 0
	size uint32
}

// update is the paper's Algorithm 2. It reports false if the meter stopped it.
func (f *forest) update(delta graph.Delta, stats *Stats) bool {
	f.meter.Spend(changesOf(delta) * treeChangeWork)
	f.grow(f.g.Bound())
	cut, candidates := f.classify(delta.Edges, stats)
	fragments, ok := f.separate(cut)
	connected := 0
	for quota := firstQuota; ok && len(fragments)+len(candidates) > 0; quota *= quotaGrowth {
		candidates, fragments = f.searchRemainder(candidates, fragments, quota)
		connected += f.connect(candidates)
		candidates, ok = nil, f.meter.Left() >= 0 || len(fragments) == 0
	}
	if ok && connected > 0 {
		f.relabel()
	}
	f.count += len(delta.Added) - len(delta.Removed) + len(cut) - connected
	return ok
}

func (f *forest) resize(n int) {
	f.parent = huge.Extend(f.parent, n)
	f.root = huge.Extend(f.root, n)
	f.trees = huge.Extend(f.trees, n)
}

// grow makes each new id below n a tree.
func (f *forest) grow(n int) {
	old := len(f.root)
	f.resize(n)
	for v := graph.Vertex(old); int(v) < n; v++ {
		f.parent[v], f.root[v], f.trees[v].size = v, v, 1
	}
	f.meter.Spend(auto.Work(n-old) * copyWork)
}

// classify returns the vertices whose edges to their parents are deleted, and lists of the candidates: the edges
// that may connect two trees.
func (f *forest) classify(edges []graph.EdgeChange, stats *Stats) (cut []graph.Vertex, candidates [][]arc) {
	runs := (len(edges) + treeEdges - 1) / treeEdges
	cuts, candidates := make([][]graph.Vertex, runs), make([][]arc, runs)
	var deletions atomic.Int64
	shared.For(f.threads, len(edges), treeEdges, func(_, lo, hi int) {
		// The loops that look up vertices do nothing else, so that their cache misses overlap.
		var inserted, deleted [treeEdges]arc
		inserting, deleting, joining := 0, 0, 0
		for _, e := range edges[lo:hi] {
			inserted[inserting], deleted[deleting] = arc{e.From, e.To}, arc{e.From, e.To}
			inserting += one(e.Inserted())
			deleting += one(e.Deleted())
		}
		var apart [treeEdges]bool
		for i, e := range inserted[:inserting] {
			apart[i] = f.root[e.from] != f.root[e.to]
		}
		for i, e := range inserted[:inserting] {
			inserted[joining] = e
			joining += one(apart[i])
		}
		var parents [treeEdges]arc
		for i, e := range deleted[:deleting] {
			parents[i] = arc{f.parent[e.from], f.parent[e.to]}
		}
		children := make([]graph.Vertex, 0, deleting/4)
		for i, e := range deleted[:deleting] {
			if parents[i].from == e.to {
				children = append(children, e.from)
			} else if parents[i].to == e.from {
				children = append(children, e.to)
			}
		}
		cuts[lo/treeEdges], candidates[lo/treeEdges] = children, slices.Clone(inserted[:joining])
		deletions.Add(int64(deleting))
	})
	cut = slices.Concat(cuts...)
	stats.Deletions, stats.Unsafe = int(deletions.Load()), len(cut)
	return cut, candidates
}
