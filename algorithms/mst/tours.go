package mst

import (
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
)

// token is an element of an Euler tour: a vertex id, or one of the two arcs of an edge.
type token uint32

const (
	firstArc token = 1 << 31
	noToken  token = math.MaxUint32
)

func arcOf(s slot) token       { return firstArc + token(2*s) } // the other is one higher
func (x token) isVertex() bool { return x < firstArc }

// priority is a bijective hash that puts every vertex above every arc. Arcs therefore need no
// totals, and which vertex tops a treap depends only on the vertices in it.
func (x token) priority() uint64 { return uint64(^x>>31)<<32 | uint64(x.hash()) }

// hash orders vertices as priority does.
func (x token) hash() uint32 {
	h := uint32(x) * 0x9e3779b1
	h = (h ^ h>>16) * 0x85ebca6b
	h = (h ^ h>>13) * 0xc2b2ae35
	return h ^ h>>16
}

type links struct {
	child [2]token
	up    token
}

var unlinked = links{child: [2]token{noToken, noToken}, up: noToken}

// tourVertex fills one cache line.
type tourVertex struct {
	links
	size   uint32 // the vertices in the treap subtree
	floor  grade  // no remainder edge at this vertex has a lower grade
	lowest grade  // at most floor, and at most the lowest of each child

	arcs  [2]links // of the slot with this number, which usually holds an edge of this vertex
	stamp uint32   // see newStamps
}

// tours holds the cyclic Euler tour of each tree as a treap, so its depth, and that of every
// recursion on it, is logarithmic whatever the shape of the tree.
type tours struct {
	vertices []tourVertex
	stamps   uint32 // the last that was given out
	steps    int
}

func (t *tours) at(x token) *links {
	if x.isVertex() {
		return &t.vertices[x].links
	}
	return &t.vertices[(x-firstArc)/2].arcs[x%2]
}

// newStamps returns the first of count consecutive stamps, all above those that any vertex has.
// Taking new stamps outdates the old ones, so nothing needs clearing.
func (t *tours) newStamps(count int) uint32 {
	if uint32(count) >= math.MaxUint32-t.stamps {
		for v := range t.vertices {
			t.vertices[v].stamp = 0
		}
		t.stamps = 0
	}
	first := t.stamps + 1
	t.stamps += uint32(count)
	return first
}

// root returns the vertex at the top of the treap of v.
func (t *tours) root(v graph.Vertex) graph.Vertex {
	for t.vertices[v].up != noToken {
		v = graph.Vertex(t.vertices[v].up)
	}
	return v
}

// bySize orders two vertices by the size of their trees, and returns the smaller size.
func (t *tours) bySize(u, v graph.Vertex) (larger, smaller graph.Vertex, size uint32) {
	for a, b := &t.vertices[u], &t.vertices[v]; ; b = &t.vertices[b.up] {
		if t.steps++; a.size < b.size {
			u, v, a, b = v, u, b, a
		}
		if b.up == noToken {
			return u, v, b.size
		}
	}
}

// pull derives the totals of x from its children.
func (t *tours) pull(x token) {
	if !x.isVertex() {
		return
	}
	n := &t.vertices[x]
	n.size, n.lowest = 1, n.floor
	for _, c := range &n.child {
		if c.isVertex() {
			n.size += t.vertices[c].size
			n.lowest = min(n.lowest, t.vertices[c].lowest)
		}
	}
}

func (t *tours) setUp(x, up token) {
	if x != noToken {
		t.at(x).up = up
	}
}

func (t *tours) adopt(p token, side int, c token) {
	t.at(p).child[side] = c
	t.setUp(c, p)
	t.pull(p)
	t.steps += adoptionSteps
}

// above returns the parent of x in its treap, or noToken, and which child x is.
func (t *tours) above(x token) (p token, side int) {
	if p = t.at(x).up; p != noToken && t.at(p).child[1] == x {
		side = 1
	}
	return p, side
}

// graft makes x a child of p, which is a vertex or noToken, and returns the top of the treap. The subtree
// of p gains so many vertices, modulo 2³², none of which has a floor below lowest.
func (t *tours) graft(p token, side int, x token, gain uint32, lowest grade) token {
	if t.setUp(x, p); p != noToken {
		t.vertices[p].child[side] = x
	}
	steps := 0
	for ; p != noToken; steps++ {
		n := &t.vertices[p]
		n.size, n.lowest = n.size+gain, min(n.lowest, lowest)
		x, p = p, n.up
	}
	t.steps += steps
	return x
}

