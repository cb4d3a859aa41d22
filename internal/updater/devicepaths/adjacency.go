//go:build opencl

package devicepaths

import (
	"errors"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/updater/opencl"
)

// list and edit are the List and Edit of adjacency.cl, whose Change is a graph.EdgeChange.
type (
	list struct{ start, count uint32 }
	edit struct {
		vertex             graph.Vertex
		first, last, start uint32
	}
)

// adjacency has each vertex's outgoing arcs on the device, or each one's incoming arcs.
//
// The lists lie in one pool, each with room to spare. One that outgrows its room moves to the free end
// of the pool, and when that runs out the device repacks all into a new pool. The host only keeps the plan.
type adjacency struct {
	q      *opencl.Queue
	arcsOf func(graph.Vertex) ([]graph.Vertex, []float64)

	start, room []uint32 // by vertex
	free        int      // the first place in the pool that no list has had

	lists   *opencl.Array[list]
	ends    *opencl.Array[graph.Vertex]
	weights *opencl.Array[float64]
	changes *opencl.Array[graph.EdgeChange] // of the last batch
	edits   *opencl.Array[edit]
}

// newAdjacency sends the arcs of the vertices below bound to the device.
func newAdjacency(q *opencl.Queue, bound int, arcsOf func(graph.Vertex) ([]graph.Vertex, []float64)) *adjacency {
	const piece = 1 << 16 // arcs, so that the host needs no second copy of the graph
	a := &adjacency{
		q: q, arcsOf: arcsOf, start: make([]uint32, bound), room: make([]uint32, bound),
		lists: opencl.NewArray[list](q, bound), changes: opencl.NewArray[graph.EdgeChange](q, 0), edits: opencl.NewArray[edit](q, 0),
	}
	a.newPool()
	var ends []graph.Vertex
	var weights []float64
	lists, sent := make([]list, bound), 0
	for v := 0; v < bound && q.Err() == nil; v++ {
		e, w := arcsOf(graph.Vertex(v))
		lists[v] = list{a.start[v], uint32(len(e))}
		spare := int(a.room[v]) - len(e)
		ends = append(append(ends, e...), make([]graph.Vertex, spare)...)
		weights = append(append(weights, w...), make([]float64, spare)...)
		if len(ends) >= piece || v == bound-1 {
			a.ends.Write(sent, ends)
			a.weights.Write(sent, weights)
			sent, ends, weights = sent+len(ends), ends[:0], weights[:0]
		}
	}
	a.lists.Write(0, lists)
	return a
}

func (a *adjacency) degree(v graph.Vertex) int {
	ends, _ := a.arcsOf(v)
	return len(ends)
}

// place gives v room at the free end of the pool.
func (a *adjacency) place(v graph.Vertex, room int) {
	a.start[v], a.room[v] = uint32(a.free), uint32(room)
	a.free += room
}

// newPool places all lists afresh in an empty pool. Its free end is in proportion to the cost of
// repacking, so the batches that fill it pay for that.
func (a *adjacency) newPool() {
	a.free = 0
	for v := range graph.Vertex(len(a.start)) {
		degree := a.degree(v)
		a.place(v, degree+(degree+7)/8)
	}
	size := a.free + (a.free+len(a.start))/4
	if uint64(size) > math.MaxUint32 {
		a.q.Fail(errors.New("the graph has too many arcs for the OpenCL kernels, which number them in 32 bits: use a method for the CPU"))
	}
	a.ends, a.weights = opencl.NewArray[graph.Vertex](a.q, size), opencl.NewArray[float64](a.q, size)
}

// extend adds empty lists, up to n.
func (a *adjacency) extend(n int) { a.lists.Extend(n, list{}) }

// apply follows the graph, which now has the vertices below bound. The changes are sorted, and each belongs to the list of its From.
func (a *adjacency) apply(changes []graph.EdgeChange, bound int) {
	a.start = append(a.start, make([]uint32, bound-len(a.start))...)
	a.room = append(a.room, make([]uint32, bound-len(a.room))...)
	edits := a.plan(changes)
	full := a.free > a.ends.Len()
	a.changes.Reserve(len(changes))
	a.changes.Write(0, changes)
	a.edits.Reserve(len(edits))
	a.edits.Write(0, edits)
	a.run("revise_arcs", len(edits))
	if full {
		a.repack()
		for i := range edits {
			edits[i].start = a.start[edits[i].vertex]
		}
		a.edits.Write(0, edits)
	}
	a.run("insert_arcs", len(edits))
}

// plan groups changes by list, and finds new places for the lists that need them, even beyond the pool.
func (a *adjacency) plan(changes []graph.EdgeChange) (edits []edit) {
	for first, last := 0, 0; first < len(changes); first = last {
		v := changes[first].From
		for last < len(changes) && changes[last].From == v {
			last++
		}
		if degree := a.degree(v); degree > int(a.room[v]) {
			a.place(v, degree+degree/2+1)
		}
		edits = append(edits, edit{v, uint32(first), uint32(last), a.start[v]})
	}
	return edits
}

func (a *adjacency) run(kernel string, edits int) {
	a.q.Run(kernel, edits, a.lists, a.ends, a.weights, a.changes, a.edits, opencl.Uint(edits))
}

// repack moves all lists to a new pool. None may be longer than the graph's.
func (a *adjacency) repack() {
	ends, weights, n := a.ends, a.weights, len(a.start)
	a.newPool()
	starts := opencl.NewArray[uint32](a.q, n)
	starts.Write(0, a.start)
	a.q.Run("repack", n, a.lists, ends, weights, starts, a.ends, a.weights, opencl.Uint(n))
	starts.Free()
	ends.Free()
	weights.Free()
}

// reversed returns sorted changes with their ends swapped, and sorted again.
func reversed(changes []graph.EdgeChange) []graph.EdgeChange {
	order := make([]uint64, len(changes))
	for i, c := range changes {
		order[i] = uint64(c.To)<<32 | uint64(i)
	}
	slices.Sort(order)
	swapped := make([]graph.EdgeChange, len(changes))
	for i, key := range order {
		c := changes[uint32(key)]
		swapped[i] = graph.EdgeChange{From: c.To, To: c.From, Old: c.Old, New: c.New}
	}
	return swapped
}

// bothWays returns the two arcs of each of some sorted undirected edges, sorted.
func bothWays(edges []graph.EdgeChange) []graph.EdgeChange {
	arcs, back := make([]graph.EdgeChange, 0, 2*len(edges)), reversed(edges)
	for _, e := range edges {
		// Among the arcs of one vertex, the reversed ones lead to lower ids.
		for len(back) > 0 && back[0].From <= e.From {
			arcs, back = append(arcs, back[0]), back[1:]
		}
		arcs = append(arcs, e)
	}
	return append(arcs, back...)
}
