package search

import (
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/relax"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
	"github.com/tidegraph/tidegraph/internal/base/tally"
)

// tiles is the search for any weights: a tile of distances for each graph.
type tiles struct {
	searcher *Searcher
	lane     kernel.Lane
	ops      kernel.Set
	of       [2][]kernel.Row // by version

	search     relax.Search
	dirty, all rowset.Set
	changed    []kernel.Pairs // which a scan writes, and nothing reads
}

func (p *tiles) run(v view, both bool, roots []graph.Vertex, sums []dvr.Tally) bool {
	if !p.fill(v, after, roots) || both && !p.fill(v, before, roots) {
		return false
	}
	if sums != nil {
		p.addLanes(Sampled, sums)
		p.addLanes(Grouped, sums)
	}
	return true
}

// fill finds the distances in one graph, and reports whether they fit the lanes.
func (p *tiles) fill(v view, in version, roots []graph.Vertex) bool {
	metric, n := &p.searcher.metric, p.searcher.step.Bound
	p.lane = kernel.Lane(metric.LaneBits)
	p.ops = kernel.For(p.lane)
	p.of[in] = huge.Extend(p.of[in], n)
	p.dirty, p.all = p.dirty.Grown(n), p.all.Grown(n)
	p.all.Fill(n)
	rows := p.of[in]
	kernel.Fill(rows, new(p.lane.Infinite()))
	for lane, root := range roots {
		p.lane.Set(&rows[root], lane, 0)
		p.dirty.Add(uint32(root))
	}
	p.search.Tile = relax.Tile{Rows: rows, Dirty: p.dirty, Pull: new(v.pull.of(in)), Push: new(v.push.of(in)), Ops: &p.ops, Step: metric.Step}
	if p.searcher.shallow {
		p.changed = huge.Extend(p.changed, n)
		for !p.dirty.Empty() {
			p.search.Scan(p.all, p.changed)
		}
	} else {
		p.search.Dijkstra(p.all) // which rows it lowers is of no interest, and all has them already
	}
	return relax.Longest(&p.ops, rows)+metric.Heaviest < p.lane.Limit()
}

// fold sums a row, and its squares if asked to.
func (p *tiles) fold(row *kernel.Row, squares bool, out *tally.Tally) {
	p.ops.Fold(row, out)
	if squares {
		out.Moments[tally.Squares] = p.lane.Squares(row)
	}
}

// addLanes adds each root's lane of the new graph, over the rows of a stratum, to its own sums.
func (p *tiles) addLanes(stratum Stratum, sums []dvr.Tally) {
	members, columns := p.searcher.strata[stratum], make([]kernel.Row, len(sums)/2)
	var part tally.Tally
	for picked := range slices.Chunk(slices.Collect(members.All()), p.lane.Count()) {
		p.lane.Transpose(p.of[after], picked, columns)
		for lane := range columns {
			p.fold(&columns[lane], stratum == Sampled, &part)
			sums[2*lane+int(stratum)].Add((*dvr.Tally)(&part))
		}
	}
}

func (p *tiles) shift(shifts *Shifts, subtract, squares bool) {
	var was, now tally.Tally
	for v := range graph.Vertex(len(p.of[after])) {
		row := p.searcher.rows.row.of(v)
		if subtract {
			if p.of[before][row] == p.of[after][row] {
				continue
			}
			p.fold(&p.of[before][row], squares, &was)
		}
		p.fold(&p.of[after][row], squares, &now)
		if subtract || now.Reached > 0 {
			shifts.addDifference(v, &was, &now)
		}
	}
}

func (p *tiles) mark(v view, sides *sides) bool {
	if !p.run(v, true, sides.ends, nil) {
		return false
	}
	for row := range uint32(len(p.of[after])) {
		was, now := &p.of[before][row], &p.of[after][row]
		switch {
		case *was == *now:
		case p.lane == kernel.Lane8:
			markRow(sides, row, kernel.Lanes[uint8](was), kernel.Lanes[uint8](now), 0)
		case p.lane == kernel.Lane16:
			markRow(sides, row, kernel.Lanes[uint16](was), kernel.Lanes[uint16](now), 0)
		case p.lane == kernel.Lane32:
			markRow(sides, row, kernel.Lanes[uint32](was), kernel.Lanes[uint32](now), 0)
		default:
			markRow(sides, row, kernel.Lanes[float64](was), kernel.Lanes[float64](now), floatSlack)
		}
	}
	return true
}
