package cover

import (
	"math/bits"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/kernel"
	"github.com/tidegraph/tidegraph/internal/rowset"
)

// floods is the search for unit weights.
type floods struct {
	searcher *Searcher
	ops      kernel.BitOps
	of       [2]flood // by side
	counter  laneCounter
}

func (p *floods) run(v view, roots []graph.Vertex, sums []dvr.Tally) bool {
	f := &p.of[v.side]
	f.begin(v, &p.ops, len(roots), true)
	for lane, root := range roots {
		f.plant(uint32(root), lane)
	}
	for ; f.level <= kernel.DeepestLevel; f.spread() {
		for stratum := 0; sums != nil && stratum < len(p.searcher.strata); stratum++ {
			p.addLevel(f, p.searcher.strata[stratum], sums[stratum:])
		}
		if !f.commit() {
			return true
		}
	}
	return false
}

// addLevel adds the level about to be committed, over some rows, to every second element of sums.
func (p *floods) addLevel(f *flood, rows rowset.Set, sums []dvr.Tally) {
	if !f.grown.Meets(rows) {
		return
	}
	p.counter.width = f.width
	for row := range f.grown.Common(rows, 0) {
		fresh, at := p.counter.next(), int(row)*f.width
		next, seen := f.next[at:][:len(fresh)], f.seen[at:][:len(fresh)]
		for w := range fresh {
			fresh[w] = next[w] &^ seen[w]
		}
	}
	counts, factors := p.counter.totals(), kernel.Factors(f.level)
	var one kernel.Partial
	factors.Unpack(uint8(f.level), &one)
	for lane, count := range counts[:divideUp(len(sums), 2)] {
		if sum, n := &sums[2*lane], float64(count); count > 0 {
			sum.Reached, sum.Longest, sum.Moments[2] = sum.Reached+int64(count), one.Longest, sum.Moments[2]+n*factors.Squares()
			sum.Farness[0] += n * one.Farness[0]
			// Each part has 30 bits, so its product with half of the count's bits is exact.
			for _, part := range [2]int32{count &^ 0xffff, count & 0xffff} {
				AddExactly(&sum.Harmonic, float64(part)*one.Harmonic[0], float64(part)*one.Harmonic[1])
			}
		}
	}
}

func (p *floods) shift(shifts *Shifts, subtract, _ bool) {
	old, fresh := &p.of[before], &p.of[after]
	var was, now rowSums
	for v := range graph.Vertex(len(fresh.counts)) {
		row := p.searcher.rows.row.of(v)
		counts := &fresh.counts[row]
		if subtract {
			if *counts == old.counts[row] && fresh.longest[row] == old.longest[row] {
				continue
			}
			old.counts[row].Unpack(old.longest[row], &was.Partial)
			was.squares = old.counts[row].Squares()
		}
		counts.Unpack(fresh.longest[row], &now.Partial)
		if now.squares = counts.Squares(); subtract || now.Reached > 0 {
			shifts.addDifference(v, &was, &now)
		}
	}
}

// mark floods both graphs in step. A vertex is on a side if, in the graph that has the edge, it
// sees one end now and has seen the other, while in the other graph it does not see that end yet.
func (p *floods) mark(v view, edges []graph.EdgeChange, lanes uint64, sides *sides) bool {
	var held [2][maxWidth]uint64 // by side: the lanes of its edges
	for v.side = before; v.side <= after; v.side++ {
		p.of[v.side].begin(v, &p.ops, 2*len(edges), false)
	}
	for i, c := range edges {
		tail, head := endLanes(i)
		held[holder(c)][tail/64] |= (1<<(tail%64) | 1<<(head%64)) & lanes
		for side := range p.of {
			p.of[side].plant(uint32(c.From), tail)
			p.of[side].plant(uint32(c.To), head)
		}
	}
	old, fresh := &p.of[before], &p.of[after]
	for old.level <= kernel.DeepestLevel {
		markLevel(old, fresh, held[before][:sides.width], sides)
		markLevel(fresh, old, held[after][:sides.width], sides)
		if busy := old.commit(); !fresh.commit() && !busy {
			return true
		}
		old.spread()
		fresh.spread()
	}
	return false
}

func markLevel(with, without *flood, lanes []uint64, sides *sides) {
	if rowset.Set(lanes).Empty() {
		return
	}
	for row := range with.grown.All() {
		at := int(row) * with.width
		next, seen, other := with.next[at:][:len(lanes)], with.seen[at:][:len(lanes)], without.next[at:][:len(lanes)]
		for w, held := range lanes {
			if marked := next[w] &^ seen[w] & bits.RotateLeft64(seen[w], edgesPerWord) &^ other[w] & held; marked != 0 {
				sides.mark(row, w, marked)
			}
		}
	}
}
