package mst

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/auto"
	"github.com/tidegraph/tidegraph/shared"
)

// The forest is held in the form of one method at a time, and changing the form is dear. So it changes only once the
// other method would have saved that much over the latest batches. Forest.regret is that saving.

// Apply brings the forest up to date. The graph must have just taken the batch that gave delta,
// and every batch must be passed on, in order.
func (f *Forest) Apply(delta graph.Delta) Stats {
	f.stepCost = stepCost(f.g)
	stats := Stats{Recomputed: true}
	if f.meter.Begin(buildCost(f.g)) {
		stats = f.absorb(delta.Edges)
	} else {
		f.recompute()
	}
	f.meter.End(!stats.Recomputed)
	return stats
}

// absorb repairs the forest by the method that suits, and builds it again if that gives up.
func (f *Forest) absorb(changes []graph.EdgeChange) Stats {
	if f.rooted == nil {
		if f.keepsLinkCut(changes) {
			if f.update(changes) {
				return Stats{Method: LinkCut}
			}
			f.recompute()
			return Stats{Recomputed: true}
		}
		f.regret = 0
	}
	b, stats := budget{&f.meter, f.stepCost}, Stats{Method: RootedTree}
	linkCut, rootedTree := f.foretell(changes)
	repaired := f.meter.Worth(rootedTree - auto.Work(passSteps*f.g.Bound())*f.stepCost)
	if f.rooted == nil {
		f.toRootedTree(repaired)
	}
	if repaired = repaired && f.rooted.update(changes, b); !repaired {
		stats = Stats{Recomputed: true}
	}
	if f.options.Method == 0 {
		spent := f.meter.Spent() + auto.Work(oneIf(!repaired))*buildCost(f.g)
		f.regret = max(f.regret+spent-linkCut, 0)
	}
	switch back := f.regret >= linkingCost(f.g); {
	case back && repaired:
		f.toLinkCut()
	case back:
		f.rooted, f.regret = nil, 0
		f.recompute()
	case !repaired:
		f.recompute()
	}
	return stats
}

// keepsLinkCut reports whether the link-cut trees, which hold the forest, are to take the batch.
func (f *Forest) keepsLinkCut(changes []graph.EdgeChange) bool {
	if f.options.Method == LinkCut {
		return true
	}
	linkCut, rootedTree := f.foretell(changes)
	f.regret = max(f.regret+linkCut-rootedTree, 0)
	if linkCut <= rootedTree {
		return f.meter.Worth(linkCut) || len(changes) < leastStride
	}
	return f.regret < linkingCost(f.g) && f.meter.Worth(linkCut)
}

// toRootedTree drops the structures of LinkCut. Unless it is to keep the forest, that is left fit only for recompute.
func (f *Forest) toRootedTree(keep bool) {
	f.rooted = newRootedForest(f.g, f.options.Threads)
	if keep {
		f.rooted.adopt(&f.edges, f.weight, f.untouched)
	}
	f.edges, f.paths.nodes, f.tours = edgeTable{}, nil, tours{}
}

// toLinkCut makes the structures of LinkCut from the rooted forest, and drops that.
func (f *Forest) toLinkCut() {
	edges := f.rooted.edges()
	f.rooted, f.regret = nil, 0
	f.install(edges, func(tree []rooted) {
		shared.For(f.options.Threads, len(tree), vertexGrain, func(_, lo, hi int) {
			for v := lo; v < hi; v++ {
				f.tours.vertices[v].floor = floorOf(f.g, tree, graph.Vertex(v))
			}
		})
	})
}
