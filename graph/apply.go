package graph

import (
	"iter"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"
	"weak"
)

// absent is the weight of an edge that is not there.
var absent = math.Inf(1)

// keptSteps is the most scratch space that a graph holds on to between batches. More lasts only until the next collection.
const keptSteps = 1 << 14

// removals lists for each vertex the places in the batch that remove it, rising.
type removals map[Vertex][]uint32

// between reports whether an end of the step's arc is removed at a place from lo to hi-1.
func (r removals) between(s step, lo, hi uint32) bool {
	if len(r) == 0 {
		return false
	}
	for _, v := range [2]Vertex{s.from, s.to} {
		places := r[v]
		if i, _ := slices.BinarySearch(places, lo); i < len(places) && places[i] < hi {
			return true
		}
	}
	return false
}

// Apply makes the changes, as if one after another, and returns their net effect.
// A removed vertex may come back under its id. The Delta, which the caller owns,
// and the order of every vertex's arcs are the same for any number of threads.
//
// The amortised cost follows the size of the batch and the degrees of the vertices
// that it removes. A batch of up to 256 edges starts no goroutine.
func (g *Graph) Apply(batch []Change, threads int) Delta {
	var d Delta
	if spare := g.spare.Value(); spare != nil && len(batch) > keptSteps {
		g.steps, g.sorted = spare[0], spare[1]
	}
	removed := g.applyVertices(batch, g.listPlain(batch, threads), &d)
	g.resolve(g.sortSteps(threads), removed, threads, &d)
	g.mirror(d.Edges, threads)
	if cap(g.steps) > keptSteps {
		g.spare = weak.Make(&[2][]step{g.steps, g.sorted})
		g.steps, g.sorted = nil, nil
	}
	return d
}

// listPlain starts g.steps with the plain changes, which set or delete an edge between two vertices that stay, and yields the
// places of the others. It does not tell them apart in a small batch, or in one that removes a vertex. So all changes to an
// edge are of the same kind, and keep their order.
func (g *Graph) listPlain(batch []Change, threads int) (others iter.Seq[int]) {
	g.steps = slices.Grow(g.steps[:0], len(batch))
	if len(batch) <= stepGrain {
		return everyPlace(len(batch))
	}
	const plain, other = 0, 1
	kind := func(c *Change) int {
		if (c.Op == SetEdge || c.Op == DeleteEdge) && c.From != c.To && g.Has(c.From) && g.Has(c.To) {
			return plain
		}
		return other
	}
	var removes atomic.Bool
	kinds := newGrouping(threads, len(batch), 2)
	kinds.each(func(counts []int, lo, hi int) {
		others := 0
		for i := lo; i < hi; i++ {
			if others += kind(&batch[i]); batch[i].Op == RemoveVertex {
				removes.Store(true)
				return
			}
		}
		counts[plain], counts[other] = hi-lo-others, others
	})
	if removes.Load() {
		return everyPlace(len(batch))
	}
	kinds.allot()
	plains := kinds.places[other]
	steps, places := g.steps[:plains], make([]int, len(batch)-plains)
	kinds.each(func(next []int, lo, hi int) {
		nextStep, nextPlace := next[plain], next[other]-plains
		for i := lo; i < hi; i++ {
			if c := &batch[i]; kind(c) == plain {
				steps[nextStep], nextStep = g.stepOf(c, uint32(i)), nextStep+1
			} else {
				places[nextPlace], nextPlace = i, nextPlace+1
			}
		}
	})
	g.steps = steps
	return slices.Values(places)
}

func everyPlace(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; i < n && yield(i); i++ {
		}
	}
}

// applyVertices takes the changes at some places. It adds and removes vertices, and adds to g.steps what happens to edges.
func (g *Graph) applyVertices(batch []Change, places iter.Seq[int], d *Delta) removals {
	removed := removals{}
	var toggled []Vertex
	add := func(v Vertex) {
		if !g.Has(v) {
			if v == NoVertex {
				panic("graph: a change adds NoVertex")
			}
			g.grow(int(v) + 1)
			g.toggle(v)
			toggled = append(toggled, v)
		}
	}
	for i := range places {
		c, order := &batch[i], uint32(i)
		switch {
		case c.Op == AddVertex:
			add(c.From)
		case c.Op == SetEdge && c.From == c.To:
			add(c.From)
			d.SelfLoops++
		case c.Op == SetEdge:
			add(c.From)
			add(c.To)
			g.steps = append(g.steps, g.stepOf(c, order))
		case c.Op == DeleteEdge && g.Has(c.From) && g.Has(c.To):
			g.steps = append(g.steps, g.stepOf(c, order))
		case c.Op == RemoveVertex && g.Has(c.From):
			if removed[c.From] == nil {
				g.visitEdges(c.From, order)
			}
			removed[c.From] = append(removed[c.From], order)
			g.toggle(c.From)
			toggled = append(toggled, c.From)
		default:
			d.Missed++
		}
	}
	slices.Sort(toggled)
	for i := 0; i < len(toggled); i++ {
		switch v := toggled[i]; {
		case i+1 < len(toggled) && toggled[i+1] == v: // two toggles cancel
			i++
		case g.Has(v):
			d.Added = append(d.Added, v)
		default:
			d.Removed = append(d.Removed, v)
		}
	}
	return removed
}

