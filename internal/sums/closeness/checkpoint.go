package closeness

import (
	"slices"

	formulas "github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/recombine"
)

func (t *table) Checkpoint(g *graph.Graph) (store func()) {
	m := t.measure
	if m.Store == nil {
		return func() {}
	}
	c := &recombine.Checkpoint{Fingerprint: g.Fingerprint(), Reverse: m.Direction == formulas.In, Accounts: t.copyAccounts(), Scale: t.scale}
	for _, stratum := range []search.Stratum{search.Sampled, search.Grouped} {
		for v := range graph.Vertex(len(t.accounts[stratum].Tallies)) {
			if t.stratum(v) == stratum {
				c.Finished = append(c.Finished, v)
			}
		}
	}
	return func() { m.Store(c) }
}

// restore returns the table of a checkpoint, or an empty one unless that is whole and describes g.
func (m *Measure) restore(c *recombine.Checkpoint, g *graph.Graph) *table {
	t := &table{measure: m}
	if c == nil || c.Fingerprint != g.Fingerprint() || c.Reverse != (m.Direction == formulas.In) || !(c.Scale >= 1) || len(c.Finished) == 0 {
		return t
	}
	// The graph may have more ids than the checkpoint, but by its fingerprint those are no vertices.
	ids := max(len(c.Accounts[search.Sampled].Tallies), len(c.Accounts[search.Grouped].Tallies))
	piece := recombine.Piece{Vertices: make([]graph.Vertex, ids), Accounts: c.Accounts, Finished: c.Finished}
	for v := range piece.Vertices {
		piece.Vertices[v] = graph.Vertex(v)
	}
	if t.absorb(&piece, c.Scale, g.Bound()) != nil {
		return &table{measure: m}
	}
	sampled := c.Accounts[search.Sampled].Targets
	if t.unfinished(g) == 0 {
		t.Finish(g.Bound())
	} else if !slices.IsSorted(c.Finished[:sampled]) || !slices.IsSorted(c.Finished[sampled:]) {
		t.mergeStrata()
	}
	return t
}

// mergeStrata counts the sampled targets as grouped ones, each a draw of its own. A stored
// checkpoint says which targets those are only if it lists each stratum in rising order.
func (t *table) mergeStrata() {
	sampled, grouped := t.accounts[search.Sampled], &t.accounts[search.Grouped]
	t.accounts[search.Sampled] = dvr.Account{}
	grouped.Targets += sampled.Targets
	grouped.Draws += sampled.Draws
	t.grow(len(t.strata))
	for v := range sampled.Tallies {
		grouped.Tallies[v].Add(&sampled.Tallies[v])
		if t.strata[v] == search.Sampled {
			t.strata[v] = search.Grouped
		}
	}
}
