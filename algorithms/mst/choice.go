package mst

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/shared"
)

// The forest is held in the form of one method at a time, and changing the form is dear. So it changes only once the
// other method would have saved that much over the latest batches.

// history is what the choice of a method remembers.
type history struct {
	regret              auto.Work // what the other method would have saved
	returned            bool      // the forest has come back to LinkCut before
	linkCut, rootedTree record
}

// record compares the work that a method's latest batches took with their forecasts, which do not know how deep the trees are.
type record struct{ spent, foretold auto.Work }

// mostOverrun keeps one long search from spoiling the next forecasts.
const mostOverrun = 4

func (r *record) note(spent, foretold auto.Work) {
	r.spent, r.foretold = r.spent/2+min(spent, mostOverrun*foretold), r.foretold/2+foretold
}

func (r *record) correct(foretold auto.Work) auto.Work {
	return auto.Work(float64(foretold) * float64(r.spent+1) / float64(r.foretold+1))
}

// Apply brings the forest up to date. The graph must have just taken the batch that gave delta,
// and every batch must be passed on, in order.
func (f *Forest) Apply(delta graph.Delta) Stats {
	f.stepCost = stepCost(f.g)
	build, method := buildCost(f.g), Method(0)
	if f.rooted != nil {
		build = rootingCost(f.g)
	}
	if f.meter.Begin(build) {
		method = f.absorb(delta.Edges)
	}
	f.meter.End(method != 0)
	if f.rooted != nil && f.history.regret >= linkingCost(f.g) {
		f.toLinkCut(method != 0)
	}
	if method == 0 {
		f.recompute()
	}
	return Stats{Recomputed: method == 0, Method: method}
}

// absorb repairs the forest and returns the method, or gives up and returns zero.
func (f *Forest) absorb(changes []graph.EdgeChange) Method {
	h, told := &f.history, f.foretell(changes)
	linkCut, rootedTree := h.linkCut.correct(told.linkCut), h.rootedTree.correct(told.rootedTree)
	if f.rooted == nil && f.keepsLinkCut(linkCut, told.passes+rootedTree) {
		repaired := f.update(changes)
		h.linkCut.note(f.meter.Spent(), told.linkCut)
		return LinkCut * Method(oneIf(repaired))
	}

	// The passes are left out of account: however little the meter has left, they cost less than a build.
	tried := f.meter.Worth(rootedTree)
	if f.rooted == nil {
		f.toRootedTree(tried)
	}
	repaired := tried && f.rooted.update(changes, budget{&f.meter, f.stepCost})
	spent := f.meter.Spent() + auto.Work(oneIf(!repaired))*rootingCost(f.g)
	if tried {
		h.rootedTree.note(spent, told.rootedTree)
	} else {
		h.rootedTree.note(told.rootedTree, told.rootedTree) // so that it is tried again some time
	}
	if repaired {
		f.meter.Spend(told.passes)
		spent += told.passes
	}
	if f.options.Method == 0 {
		h.regret = max(h.regret+spent-linkCut, 0)
	}
	return RootedTree * Method(oneIf(repaired))
}

// keepsLinkCut reports whether LinkCut, in whose form the forest is, takes a batch with the given forecasts.
//
// Leaving is cheap, and coming back is not. At first large batches are taken to go on, so only leaving counts. Once a stream
// has brought the forest back, so does a return, with the batches that it waits for.
func (f *Forest) keepsLinkCut(linkCut, rootedTree auto.Work) bool {
	const leavingShare = 4 // of linkingCost
	if f.options.Method == LinkCut {
		return true
	}
	h, price := &f.history, linkingCost(f.g)/leavingShare
	if h.returned {
		price += 2 * linkingCost(f.g)
	}
	h.regret = max(h.regret+linkCut-rootedTree, 0)
	return linkCut <= rootedTree || h.regret < price && f.meter.Worth(linkCut)
}

// toRootedTree drops the structures of LinkCut. Unless it is to keep the forest, that is left fit only for recompute.
func (f *Forest) toRootedTree(keep bool) {
	f.rooted, f.history.regret = newRootedForest(f.g, f.options.Threads), 0
	if keep {
		f.rooted.adopt(&f.edges, f.weight, f.untouched)
	}
	f.edges, f.paths.nodes, f.tours = edgeTable{}, nil, tours{}
}

// toLinkCut is the reverse of toRootedTree.
func (f *Forest) toLinkCut(keep bool) {
	old := f.rooted
	f.rooted, f.history.regret, f.history.returned = nil, 0, true
	if !keep {
		return
	}
	f.install(old.edges(), func(tree []rooted) {
		shared.For(f.options.Threads, len(tree), vertexGrain, func(_, lo, hi int) {
			for v := lo; v < hi; v++ {
				f.tours.vertices[v].floor = floorOf(f.g, tree, graph.Vertex(v))
			}
		})
	})
}