// stepOf takes a change that sets or deletes an edge.
func (g *Graph) stepOf(c *Change, order uint32) step {
	s := step{c.From, c.To, order, actionSet, c.Weight}
	if c.Op == DeleteEdge {
		s.action, s.weight = actionDelete, absent
	}
	return g.oriented(s)
}

func (g *Graph) oriented(s step) step {
	if !g.directed {
		s.from, s.to = min(s.from, s.to), max(s.from, s.to)
	}
	return s
}

// visitEdges adds a step for each edge that v had before the batch.
func (g *Graph) visitEdges(v Vertex, order uint32) {
	heads, _ := g.Out(v)
	for _, head := range heads {
		g.steps = append(g.steps, g.oriented(step{v, head, order, actionVisit, absent}))
	}
	if g.directed {
		tails, _ := g.In(v)
		for _, tail := range tails {
			g.steps = append(g.steps, step{tail, v, order, actionVisit, absent})
		}
	}
}

// resolve reduces sorted steps to d.Edges, writes each change at its From, and
// brings the fingerprint up to date.
func (g *Graph) resolve(steps []step, removed removals, threads int, d *Delta) {
	changes := make([]EdgeChange, len(steps)) // each at its edge's first step
	var missed, terms atomic.Uint64
	forSegments(threads, steps, func(lo, hi int) {
		var misses, sum uint64
		for i := lo; i < hi; {
			first := i
			for ; i < hi && steps[i].key() == steps[first].key(); i++ {
				g.out.warm(steps[lo:hi], i-lo)
			}
			c, m := g.replay(steps[first:i], removed)
			changes[first], misses = c, misses+m
			sum += Edge{c.From, c.To, c.New}.term() - Edge{c.From, c.To, c.Old}.term()
		}
		missed.Add(misses)
		terms.Add(sum)
	})
	d.Missed += int(missed.Load())
	g.fingerprint += terms.Load()
	d.Edges = slices.DeleteFunc(changes, func(c EdgeChange) bool { return c.Old == c.New })
}

// replay follows one edge through all its steps, and writes the outcome at its From.
func (g *Graph) replay(steps []step, removed removals) (c EdgeChange, missed uint64) {
	edge := steps[0]
	c = EdgeChange{edge.from, edge.to, absent, absent}
	home, slot := g.out.locate(edge.from)
	_, weights := home.of(slot)
	place := home.find(slot, edge.to)
	if place >= 0 {
		c.Old, c.New = weights[place], weights[place]
	}
	var since uint32
	for _, s := range steps {
		if s.action == actionDelete && (c.Deleted() || removed.between(edge, since, s.order)) {
			missed++
		}
		c.New, since = s.weight, s.order
	}
	if removed.between(edge, since, math.MaxUint32) {
		c.New = absent
	}
	switch {
	case c.Old == c.New:
	case c.Inserted():
		home.insert(slot, c.To, c.New)
	case c.Deleted():
		home.remove(slot, place)
	default:
		weights[place] = c.New
	}
	return c, missed
}

// mirror writes each change at its To, and counts the edges. It only groups the changes by runs of segments, which
// keeps those of one vertex in their order.
func (g *Graph) mirror(changes []EdgeChange, threads int) {
	width := bits.Len(uint(max(1, g.bound) - 1))
	shift := max(width-min(bits.Len(uint(len(changes)/(2*arcGrain))), maxDigitBits), bits.Len(segmentSize-1))
	steps, runs := g.steps[:len(changes)], newGrouping(threads, len(changes), (g.bound-1)>>shift+1)
	var gained atomic.Int64
	runs.each(func(counts []int, lo, hi int) {
		for i := lo; i < hi; i++ {
			counts[changes[i].To>>shift]++
		}
	})
	runs.allot()
	runs.each(func(next []int, lo, hi int) {
		var gain int64
		for _, c := range changes[lo:hi] {
			s := step{from: c.To, to: c.From, weight: c.New}
			if c.Inserted() {
				s.action = actionInsert
				gain++
			} else if c.Deleted() {
				s.action = actionDelete
				gain--
			}
			steps[next[c.To>>shift]] = s
			next[c.To>>shift]++
		}
		gained.Add(gain)
	})
	g.edges += int(gained.Load())
	inParallel(threads, runs.groups, 1, func(_, run, _ int) {
		lo, hi := runs.bounds(run)
		g.in.write(steps[lo:hi])
	})
}
