package search

import (
	"math/bits"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

// floods is the search for unit weights.
type floods struct {
	searcher *Searcher
	ops      kernel.BitOps
	of       [2]flood // by side
	sums     [2]floodTallies
	counter  laneCounter
}

// laneOf returns the lane of root number i.
func (f *flood) laneOf(i int) int {
	if f.paired {
		return i + i/pairedShift*pairedShift
	}
	return i
}

func (p *floods) run(v view, both bool, roots []graph.Vertex, sums []dvr.Tally) bool {
	paired := both && len(roots) <= pairedRoots
	f := &p.of[v.side]
	f.begin(v, &p.ops, len(roots), paired)
	for side := range p.sums {
		if paired || side == int(v.side) {
			f.sums[side] = &p.sums[side]
			f.sums[side].reset(p.searcher.step.Bound)
		}
	}
	for i, root := range roots {
		f.plant(uint32(root), f.laneOf(i))
	}
	for ; f.level <= kernel.DeepestLevel; f.spread() {
		for stratum := 0; sums != nil && stratum < len(p.searcher.strata); stratum++ {
			p.addLevel(f, p.searcher.strata[stratum], sums[stratum:])
		}
		if !f.commit() {
			return !both || paired || p.run(view{v.pull, v.push, before}, false, roots, nil)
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
	for i := range divideUp(len(sums), 2) {
		count := counts[f.laneOf(i)]
		if sum, n := &sums[2*i], float64(count); count > 0 {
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
	old, fresh := &p.sums[before], &p.sums[after]
	var was, now rowTally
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
	floods := p.of[:]
	if 2*len(edges) <= pairedRoots {
		floods = p.of[after:]
	}
	for i := range floods {
		v.side = side(len(p.of) - len(floods) + i)
		floods[i].begin(v, &p.ops, 2*len(edges), len(floods) == 1)
	}
	for i, c := range edges {
		tail, head := endLanes(i)
		held[holder(c)][tail/64] |= (1<<(tail%64) | 1<<(head%64)) & lanes
		for j := range floods {
			floods[j].plant(uint32(c.From), tail)
			floods[j].plant(uint32(c.To), head)
		}
	}
	old, fresh := &p.of[before], &p.of[after]
	for fresh.level <= kernel.DeepestLevel {
		if fresh.paired {
			markPairedLevel(fresh, held[before][0], held[after][0], sides)
		} else {
			markLevel(old, fresh, held[before][:sides.width], sides)
			markLevel(fresh, old, held[after][:sides.width], sides)
		}
		busy := false
		for i := range floods {
			busy = floods[i].commit() || busy
			floods[i].spread()
		}
		if !busy {
			return true
		}
	}
	return false
}

func markPairedLevel(f *flood, heavier, lighter uint64, sides *sides) {
	for row := range f.grown.All() {
		next, seen := f.next[row], f.seen[row]
		tight := next &^ seen & bits.RotateLeft64(seen, edgesPerWord)
		if marked := tight&^(next>>pairedShift)&lighter | tight>>pairedShift&^next&heavier; marked != 0 {
			sides.mark(row, 0, marked)
		}
	}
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
