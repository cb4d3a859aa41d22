package search

import (
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/dijkstra"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

const (
	// A sweep pulls all rows when more than one in denseShare is dirty, as in package dvr.
	denseShare = 8
	// slack is how far, as a share, rounding may put an edge of a shortest path from being tight.
	// Too much only makes the cover larger.
	slack = 1e-9
)

// tiles is the search for any weights: a tile of distances for each graph.
type tiles struct {
	searcher *Searcher
	lane     kernel.Lane
	ops      kernel.Set
	of       [2][]kernel.Row // by side

	view        // of the tile being filled
	dirty, todo rowset.Set
	queue       dijkstra.Queue
	lowered     []uint32
	changed     []kernel.Pairs // which Sweep writes, and nothing reads
}

func (p *tiles) run(v view, both bool, roots []graph.Vertex, sums []dvr.Tally) bool {
	metric, n := &p.searcher.metric, p.searcher.step.Bound
	if lane := kernel.Lane(metric.LaneBits); lane != p.lane {
		p.lane, p.ops = lane, kernel.For(lane)
	}
	p.view, p.of[v.side] = v, grown(p.of[v.side], n)
	p.dirty, p.todo = p.dirty.Grown(n), p.todo.Grown(n)
	rows := p.of[v.side]
	kernel.Fill(rows, new(p.lane.Infinite()))
	for lane, root := range roots {
		p.lane.Set(&rows[root], lane, 0)
		p.dirty.Add(uint32(root))
	}
	if p.searcher.shallow {
		p.sweep()
	} else {
		p.queue.Run(p, p.dirty, p.todo)
	}

	var longest kernel.Row
	var all kernel.Partial
	p.ops.Raise(rows, &longest)
	if p.ops.Fold(&longest, &all); all.Longest+metric.Heaviest >= p.lane.Limit() {
		return false
	}
	for stratum := 0; sums != nil && stratum < len(p.searcher.strata); stratum++ {
		p.addLanes(rows, Stratum(stratum), len(roots), sums[stratum:])
	}
	return !both || p.run(view{v.pull, v.push, before}, false, roots, nil)
}

// sweep pulls the rows behind the dirty ones, in the order of their ids, until none is lowered.
func (p *tiles) sweep() {
	rows := p.of[p.side]
	p.changed = grown(p.changed, len(rows))
	for dirty := p.dirty.Count(); dirty > 0; dirty = p.dirty.Count() {
		if clear(p.todo); dirty > len(rows)/denseShare {
			clear(p.dirty)
			p.todo.Fill(len(rows))
		}
		for row := range p.dirty.Drain() {
			for _, tail := range p.pushed(row) {
				p.todo.Add(tail)
			}
		}
		p.ops.Sweep(rows, p.pull.spans[p.side], p.pull.arcs, p.todo, p.dirty, p.changed)
	}
}

// Key is that of dijkstra.Tile.
func (p *tiles) Key(row uint32) float64 {
	return p.ops.Least(&p.of[p.side][row]) / p.searcher.metric.Step
}

// Push is that of dijkstra.Tile.
func (p *tiles) Push(row uint32) ([]kernel.Arc, []uint32) {
	rows, span := p.of[p.side], p.push.spans[p.side][row]
	arcs := p.push.arcs[span.Start:][:span.Count]
	if len(p.lowered) < len(arcs) {
		p.lowered = make([]uint32, 2*len(arcs))
	}
	return arcs, p.lowered[:p.ops.Push(rows, &rows[row], arcs, p.lowered)]
}

// addLanes adds each of the first lanes, over the rows of a stratum, to every second element of sums.
func (p *tiles) addLanes(rows []kernel.Row, stratum Stratum, lanes int, sums []dvr.Tally) {
	members, columns := p.searcher.strata[stratum], make([]kernel.Row, lanes)
	var part kernel.Partial
	for picked := range slices.Chunk(slices.Collect(members.All()), p.lane.Count()) {
		p.lane.Transpose(rows, picked, columns)
		for lane := range columns {
			sum := &sums[2*lane]
			p.ops.Fold(&columns[lane], &part)
			AddExactly(&sum.Farness, part.Farness[0], part.Farness[1])
			AddExactly(&sum.Harmonic, part.Harmonic[0], part.Harmonic[1])
			if sum.Reached, sum.Longest = sum.Reached+part.Reached, max(sum.Longest, part.Longest); stratum == Sampled {
				sum.Moments[2] += p.lane.Squares(&columns[lane])
			}
		}
	}
}

func (p *tiles) shift(shifts *Shifts, subtract, squares bool) {
	fold := func(row *kernel.Row, sums *rowTally) {
		if p.ops.Fold(row, &sums.Partial); squares {
			sums.squares = p.lane.Squares(row)
		}
	}
	was, now := new(rowTally), new(rowTally)
	for v := range graph.Vertex(len(p.of[after])) {
		row := p.searcher.rows.row.of(v)
		if subtract {
			if p.of[before][row] == p.of[after][row] {
				continue
			}
			fold(&p.of[before][row], was)
		}
		if fold(&p.of[after][row], now); subtract || now.Reached > 0 {
			shifts.addDifference(v, was, now)
		}
	}
}

func (p *tiles) mark(v view, edges []graph.EdgeChange, lanes uint64, sides *sides) bool {
	ends := make([]graph.Vertex, 0, 2*len(edges))
	for _, c := range edges {
		ends = append(ends, c.From, c.To)
	}
	if !p.run(v, true, ends, nil) {
		return false
	}
	loose := 1.0
	if p.lane == kernel.Lane64 {
		loose += slack
	}
	for row := range p.of[after] {
		if p.of[before][row] == p.of[after][row] {
			continue
		}
		for i, c := range edges {
			with, without := &p.of[holder(c)][row], &p.of[after-holder(c)][row]
			tail, head := endLanes(i)
			for end, lane := range [2]int{tail, head} {
				bit := uint64(1) << (lane % 64) & lanes
				if d := p.lane.Get(with, 2*i+end); bit != 0 && d < p.lane.Get(without, 2*i+end) &&
					p.lane.Get(with, 2*i+1-end)+kernel.Units(math.Min(c.Old, c.New), p.searcher.metric.Scale) <= d*loose {
					sides.mark(uint32(row), lane/64, bit)
				}
			}
		}
	}
	return true
}
