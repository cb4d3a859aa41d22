package mst

import (
	"math"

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
func (x token) priority() uint64 {
	h := uint32(x) * 0x9e3779b1
	h = (h ^ h>>16) * 0x85ebca6b
	h = (h ^ h>>13) * 0xc2b2ae35
	return uint64(^x>>31)<<32 | uint64(h^h>>16)
}

type links struct {
	child [2]token
	up    token
}

var unlinked = links{child: [2]token{noToken, noToken}, up: noToken}

type tourVertex struct {
	links
	size   uint32 // the vertices in the treap subtree
	floor  rank   // no remainder edge at this vertex ranks lower
	lowest rank   // the least floor in the treap subtree
}

// tours holds the cyclic Euler tour of each tree as a treap, so its depth, and that of every
// recursion on it, is logarithmic whatever the shape of the tree.
type tours struct {
	vertices []tourVertex
	arcs     []links
}

func (t *tours) grow(n int) {
	old := len(t.vertices)
	t.vertices, t.arcs = extend(t.vertices, n), extend(t.arcs, 2*n)
	for v := old; v < n; v++ {
		t.vertices[v] = tourVertex{links: unlinked, size: 1, floor: noRank, lowest: noRank}
	}
}

func (t *tours) at(x token) *links {
	if x.isVertex() {
		return &t.vertices[x].links
	}
	return &t.arcs[x-firstArc]
}

// root returns the vertex at the top of the treap of v.
func (t *tours) root(v graph.Vertex) graph.Vertex {
	for t.vertices[v].up != noToken {
		v = graph.Vertex(t.vertices[v].up)
	}
	return v
}

// pull derives the totals of x from its children.
func (t *tours) pull(x token) {
	if !x.isVertex() {
		return
	}
	n := &t.vertices[x]
	n.size, n.lowest = 1, n.floor
	for _, c := range n.child {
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

// link splices the tour of v, between the arcs of slot s, into the tour of u.
func (t *tours) link(s slot, u, v graph.Vertex) {
	in, out := arcOf(s), arcOf(s)+1
	*t.at(in), *t.at(out) = unlinked, unlinked
	beforeU, afterU := t.split(token(u))
	beforeV, afterV := t.split(token(v))
	first := t.join(beforeU, t.join(t.join(token(u), in), token(v)))
	t.join(t.join(first, afterV), t.join(t.join(beforeV, out), afterU))
}

// cut makes a tour of its own of what lies between the arcs of slot s.
func (t *tours) cut(s slot) {
	before, after := t.split(arcOf(s))
	top := arcOf(s) + 1
	for t.at(top).up != noToken {
		top = t.at(top).up
	}
	left, right := t.split(arcOf(s) + 1)
	if top == after {
		t.join(before, right)
	} else {
		t.join(left, after)
	}
}

func (t *tours) lowerFloor(v graph.Vertex, r rank) {
	t.vertices[v].floor = min(t.vertices[v].floor, r)
	for x := token(v); x != noToken && t.vertices[x].lowest > r; x = t.vertices[x].up {
		t.vertices[x].lowest = r
	}
}
