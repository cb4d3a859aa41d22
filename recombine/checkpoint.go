package recombine

import (
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
)

// Checkpoint is the finished work on one version of a graph. It says nothing of parts or
// tiles, so a Plan for any number of workers can go on from it.
type Checkpoint struct {
	// Fingerprint is that of the graph, and Reverse that of the Options.
	Fingerprint uint64
	Reverse     bool
	// Finished lists the targets that the tallies cover.
	Finished []graph.Vertex
	// Accounts has the targets drawn one by one, then the others. Its tallies are indexed by vertex.
	Accounts [2]dvr.Account
	// Scale gives the units of the tallies.
	Scale float64
}

// Piece is what one worker adds to a Checkpoint.
type Piece struct {
	Vertices []graph.Vertex
	Accounts [2]dvr.Account
	// Finished is set only by the first worker of a group, and leaves out the targets restored.
	Finished []graph.Vertex
}

// Piece may be taken between any two rounds, but between the same two on all workers of a group.
func (e *Engine) Piece() Piece {
	piece := Piece{Vertices: e.table.Vertices(), Accounts: e.table.Accounts(e.tilesIn(kept))}
	if e.setup.Worker == e.setup.Group {
		for _, id := range e.tilesIn(kept, dropped) {
			piece.Finished = append(piece.Finished, e.table.Targets(id)...)
		}
	}
	return piece
}

// Checkpoint puts together a piece from each worker, all of the graph as it is now.
func (p *Plan) Checkpoint(pieces []Piece) (*Checkpoint, error) {
	c := &Checkpoint{
		Fingerprint: p.graph.Fingerprint(), Reverse: p.options.Reverse,
		Finished: slices.Clone(p.restored), Scale: p.metric.Scale,
	}
	if len(pieces) != p.options.Workers {
		return nil, errMalformedReport
	}
	for worker, piece := range pieces {
		c.Finished = append(c.Finished, piece.Finished...)
		for i, saved := range piece.Accounts {
			all := &c.Accounts[i]
			if saved.Targets == 0 {
				continue
			}
			if p.groupOf(worker).first == worker {
				all.Targets, all.Draws = all.Targets+saved.Targets, all.Draws+saved.Draws
			}
			if all.Tallies == nil {
				all.Tallies = make([]dvr.Tally, p.graph.Bound())
			}
			if err := addTallies(all.Tallies, piece.Vertices, saved.Tallies); err != nil {
				return nil, err
			}
		}
	}
	if !c.fits(p.graph, p.options.Reverse) {
		return nil, errMalformedReport
	}
	return c, nil
}

// fits reports whether the checkpoint is whole, and describes g.
func (c *Checkpoint) fits(g *graph.Graph, reverse bool) bool {
	if c == nil || c.Fingerprint != g.Fingerprint() || c.Reverse != reverse || !(c.Scale >= 1) {
		return false
	}
	for _, saved := range c.Accounts {
		if saved.Targets < 0 || saved.Targets > 0 && len(saved.Tallies) == 0 {
			return false
		}
	}
	return len(c.Finished) == c.Accounts[0].Targets+c.Accounts[1].Targets
}

// talliesOf returns the tallies of the given vertices by stratum, in units of the given scale.
func (c *Checkpoint) talliesOf(vertices []graph.Vertex, scale float64) (byStratum [2]dvr.Account) {
	for i, all := range c.Accounts {
		if byStratum[i] = (dvr.Account{Targets: all.Targets, Draws: all.Draws}); all.Targets == 0 {
			continue
		}
		byStratum[i].Tallies = make([]dvr.Tally, len(vertices))
		for rank, v := range vertices {
			if int(v) < len(all.Tallies) {
				byStratum[i].Tallies[rank] = all.Tallies[v].Rescaled(scale / c.Scale)
			}
		}
	}
	return byStratum
}
