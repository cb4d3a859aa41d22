package dissect

import (
	"github.com/tidegraph/tidegraph/internal/base/interrupt"
	"github.com/tidegraph/tidegraph/internal/base/multilevel"
)

// imbalance is the fraction by which a side of an edge cut may exceed half. Smaller separators are worth uneven sides.
const imbalance = 0.2

// piece is a connected set of vertices of the core whose other neighbours are
// all in separators. It is a stretch of the order, and is ordered in place.
type piece []int32

// cutter is the state of one thread of the dissection.
type cutter struct {
	core      *core
	watch     *interrupt.Watch
	bisector  *multilevel.Bisector
	separator separator
	layers    layers
	leaf      leaf
	local     network // the piece in hand, whose vertices go by their index in it
	index     []int32 // by vertex of the core: 1 + its index in the piece; 0 between calls
	around    []int32
	placed    []bool
	sequence  []int32
}

func newCutter(watch *interrupt.Watch, c *core) *cutter {
	return &cutter{
		core: c, watch: watch, bisector: multilevel.NewBisector(watch), separator: separator{watch: watch},
		layers: layers{watch: watch}, leaf: leaf{bit: make([]int32, c.size())}, index: make([]int32, c.size()),
	}
}

// load makes p the piece in hand, and returns how many vertices of separators it has for neighbours.
func (c *cutter) load(p piece) (border int) {
	arcs := 0
	for i, v := range p {
		c.index[v] = int32(i) + 1
		arcs += c.core.degree(v)
	}
	c.local.reset(len(p), arcs)
	c.around = c.around[:0]
	for _, v := range p {
		c.watch.Spend(c.core.degree(v))
		for _, u := range c.core.out(v) {
			if i := c.index[u]; i > 0 {
				c.local.heads = append(c.local.heads, i-1)
			} else if i == 0 {
				c.index[u] = none
				c.around = append(c.around, u)
			}
		}
		c.local.endVertex()
	}
	for _, marked := range [2][]int32{p, c.around} {
		for _, v := range marked {
			c.index[v] = 0
		}
	}
	return len(c.around)
}

// cut returns a separator of the piece in hand, as indices in it.
func (c *cutter) cut(seed uint64) []int32 {
	g := &c.local
	sides := c.bisector.Bisect(g.start, g.heads, imbalance, seed)
	// The piece is in breadth-first order, so its last vertex lies far out.
	return cheaper(c.separator.find(g, sides), c.layers.best(g, g.size()-1)).separator
}

// split moves a separator of g to the end of p, which names the vertices of g,
// and returns the components of the rest. Each is in breadth-first order, which
// keeps neighbours close in memory.
func (c *cutter) split(g *network, p piece, separator []int32) (pieces []piece) {
	c.placed = filled(c.placed, g.size(), false)
	sequence, placed := c.sequence[:0], c.placed
	for _, v := range separator {
		placed[v] = true
	}
	for root := range g.size() {
		if placed[root] {
			continue
		}
		first := len(sequence)
		sequence, placed[root] = append(sequence, root), true
		for i := first; i < len(sequence); i++ {
			c.watch.Spend(g.degree(sequence[i]))
			for _, u := range g.out(sequence[i]) {
				if !placed[u] {
					sequence, placed[u] = append(sequence, u), true
				}
			}
		}
		pieces = append(pieces, p[first:len(sequence)])
	}
	sequence = append(sequence, separator...)
	for i, v := range sequence {
		sequence[i] = p[v]
	}
	copy(p, sequence)
	c.sequence = sequence
	return pieces
}
