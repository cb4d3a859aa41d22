package mst

import "github.com/tidegraph/tidegraph/graph"

// nodeID names a vertex or an edge of the forest in the link-cut trees; 0 is no node.
type nodeID uint32

func vertexNode(v graph.Vertex) nodeID { return nodeID(2*v + 2) }
func edgeNode(s slot) nodeID           { return nodeID(2*s + 3) }
func (x nodeID) slot() slot            { return slot(x/2 - 1) }

// flipBit in node.top says that the node's splay subtree is yet to be mirrored.
const flipBit nodeID = 1 << 31

// node is an element of a splay tree that holds one downward path, its upper end leftmost.
type node struct {
	child [2]nodeID
	up    nodeID // the splay parent; at a splay root, the node from which the path hangs
	top   nodeID // the heaviest edge in the splay subtree, and flipBit
	own   rank   // 0 for a vertex
	peak  rank   // of top; 0 if the subtree has no edge
}

func (n *node) flipped() int     { return int(n.top >> 31) }
func (n *node) heaviest() nodeID { return n.top &^ flipBit }

// linkCut is the rooted forest as link-cut trees (Sleator and Tarjan, "Self-Adjusting Binary
// Search Trees"). Edges are nodes of their own, so that moving a root moves no weights.
// Each operation takes amortised logarithmic time.
type linkCut struct {
	nodes []node
	edges *edgeTable
	stack []nodeID
	steps int
}

// side returns which splay child of p the node x is, or -1 if it is neither.
func (t *linkCut) side(p, x nodeID) int {
	switch x {
	case t.nodes[p].child[0]:
		return 0
	case t.nodes[p].child[1]:
		return 1
	}
	return -1
}

func (t *linkCut) isSplayRoot(x nodeID) bool { return t.side(t.nodes[x].up, x) < 0 }

// pull derives the heaviest edge under x, which has no flip pending, from its children.
func (t *linkCut) pull(x nodeID) {
	n := &t.nodes[x]
	top, peak := x, n.own
	for _, c := range &n.child {
		m := &t.nodes[c]
		if m.peak > peak || m.peak == peak && peak != 0 &&
			lighter(t.edges.at[top.slot()], t.edges.at[m.heaviest().slot()]) {
			top, peak = m.heaviest(), m.peak
		}
	}
	n.top, n.peak = top, peak
}

// push hands a pending flip of x down to its children.
func (t *linkCut) push(x nodeID) {
	n := &t.nodes[x]
	if n.flipped() == 0 {
		return
	}
	n.top ^= flipBit
	n.child[0], n.child[1] = n.child[1], n.child[0]
	for _, c := range &n.child {
		if c != 0 {
			t.nodes[c].top ^= flipBit
		}
	}
}

// rotate lifts x above its splay parent, whose subtree and so whose heaviest edge it takes over.
func (t *linkCut) rotate(x nodeID) {
	n := &t.nodes[x]
	p := n.up
	parent := &t.nodes[p]
	if d := t.side(parent.up, p); d >= 0 {
		t.nodes[parent.up].child[d] = x
	}
	d := t.side(p, x)
	inner := n.child[1-d]
	if inner != 0 {
		t.nodes[inner].up = p
	}
	parent.child[d], n.child[1-d] = inner, p
	n.up, parent.up = parent.up, x
	n.top, n.peak = parent.top, parent.peak
	t.pull(p)
}

func (t *linkCut) splay(x nodeID) {
	t.stack = append(t.stack[:0], x)
	for y := x; !t.isSplayRoot(y); {
		y = t.nodes[y].up
		t.stack = append(t.stack, y)
	}
	t.steps += rotationSteps * len(t.stack)
	for i := len(t.stack) - 1; i >= 0; i-- {
		t.push(t.stack[i])
	}
	for !t.isSplayRoot(x) {
		p := t.nodes[x].up
		switch d := t.side(t.nodes[p].up, p); {
		case d == t.side(p, x):
			t.rotate(p)
		case d >= 0:
			t.rotate(x)
		}
		t.rotate(x)
	}
}

// access makes the path from the root to x one splay tree, with x at its top.
func (t *linkCut) access(x nodeID) {
	for y, below := x, nodeID(0); y != 0; y, below = t.nodes[y].up, y {
		t.splay(y)
		t.nodes[y].child[1] = below
		t.pull(y)
	}
	t.splay(x)
}

// reroot makes x the root of its tree.
func (t *linkCut) reroot(x nodeID) {
	t.access(x)
	t.nodes[x].top ^= flipBit
}

// expose makes the path from u to v one splay tree, with v at its top, and reports whether
// there is such a path. The two must differ.
func (t *linkCut) expose(u, v graph.Vertex) bool {
	t.reroot(vertexNode(u))
	t.access(vertexNode(v))
	return t.nodes[vertexNode(u)].up != 0
}

// heaviest returns the heaviest edge on the path between u and v, or noSlot if there is no path.
func (t *linkCut) heaviest(u, v graph.Vertex) slot {
	if !t.expose(u, v) {
		return noSlot
	}
	return t.nodes[vertexNode(v)].heaviest().slot()
}

// last returns the last edge on the path from u to v, two vertices of one tree.
func (t *linkCut) last(u, v graph.Vertex) slot {
	t.expose(u, v)
	x := t.nodes[vertexNode(v)].child[0]
	for t.push(x); t.nodes[x].child[1] != 0; t.push(x) {
		x = t.nodes[x].child[1]
	}
	t.splay(x)
	return x.slot()
}

// lightGuest is the largest tree that is hung from a vertex without an access to that. So few
// nodes add only a logarithmic term to the potential by which the costs are amortised.
const lightGuest = 32

// link joins the tree of guest, which has size vertices, to host by the edge in slot s.
func (t *linkCut) link(s slot, host, guest graph.Vertex, size uint32) {
	if size > lightGuest {
		t.access(vertexNode(host))
	}
	if size > 1 {
		t.reroot(vertexNode(guest))
	}
	t.hang(s, host, guest)
}

// hang is link for a guest that is the root of its tree and the top of its splay tree.
func (t *linkCut) hang(s slot, host, guest graph.Vertex) {
	x, r := edgeNode(s), rankOf(t.edges.at[s].Weight)
	t.nodes[vertexNode(guest)].up = x
	n := &t.nodes[x]
	n.child, n.up, n.top, n.own, n.peak = [2]nodeID{}, vertexNode(host), x, r, r
}

// cut removes the edge in slot s. It changes only the splay trees of the edge and its ends.
func (t *linkCut) cut(s slot) {
	e, x := t.edges.at[s], edgeNode(s)
	t.splay(x)
	n := t.nodes[x]
	if upper := n.child[0]; upper != 0 {
		t.nodes[upper].up = n.up
	}
	if lower := n.child[1]; lower != 0 {
		t.nodes[lower].up = 0
		return
	}
	t.nodes[x] = node{}
	for _, end := range [2]nodeID{vertexNode(e.From), vertexNode(e.To)} { // the path of one hangs from x
		if end == n.up {
			continue
		}
		if t.splay(end); t.nodes[end].up == x {
			t.nodes[end].up = 0
			return
		}
	}
}

// reweigh sets the weight of the edge in slot s, in the edge table too.
func (t *linkCut) reweigh(s slot, weight float64) {
	x := edgeNode(s)
	t.splay(x)
	t.edges.at[s].Weight, t.nodes[x].own = weight, rankOf(weight)
	t.pull(x)
}
