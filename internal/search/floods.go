package search

import (
	"math"
	"math/bits"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/adjacency"
	"github.com/tidegraph/tidegraph/internal/base/flood"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/tally"
)

// A paired flood searches both graphs at once, and so walks the arcs that they have in common only once.
// Each word serves pairedRoots roots: its low half in the new graph, and its high half in the old one.
const pairedRoots = 32

var pairedLanes = [2]uint64{before: math.MaxUint32 << pairedRoots, after: math.MaxUint32}

// floods is the search for unit weights.
type floods struct {
	searcher   *Searcher
	flood      flood.Flood
	pull, push adjacency.List
	sums       [2]flood.Sums // by version
	counter    flood.Counter
	// paired is the direction push of a paired flood, and otherwise nil.
	paired  *versions
	leaving []uint32 // the rows of the frontier that have changed arcs
}

// begin plants the roots in one graph. In the common one, the flood is paired.
func (p *floods) begin(v view, in version, roots []graph.Vertex) {
	p.pull, p.push = v.pull.of(in), v.push.of(in)
	if in != common {
		p.paired = nil
		p.flood.Begin(&p.pull, &p.push, len(roots))
		for lane, root := range roots {
			p.flood.Plant(uint32(root), lane)
		}
		return
	}
	p.paired = v.push
	p.flood.Begin(&p.pull, &p.push, 2*len(roots))
	for i, root := range roots {
		lane := i/pairedRoots*64 + i%pairedRoots
		p.flood.Plant(uint32(root), lane)
		p.flood.Plant(uint32(root), lane+pairedRoots)
	}
}

// spread begins the next level. A paired flood crosses each changed arc in the lanes of the graph that has it.
func (p *floods) spread() {
	p.leaving = p.leaving[:0]
	if p.paired != nil {
		for row := range p.flood.Frontier.Common(p.paired.changed, 0) {
			p.leaving = append(p.leaving, row)
		}
	}
	p.flood.Spread()
	for _, row := range p.leaving {
		for _, c := range p.paired.changesOf(row) {
			if !c.Inserted() {
				p.flood.Cross(row, uint32(c.To), pairedLanes[before])
			}
			if !c.Deleted() {
				p.flood.Cross(row, uint32(c.To), pairedLanes[after])
			}
		}
	}
}

func (p *floods) run(v view, both bool, roots []graph.Vertex, sums []dvr.Tally) bool {
	if both && len(roots) <= pairedRoots {
		return p.measure(v, common, roots, sums)
	}
	return p.measure(v, after, roots, sums) && (!both || p.measure(v, before, roots, nil))
}

// measure floods one graph, or both if paired, and leaves each row's sums in p.sums.
func (p *floods) measure(v view, in version, roots []graph.Vertex, sums []dvr.Tally) bool {
	p.begin(v, in, roots)
	f, rows := &p.flood, p.searcher.step.Bound
	if in == common {
		f.Sums = p.sums[:]
		f.Sums[before].Lanes, f.Sums[after].Lanes = pairedLanes[before], pairedLanes[after]
	} else {
		f.Sums = p.sums[in : in+1]
		f.Sums[0].Lanes = math.MaxUint64
	}
	for i := range f.Sums {
		f.Sums[i].Counts = huge.Zeroed(f.Sums[i].Counts, rows)
		f.Sums[i].Longest = huge.Zeroed(f.Sums[i].Longest, rows)
	}
	for ; f.Level <= kernel.DeepestLevel; p.spread() {
		if sums != nil {
			p.addLevel(sums)
		}
		if !f.Commit() {
			return true
		}
	}
	return false
}

// addLevel adds the level about to be committed to the roots' own sums.
func (p *floods) addLevel(sums []dvr.Tally) {
	f := &p.flood
	distance, inverse := float64(f.Level), 0.0
	if f.Level > 0 {
		inverse = 1 / distance
	}
	for stratum, rows := range p.searcher.strata {
		if !f.Grown.Meets(rows) {
			continue
		}
		p.counter.AddLevel(f, rows)
		counts := p.counter.Totals(f.Width)
		for lane, count := range counts[:len(sums)/2] {
			if count == 0 {
				continue
			}
			n, sum := float64(count), &sums[2*lane+stratum]
			sum.Reached += int64(count)
			sum.Longest = distance
			sum.Farness[0] += n * distance
			sum.Moments[tally.Squares] += n * distance * distance
			rounded := float64(n * inverse)
			tally.AddExactly(&sum.Harmonic, rounded, math.FMA(n, inverse, -rounded))
		}
	}
}

func (p *floods) shift(shifts *Shifts, subtract, _ bool) {
	old, fresh := &p.sums[before], &p.sums[after]
	var was, now tally.Tally
	for v := range graph.Vertex(len(fresh.Counts)) {
		row := uint32(p.searcher.rows.row.of(v))
		if subtract {
			if fresh.Counts[row] == old.Counts[row] && fresh.Longest[row] == old.Longest[row] {
				continue
			}
			old.Unpack(row, &was)
		}
		fresh.Unpack(row, &now)
		if subtract || now.Reached > 0 {
			shifts.addDifference(v, &was, &now)
		}
	}
}

// mark floods both graphs. A vertex is on a side if, in the graph that has the edge, it
// sees one end now and has seen the other, while in the other graph it does not see that end yet.
func (p *floods) mark(v view, sides *sides) bool {
	p.begin(v, common, sides.ends)
	held := make([]uint64, divideUp(len(sides.ends), pairedRoots)) // the lanes of each edge in the graph that has it
	for end := range sides.ends {
		lanes := uint64(1|1<<pairedRoots) << (end % pairedRoots)
		held[end/pairedRoots] |= lanes & sides.wanted & pairedLanes[sides.edges[end/2].holder]
	}
	for f := &p.flood; f.Level <= kernel.DeepestLevel; p.spread() {
		markLevel(f, held, sides)
		if !f.Commit() {
			return true
		}
	}
	return false
}

func markLevel(f *flood.Flood, held []uint64, sides *sides) {
	for row := range f.Grown.All() {
		at := int(row) * f.Width
		next, seen := f.Next[at:][:len(held)], f.Seen[at:][:len(held)]
		for w, lanes := range held {
			earlier := next[w] &^ bits.RotateLeft64(next[w], pairedRoots) & lanes
			if earlier == 0 {
				continue
			}
			otherEnds := seen[w]&tailSides<<1 | seen[w]&headSides>>1
			if marked := earlier &^ seen[w] & otherEnds; marked != 0 {
				either := uint32(marked | marked>>pairedRoots)
				sides.mark(row, w/2, uint64(either)<<(w%2*pairedRoots))
			}
		}
	}
}