// split leaves x on its own, and returns the treaps of what came before and after it.
func (t *tours) split(x token) (before, after token) {
	halves, p := t.at(x).child, t.at(x).up
	*t.at(x) = unlinked
	t.pull(x)
	for ; p != noToken; x, p = p, t.at(p).up {
		side := 0
		if t.at(p).child[1] == x {
			side = 1
		}
		t.adopt(p, side, halves[1-side])
		halves[1-side] = p
	}
	t.setUp(halves[0], noToken)
	t.setUp(halves[1], noToken)
	return halves[0], halves[1]
}

// join concatenates two treaps.
func (t *tours) join(a, b token) token {
	switch {
	case a == noToken:
		return b
	case b == noToken:
		return a
	case a.priority() > b.priority():
		t.adopt(a, 1, t.join(t.at(a).child[1], b))
		return a
	}
	t.adopt(b, 0, t.join(a, t.at(b).child[0]))
	return b
}

// link splices the tour of guest, between the arcs of slot s, into the tour of host. The treap of host is
// taken apart only below the priority of the other, so a small tree needs few steps and one climb.
func (t *tours) link(s slot, host, guest graph.Vertex) {
	in, out := arcOf(s), arcOf(s)+1
	*t.at(in), *t.at(out) = unlinked, unlinked
	before, after := t.split(token(guest))
	tour := t.join(t.join(t.join(in, token(guest)), after), t.join(before, out))
	size, lowest, priority := t.vertices[tour].size, t.vertices[tour].lowest, tour.priority()

	halves, p, side := [2]token{noToken, t.vertices[host].child[1]}, token(host), 1
	for ; p != noToken && p.priority() < priority; p, side = t.above(p) {
		t.adopt(p, side, halves[1-side])
		halves[1-side] = p
	}
	t.graft(p, side, t.join(t.join(halves[0], tour), halves[1]), size, lowest)
}

// cut makes a tour of its own of what lies between the arcs of slot s. It takes apart only the least subtree
// that has both arcs. It returns the root that the tree had, and the new one.
func (t *tours) cut(s slot) (old, fresh graph.Vertex) {
	top, other := arcOf(s), arcOf(s)+1
	for ; top != other; t.steps++ {
		if top.priority() > other.priority() {
			top, other = other, top
		}
		top = t.at(top).up
	}
	p, side := t.above(top) // a vertex lies between the arcs, so top and p are no arcs
	t.setUp(top, noToken)

	before, after := t.split(arcOf(s))
	for other = arcOf(s) + 1; t.at(other).up != noToken; t.steps++ {
		other = t.at(other).up
	}
	left, right := t.split(arcOf(s) + 1)
	inner := left
	if other != after {
		inner, before, right = right, left, after
	}
	outer := t.graft(p, side, t.join(before, right), -t.vertices[inner].size, noGrade)
	if inner.priority() > outer.priority() {
		return graph.Vertex(inner), graph.Vertex(outer)
	}
	return graph.Vertex(outer), graph.Vertex(inner)
}

func (t *tours) lowerFloor(v graph.Vertex, floor grade) {
	t.vertices[v].floor = min(t.vertices[v].floor, floor)
	t.steps++
	for x := token(v); x != noToken && t.vertices[x].lowest > floor; x = t.vertices[x].up {
		t.vertices[x].lowest = floor
		t.steps++
	}
}

// lowerFloors is lowerFloor for both ends of some edges. Many calls may run at once: a climb stops only where
// another has been with a grade as low, and that one goes on.
func (t *tours) lowerFloors(edges []graph.Edge) {
	for block := range slices.Chunk(edges, warmEdges) {
		var sum uint64
		for _, e := range block {
			sum += atomic.LoadUint64((*uint64)(&t.vertices[e.From].floor)) + atomic.LoadUint64((*uint64)(&t.vertices[e.To].floor))
		}
		runtime.KeepAlive(sum)
		for _, e := range block {
			for _, x := range [2]token{token(e.From), token(e.To)} {
				if floor := gradeOf(e); t.vertices[x].floor.lower(floor) {
					for x != noToken && t.vertices[x].lowest.lower(floor) {
						x = t.vertices[x].up
					}
				}
			}
		}
	}
}
