package mst

import (
	"runtime"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// changeGrain is how many changes a thread takes at a time.
const changeGrain = 512

// classify goes through the changes in parallel. It absorbs those that need no look at a path, and
// returns the edges that leave the forest and those that may enter it.
func (r *rootedForest) classify(changes []graph.EdgeChange) (leaving, entering []graph.Edge) {
	r.verdicts = resized(r.verdicts, len(changes))
	r.marks.reset(len(r.parent))
	leaving = collect(r.threads, len(changes), changeGrain, func(thread, lo, hi int, list []graph.Edge) []graph.Edge {
		var old [changeGrain]int
		count, sum := 0, graph.Vertex(0)
		for i := lo; i < hi; i++ {
			r.verdicts[i], old[count] = mayEnter, i
			count += oneIf(!changes[i].Inserted())
		}
		for _, i := range old[:count] {
			sum += r.parent[changes[i].From] + r.parent[changes[i].To]
		}
		runtime.KeepAlive(sum)
		for _, i := range old[:count] {
			c := changes[i]
			switch v := r.child(c.From, c.To); {
			case v != graph.NoVertex && c.New > c.Old:
				r.verdicts[i], list = leaves, append(list, changedEdge(c))
				r.marks.add(c.From)
				r.marks.add(c.To)
			case v != graph.NoVertex:
				r.accounts[thread].total.Add(-c.Old)
				r.accounts[thread].total.Add(c.New)
				r.verdicts[i], r.weight[v] = lightened, c.New
			case c.New > c.Old:
				r.verdicts[i] = harmless
			}
		}
		return list
	})
	entering = collect(r.threads, len(changes), changeGrain, func(thread, lo, hi int, list []graph.Edge) []graph.Edge {
		r.closeCycles(changes[lo:hi], r.verdicts[lo:hi])
		return r.hangLeaves(thread, changes[lo:hi], r.verdicts[lo:hi], list)
	})
	return leaving, entering
}

// closeCycles judges the edges that may enter by the ways from their ends to the roots. An edge stays out if both lead to the
// same root by lighter edges. If they lead to different roots, it bridges two trees.
func (r *rootedForest) closeCycles(changes []graph.EdgeChange, verdicts []verdict) {
	var open [changeGrain]uint16
	var ways [changeGrain][2]ascent
	count := 0
	for i, v := range verdicts {
		open[count] = uint16(i)
		count += oneIf(v == mayEnter)
	}
	for j, i := range open[:count] {
		ways[j][0], ways[j][1] = r.toTop[changes[i].From], r.toTop[changes[i].To]
	}
	for j := range ways[:count] {
		a, b := ways[j][0], ways[j][1]
		apart := ascent(-oneIf(endOf(a) != endOf(b))) // a mask; within a piece the second legs do not matter
		ways[j][0], ways[j][1] = followedBy(a, r.toRoot[endOf(a)]&apart), followedBy(b, r.toRoot[endOf(b)]&apart)
	}
	for j, i := range open[:count] {
		switch a, b := ways[j][0], ways[j][1]; {
		case endOf(a) != endOf(b):
			verdicts[i] = bridges
		case rankOf(changes[i].New) > peakOf(max(a, b)):
			verdicts[i] = staysOut
		}
	}
}

// hangLeaves adds each new edge that is the first and only one of a vertex, since it can be on no cycle. It
// appends the other edges that may enter. The marks are the vertices that lose an edge of the forest.
func (r *rootedForest) hangLeaves(thread int, changes []graph.EdgeChange, verdicts []verdict, entering []graph.Edge) []graph.Edge {
	var open, hung [changeGrain]uint16
	var leaves [changeGrain][2]uint8
	count := 0
	for i, v := range verdicts {
		open[count] = uint16(i)
		count += oneIf(v == mayEnter) | oneIf(v == bridges)
	}
	for _, i := range open[:count] {
		if verdicts[i] != bridges {
			continue
		}
		from, _ := r.g.Out(changes[i].From)
		to, _ := r.g.Out(changes[i].To)
		leaves[i] = [2]uint8{uint8(oneIf(len(from) == 1)), uint8(oneIf(len(to) == 1))}
	}
	var ends [changeGrain]graph.Vertex
	kept, hanging := len(entering), 0
	entering = slices.Grow(entering, count)[:kept+count]
	for _, i := range open[:count] {
		c := &changes[i]
		from, to := int(leaves[i][0])&oneIf(!r.marks.has(c.From)), int(leaves[i][1])&oneIf(!r.marks.has(c.To))
		hangs := (from | to) & oneIf(c.Inserted())
		from &= 1 ^ to&oneIf(token(c.From).hash() > token(c.To).hash())
		entering[kept], hung[hanging], ends[hanging] = changedEdge(*c), i, c.To^(c.From^c.To)&graph.Vertex(-from)
		kept, hanging = kept+1-hangs, hanging+hangs
	}
	for j, v := range ends[:hanging] {
		c := &changes[hung[j]]
		r.parent[v], r.weight[v] = c.From^c.To^v, c.New
	}
	own := &r.accounts[thread]
	for _, i := range hung[:hanging] {
		own.total.Add(changes[i].New)
	}
	own.count += hanging
	return entering[:kept]
}

// collect is shared.For with a body that appends to a list. It returns all that was appended, in the order of the ranges.
func collect[T any](threads, n, grain int, body func(thread, lo, hi int, list []T) []T) []T {
	type buffer struct {
		list []T
		_    [104]byte // keeps threads off each other's cache lines
	}
	buffers, parts := make([]buffer, threads), make([][]T, (n+grain-1)/grain)
	shared.For(threads, n, grain, func(thread, lo, hi int) {
		own := &buffers[thread]
		own.list = body(thread, lo, hi, own.list[:0])
		parts[lo/grain] = slices.Clone(own.list)
	})
	return slices.Concat(parts...)
}
