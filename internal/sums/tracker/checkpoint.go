package tracker

import (
	"context"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/recombine"
)

// Checkpoint returns the finished work on the version that the tracker has reached, or nil while there is none. What
// it has also outlasts the loss of a worker. Unless the tracker is live, the caller holds the session's lock.
func (t *Tracker) Checkpoint(ctx context.Context) (*recombine.Checkpoint, error) {
	t.own.Lock()
	defer t.own.Unlock()
	t.turn.Lock()
	defer t.turn.Unlock()
	state := t.state()
	if state.behind() {
		return nil, nil
	}
	if err := t.gatherHeld(); err != nil {
		return nil, err
	}
	all := t.tallies.clone()
	if state.running {
		if err := t.gatherPieces(ctx, all, false); err != nil {
			return nil, err
		}
		t.saved = all
	}
	if all.finished() == 0 {
		return nil, nil
	}
	c := &recombine.Checkpoint{Fingerprint: t.graph.Fingerprint(), Reverse: t.options.Reverse, Accounts: all.accounts, Scale: all.scale}
	for _, stratum := range []search.Stratum{search.Sampled, search.Grouped} {
		for v := range graph.Vertex(len(all.accounts[stratum].Tallies)) {
			if all.stratum(v) == stratum {
				c.Finished = append(c.Finished, v)
			}
		}
	}
	return c, nil
}

// Live reports whether the tracker was made with Config.Live.
func (t *Tracker) Live() bool { return t.live }

// restore returns the tally table of a checkpoint, or an empty one unless that is whole and describes g.
func restore(c *recombine.Checkpoint, g *graph.Graph, reverse bool) *tallyTable {
	if c == nil || c.Fingerprint != g.Fingerprint() || c.Reverse != reverse || !(c.Scale >= 1) || len(c.Finished) == 0 {
		return new(tallyTable)
	}
	piece := recombine.Piece{Vertices: make([]graph.Vertex, g.Bound()), Accounts: c.Accounts, Finished: c.Finished}
	for v := range piece.Vertices {
		piece.Vertices[v] = graph.Vertex(v)
	}
	l := new(tallyTable)
	if l.absorb(&piece, c.Scale, g.Bound()) != nil {
		return new(tallyTable)
	}
	if l.unfinished(g) == 0 {
		_ = l.finish(nil, g.Bound()) // only a report can be at fault
	} else if !slices.IsSorted(c.Finished[:c.Accounts[0].Targets]) || !slices.IsSorted(c.Finished[c.Accounts[0].Targets:]) {
		l.mergeStrata()
	}
	return l
}

// mergeStrata counts the sampled targets as grouped ones, each a draw of its own. A stored
// checkpoint says which targets those are only if it lists each stratum in rising order.
func (l *tallyTable) mergeStrata() {
	sampled, grouped := l.accounts[search.Sampled], &l.accounts[search.Grouped]
	grouped.Targets, grouped.Draws = grouped.Targets+sampled.Targets, grouped.Draws+sampled.Draws
	l.accounts[search.Sampled].Targets, l.accounts[search.Sampled].Draws, l.accounts[search.Sampled].Tallies = 0, 0, nil
	l.grow(len(l.strata))
	for v := range sampled.Tallies {
		if grouped.Tallies[v].Add(&sampled.Tallies[v]); l.strata[v] == search.Sampled {
			l.strata[v] = search.Grouped
		}
	}
}
