package dissect

import "github.com/tidegraph/tidegraph/internal/base/interrupt"

const (
	// peeledDegree is the highest degree that is peeled. Up to 3 no edges are added on balance, and no separator
	// grows: such a vertex has at most one neighbour on one of the sides, which can take its place.
	peeledDegree = 3
	// A round that would take less than one vertex in peeledShare is not worth a pass and a level of the tree.
	peeledShare = 24
)

// core is what peeling leaves of the input, with the shortcuts that it made.
type core struct {
	network
	ids   []uint32 // of each vertex in the input
	below []int32  // the height of the elimination tree under each vertex so far
}

// peel eliminates vertices of low degree, and appends them to order. It also
// returns the upward arcs that they have. It uses up g.
//
// No two vertices of a round are neighbours, so a round adds at most one to the
// height of the elimination tree, and a chain or a tree takes logarithmically many.
func peel(watch *interrupt.Watch, g *network, order []uint32) (_ *core, _ []uint32, work int64) {
	c := &core{network: *g, ids: make([]uint32, g.size()), below: make([]int32, g.size())}
	for v := range c.ids {
		c.ids[v] = uint32(v)
	}
	var r peeler
	for {
		chosen := r.choose(watch, &c.network)
		if len(chosen) == 0 || len(chosen)*peeledShare < int(c.size()) {
			return c, order, work
		}
		for _, v := range chosen {
			order = append(order, c.ids[v])
			work += int64(c.degree(v))
			for _, u := range c.out(v) {
				c.below[u] = max(c.below[u], c.below[v]+1)
			}
		}
		r.eliminate(watch, c)
	}
}

// peeler is the memory that the rounds of peeling share.
type peeler struct {
	chosen  []int32
	blocked []bool  // a neighbour is chosen
	index   []int32 // of each vertex after the round; none if chosen
	seenBy  []int32
	spare   network
}

// choose returns vertices of low degree that are not neighbours, preferring the lowest degrees.
func (r *peeler) choose(watch *interrupt.Watch, g *network) []int32 {
	r.chosen, r.blocked = r.chosen[:0], filled(r.blocked, g.size(), false)
	for degree := range peeledDegree + 1 {
		watch.Check()
		for v := range g.size() {
			if g.degree(v) == degree && !r.blocked[v] {
				r.chosen = append(r.chosen, v)
				for _, u := range g.out(v) {
					r.blocked[u] = true
				}
			}
		}
	}
	return r.chosen
}

// eliminate removes the chosen vertices from c, and joins the neighbours of each.
func (r *peeler) eliminate(watch *interrupt.Watch, c *core) {
	r.index = filled(r.index, c.size(), 0)
	for _, v := range r.chosen {
		r.index[v] = none
	}
	var kept int32
	for v, i := range r.index {
		if i != none {
			r.index[v], c.ids[kept], c.below[kept] = kept, c.ids[v], c.below[v]
			kept++
		}
	}
	r.seenBy = filled(r.seenBy, kept, none)
	next, index, seenBy := r.spare, r.index, r.seenBy
	next.reset(int(kept), len(c.heads))
	for v, i := range index {
		if i == none {
			continue
		}
		watch.Spend(c.degree(int32(v)))
		seenBy[i] = i
		out := c.out(int32(v))
		for k, u := range out {
			ends := out[k : k+1]
			if index[u] == none {
				ends = c.out(u)
			}
			for _, end := range ends {
				if j := index[end]; seenBy[j] != i {
					seenBy[j] = i
					next.heads = append(next.heads, j)
				}
			}
		}
		next.endVertex()
	}
	c.network, r.spare = next, c.network
	c.ids, c.below = c.ids[:kept], c.below[:kept]
}
