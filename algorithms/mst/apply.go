package mst

import (
	"runtime"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// update repairs the forest by the method LinkCut, or gives up and leaves it fit only for recompute.
//
// It goes by way of the graph that has taken the insertions and decreases but nothing else. The
// edges of that graph's forest which are neither deleted nor increased are all in the final one.
func (f *Forest) update(changes []graph.EdgeChange) bool {
	f.untouched = false
	f.steps, f.paths.steps, f.tours.steps = 0, 0, 0 // builds and queries leave steps behind
	f.grow()
	return f.classify(changes) && f.sift(changes) && f.admit() && f.evict() && f.reconnect()
}

// sift absorbs the changes that leave the shape of the forest alone, and lists the others.
func (f *Forest) sift(changes []graph.EdgeChange) bool {
	f.staying, f.entering, f.leaving = f.staying[:0], f.entering[:0], f.leaving[:0]
	for i, c := range changes {
		switch e := changedEdge(c); f.verdicts[i] {
		case staysOut:
			f.staying = append(f.staying, e)
		case mayEnter, bridges:
			f.entering = append(f.entering, e)
		case leaves:
			f.leaving = append(f.leaving, e)
		case lightened:
			f.paths.reweigh(f.edges.find(e), c.New)
			f.weight.Add(-c.Old)
			f.weight.Add(c.New)
			f.steps += swapSteps
		case harmless:
		}
	}
	shared.For(f.options.Threads, len(f.staying), changeGrain, func(_, lo, hi int) { f.tours.lowerFloors(f.staying[lo:hi]) })
	f.steps += floorSteps * len(f.staying)
	return f.spend(0)
}

// admit takes the edges that may enter from the lightest up, so that none of them is linked only to
// be displaced by the next.
func (f *Forest) admit() bool {
	slices.SortFunc(f.entering, compareEdges)
	for i, e := range f.entering {
		f.warm(f.entering, i)
		switch s, joined := f.paths.rival(e); {
		case !joined:
			f.link(e)
		case s == noSlot:
			f.setAside(e)
		default:
			f.setAside(f.edges.at[s])
			f.cut(s)
			f.link(e)
		}
		if !f.spend(swapSteps) {
			return false
		}
	}
	return true
}

// warmEdges is for how many edges memory is loaded ahead.
const warmEdges = 32

// warm loads, once in warmEdges calls, what linking or cutting the edges from i on will read first. These loads
// do not depend on one another, so their cache misses overlap, as those of the real work cannot.
func (f *Forest) warm(edges []graph.Edge, i int) {
	if i%warmEdges != 0 {
		return
	}
	var sum uint32
	for _, e := range edges[i:min(i+warmEdges, len(edges))] {
		for _, v := range [2]graph.Vertex{e.From, e.To} {
			sum += uint32(f.edges.at[v].To) + uint32(f.edges.next[v]) + uint32(f.paths.nodes[vertexNode(v)].up)
			if up := f.tours.vertices[v].up; up != noToken {
				sum += f.tours.vertices[up].size
			}
		}
	}
	runtime.KeepAlive(sum)
}
