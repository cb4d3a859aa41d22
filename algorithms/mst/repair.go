package mst

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// leavingEdge is an edge about to be cut, with the root of its tree.
type leavingEdge struct {
	slot slot
	tree graph.Vertex
}

// piece is a part of a tree that was cut. It is out of date once its root or size has changed.
type piece struct {
	root   graph.Vertex
	size   uint32
	origin int // the tree that it came from, as an index of Forest.open
}

func comparePieces(a, b piece) int {
	return cmp.Or(cmp.Compare(a.size, b.size), cmp.Compare(a.root, b.root))
}

// pieceHeap has the smallest piece first.
type pieceHeap []piece

func (h pieceHeap) Len() int           { return len(h) }
func (h pieceHeap) Less(i, j int) bool { return comparePieces(h[i], h[j]) < 0 }
func (h pieceHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *pieceHeap) Push(p any)        { *h = append(*h, p.(piece)) }

// Pop drops the last piece without boxing it; callers read the first beforehand.
func (h *pieceHeap) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}

func (f *Forest) pieceOf(v graph.Vertex, origin int) piece {
	root := f.tours.root(v)
	return piece{root: root, size: f.tours.vertices[root].size, origin: origin}
}

// evict cuts the deleted and the heavier edges. It lists the pieces that are left, and counts
// in open how many each tree fell into.
func (f *Forest) evict(changes []graph.EdgeChange) {
	f.leaving, f.pieces, f.open = f.leaving[:0], f.pieces[:0], f.open[:0]
	for i, c := range changes {
		if f.verdicts[i] != leaves {
			continue
		}
		e := changedEdge(c)
		if !c.Deleted() {
			f.setAside(e)
		}
		if s := f.edges.find(e); s != noSlot { // admit may have displaced it
			f.leaving = append(f.leaving, leavingEdge{s, f.tours.root(e.From)})
		}
	}
	slices.SortFunc(f.leaving, func(a, b leavingEdge) int { return cmp.Compare(a.tree, b.tree) })
	for i, l := range f.leaving {
		if i == 0 || l.tree != f.leaving[i-1].tree {
			f.open = append(f.open, 1)
		}
		origin, e := len(f.open)-1, f.edges.at[l.slot]
		f.open[origin]++
		f.cut(l.slot)
		f.pieces = append(f.pieces, piece{root: e.From, origin: origin}, piece{root: e.To, origin: origin})
	}
	for i, p := range f.pieces {
		f.pieces[i] = f.pieceOf(p.root, p.origin)
	}
	slices.SortFunc(f.pieces, comparePieces) // a sorted slice is a heap
	f.pieces = slices.Compact(f.pieces)
}

// reconnect gives the smallest piece its lightest outgoing edge, which belongs to the forest by
// the cut property, until no piece has one. Edges join only pieces of one origin, so the last
// and largest of each is never searched.
//
// It gives up after budget steps of searching, or when one search takes a large share of them: that
// is the mark of a cut between dense regions, which costs several recomputations to search.
func (f *Forest) reconnect(budget int) bool {
	perSearch := budget / searchShare
	for len(f.pieces) > 0 {
		p := f.pieces[0]
		heap.Pop(&f.pieces)
		if f.open[p.origin] == 1 || p != f.pieceOf(p.root, p.origin) {
			continue
		}
		f.open[p.origin]--
		allowed := min(budget, perSearch)
		s := search{f: f, root: p.root, best: afterAll, budget: allowed}
		s.visit(token(p.root))
		if s.budget < 0 {
			return false
		}
		budget -= allowed - s.budget
		if s.best != afterAll {
			f.link(s.best)
			// The edge must not hold up the floors of its ends. Moving them just below it has
			// the next scan raise them, and spares all other scans a look at the edge table.
			f.tours.lowerFloor(s.best.From, rankOf(s.best.Weight)-1)
			f.tours.lowerFloor(s.best.To, rankOf(s.best.Weight)-1)
			heap.Push(&f.pieces, f.pieceOf(p.root, p.origin))
		}
	}
	return true
}

// search looks for the lightest edge that leaves the piece of root.
type search struct {
	f      *Forest
	root   graph.Vertex
	best   graph.Edge
	budget int
}

func (s *search) lowest(x token) rank {
	if !x.isVertex() {
		return noRank
	}
	return s.f.tours.vertices[x].lowest
}

// visit searches the treap under x, lowest floors first, skipping whatever cannot beat best.
func (s *search) visit(x token) {
	if s.lowest(x) > rankOf(s.best.Weight) || s.budget < 0 {
		return
	}
	n := &s.f.tours.vertices[x]
	first, second := n.child[0], n.child[1]
	if s.lowest(second) < s.lowest(first) {
		first, second = second, first
	}
	if s.lowest(first) < n.floor {
		s.visit(first)
		first = noToken
	}
	if n.floor <= rankOf(s.best.Weight) {
		n.floor = s.scan(graph.Vertex(x), n.floor)
	}
	s.visit(first)
	s.visit(second)
	s.f.tours.pull(x)
}

// scan tries the edges at v, of which those that rank below floor are all in the forest. It
// returns the floor, raised to the lightest remainder edge if no edge has its rank any more.
func (s *search) scan(v graph.Vertex, floor rank) rank {
	ends, weights := s.f.g.Out(v)
	s.budget -= 1 + len(ends)/arcsPerScan
	held := false
	for i, u := range ends {
		e, r := edgeOf(u, v, weights[i]), rankOf(weights[i])
		if r >= floor && lighter(e, s.best) {
			s.budget--
			if s.f.tours.root(u) != s.root {
				s.best = e
			}
		}
		held = held || r == floor
	}
	if held {
		return floor
	}
	raised := noRank
	for i, u := range ends {
		if r := rankOf(weights[i]); r > floor && r < raised && s.f.edges.find(edgeOf(u, v, weights[i])) == noSlot {
			raised = r
		}
	}
	return raised
}
