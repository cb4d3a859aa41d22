package recombine

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// Assignment is the targets that a group is to compute. The zero value has none.
type Assignment struct {
	Targets []graph.Vertex
	// Sample is as in dvr.Config.
	Sample int
}

// Unfinished returns the targets of a worker's group, as of the last batch, that are not finished.
func (p *Plan) Unfinished(worker int, finished func(graph.Vertex) bool) Assignment {
	g := p.groupOf(worker)
	sample := slices.DeleteFunc(slices.Clone(g.table.Targets[:g.table.Sample]), finished)
	whole := len(sample) / floodTargets * floodTargets
	a, remnants := Assignment{sample[:whole:whole], whole}, sample[whole:]
	// Blocks of neighbours that are still whole come first, so that each keeps its tiles to itself.
	for block := range slices.Chunk(slices.Concat(g.table.Targets[g.table.Sample:], g.placed), p.block) {
		if left := slices.DeleteFunc(block, finished); len(left) == p.block {
			a.Targets = append(a.Targets, left...)
		} else {
			remnants = append(remnants, left...)
		}
	}
	a.Targets = append(a.Targets, remnants...)
	return a
}

// Assign drops all tiles and sums, and starts on other targets. It suits a caller that keeps the
// finished work itself; see Piece. All engines of a group must do so between the same two rounds.
func (e *Engine) Assign(a Assignment) {
	e.groundFloods(false)
	e.table.Assign(slices.Clone(a.Targets), a.Sample)
	e.tiles, e.flight, e.waiting, e.floor = make([]tileState, e.table.Tiles()), nil, nil, nil
	e.repairs, e.postponed, e.restored = repairs{}, 0, 0
	e.survey()
}
