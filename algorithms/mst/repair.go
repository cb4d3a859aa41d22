package mst

import (
	"math/bits"

	"github.com/tidegraph/tidegraph/graph"
)

// piece is a part of a tree that was cut. It is out of date once its root is no root.
type piece struct {
	root   graph.Vertex
	origin uint32 // the tree that it came from, as an index of Forest.open
}

// pieceQueue holds pieces by the number of bits in the size that they had when they were added.
type pieceQueue [32][]piece

// evict cuts the deleted and the heavier edges. It lists the pieces that are left, and counts
// in open how many each tree fell into.
func (f *Forest) evict() bool {
	f.open, f.pieces[0] = f.open[:0], f.pieces[0][:0]
	first := f.tours.newStamps(len(f.leaving)) // the root of a piece is stamped with first plus its origin
	for i, e := range f.leaving {
		f.warm(f.leaving, i)
		if e.Weight != afterAll.Weight {
			f.setAside(e)
		}
		s := f.edges.find(e)
		if s == noSlot { // admit has displaced it
			continue
		}
		old, fresh := f.cut(s)
		if f.tours.vertices[old].stamp < first {
			f.tours.vertices[old].stamp = first + uint32(len(f.open))
			f.pieces[0] = append(f.pieces[0], piece{old, uint32(len(f.open))})
			f.open = append(f.open, 1)
		}
		origin := f.tours.vertices[old].stamp - first
		f.tours.vertices[fresh].stamp = f.tours.vertices[old].stamp
		f.pieces[0] = append(f.pieces[0], piece{fresh, origin})
		f.open[origin]++
		if !f.spend(0) {
			return false
		}
	}
	return true
}

// reconnect gives each piece its lightest outgoing edge, which belongs to the forest by the cut property, until
// no piece has one. Small pieces go first. Edges join only pieces of one origin, so the last of each, which
// is more than half as large as any other, is never searched.
func (f *Forest) reconnect() bool {
	for class := range f.pieces {
		for queue := &f.pieces[class]; len(*queue) > 0; {
			p := (*queue)[len(*queue)-1]
			*queue = (*queue)[:len(*queue)-1]
			top := &f.tours.vertices[p.root]
			if top.up != noToken || f.open[p.origin] == 1 {
				continue
			}
			if now := bits.Len32(top.size); now > class {
				f.pieces[now] = append(f.pieces[now], p)
				continue
			}
			f.open[p.origin]--
			if e := f.lightestOut(p.root); e != afterAll && f.meter.Left() >= 0 {
				f.link(e)
				f.release(e.From, gradeOf(e))
				f.release(e.To, gradeOf(e))
				*queue = append(*queue, p) // if the other root prevails, that is still queued
			}
			if !f.spend(0) {
				f.pieces = pieceQueue{}
				return false
			}
		}
	}
	return true
}

// release keeps an edge that has entered the forest from holding down the floor of v. Moving the floor just
// below the edge has the next scan raise it, and spares all other scans a look at the edge table.
func (f *Forest) release(v graph.Vertex, entered grade) {
	if f.tours.vertices[v].floor == entered {
		f.tours.lowerFloor(v, entered.justBelow())
	}
}
