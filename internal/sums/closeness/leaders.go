package closeness

import (
	formulas "github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
)

// Rank lines up the vertices whose intervals reach the top of the ranking, the highest first.
func (t *table) Rank(subject driver.Subject) (contested bool) {
	t.race = t.Snapshot(subject.Graph)(subject).Table.Race()
	return t.race.Open()
}

// Lead searches from each of its vertices, whose exact score then raises the bar for the rest.
func (t *table) Lead(s *driver.Searchers, count int) (contested bool, err error) {
	var found patch
	if err := s.Search(search.SumSources, t.race.Next(count), found.addSums); err != nil {
		return false, err
	}
	if t.leaders == nil {
		t.leaders = map[graph.Vertex]formulas.Sums{}
	}
	for i, v := range found.sources {
		total := found.sums[2*i]
		total.Add(&found.sums[2*i+1])
		t.leaders[v] = formulas.Sums(total.Sums(t.scale))
		t.race.Settle(v, t.leaders[v])
	}
	if !t.race.Open() {
		t.race = nil
	}
	return t.race != nil, nil
}

func (t *table) forgetLeaders() {
	t.leaders = nil
	t.race = nil
}
