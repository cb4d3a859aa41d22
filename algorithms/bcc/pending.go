package bcc

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// pending has the edges that the graph has lost but the blocks still count, as lists of neighbours.
// The zero value holds none.
type pending struct {
	place []uint32 // by vertex: one more than the index of its list, or 0
	lists []neighbours
	ends  []graph.Vertex
}

// neighbours is a range of pending.ends.
type neighbours struct {
	owner       graph.Vertex
	start, stop int
}

// holdDeleted makes the remaining deletions pending, unless they are already.
func (b *Blocks) holdDeleted() {
	if len(b.pending.lists) == 0 {
		b.meter.Spend(times(len(b.deleted), 2*changeWork))
		b.pending.hold(b.deleted)
	}
}

func (p *pending) hold(edges []deletion) {
	for _, e := range edges {
		for _, v := range [2]graph.Vertex{e.u, e.v} {
			if p.place[v] == 0 {
				p.lists = append(p.lists, neighbours{owner: v})
				p.place[v] = uint32(len(p.lists))
			}
			p.lists[p.place[v]-1].stop++
		}
	}
	total := 0
	for i := range p.lists {
		list := &p.lists[i]
		list.start, list.stop, total = total, total, total+list.stop
	}
	p.ends = slices.Grow(p.ends[:0], total)[:total]
	for _, e := range edges {
		from, to := &p.lists[p.place[e.u]-1], &p.lists[p.place[e.v]-1]
		p.ends[from.stop], p.ends[to.stop] = e.v, e.u
		from.stop++
		to.stop++
	}
}

// of returns the neighbours of v.
func (p *pending) of(v graph.Vertex) []graph.Vertex {
	if len(p.lists) == 0 || p.place[v] == 0 {
		return nil
	}
	list := p.lists[p.place[v]-1]
	return p.ends[list.start:list.stop]
}

// drop forgets an edge. Edges must be dropped in the order in which they were given to hold.
func (p *pending) drop(e deletion) {
	p.lists[p.place[e.u]-1].start++
	p.lists[p.place[e.v]-1].start++
}

// release forgets all edges.
func (p *pending) release() {
	for _, list := range p.lists {
		p.place[list.owner] = 0
	}
	p.lists = p.lists[:0]
}
