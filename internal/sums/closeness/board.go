package closeness

import (
	"slices"
	"sync"

	formulas "github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
)

// Board is the closeness of one version, ready to be read. It never changes.
type Board struct {
	results.Stamp
	Table   *results.ClosenessTable
	Outline *results.Closeness

	names *graph.Names
	order func() []graph.Vertex // all vertices, best first
}

// newBoard takes sums and estimates by vertex. The sums are exact if there are no estimates.
func (m *Measure) newBoard(of driver.Subject, sums []formulas.Sums, estimates []formulas.Estimate) *Board {
	table := &results.ClosenessTable{Vertices: of.Vertices, Name: of.Name, Sums: sums, Estimates: estimates, Formula: m.Formula, Direction: m.Direction}
	return &Board{
		Stamp: results.Stamp{Version: of.Version, Exact: estimates == nil}, Table: table, Outline: table.Outline(),
		names: of.Names, order: sync.OnceValue(table.Order),
	}
}

// Top returns the k most central vertices. Beyond those of the Outline, the first call sorts all.
func (b *Board) Top(k int) []results.Ranked {
	if k <= len(b.Outline.Top) {
		return b.Outline.Top[:k:k]
	}
	order := b.order()
	return b.Table.Ranked(order[:min(k, len(order))])
}

// Score returns that of a vertex. One that the version lacks has the score of a vertex without edges.
// The caller holds the session's lock.
func (b *Board) Score(name string) results.Score {
	v, named := b.names.Lookup(name)
	_, present := slices.BinarySearch(b.Table.Vertices, v)
	if !named || !present {
		return results.Score{}
	}
	return b.Table.Score(v)
}
