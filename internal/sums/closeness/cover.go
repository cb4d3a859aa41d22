package closeness

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
)

// cover is the measure's driver.Patch. Package search has the proof that its searches are enough.
type cover struct {
	table            *table
	bound            int
	directed         bool
	sources, targets rowset.Set
	pairs            float64
}

func (t *table) Patch(g *graph.Graph) driver.Patch {
	t.grow(g.Bound())
	t.forgetLeaders()
	words := rowset.Words(g.Bound())
	return &cover{table: t, bound: g.Bound(), directed: g.Directed(), sources: make(rowset.Set, words), targets: make(rowset.Set, words)}
}

func (c *cover) Strata() []search.Stratum { return c.table.strata }

func (c *cover) Examine(s *driver.Searchers, edges []graph.EdgeChange) error {
	job := search.Job{Task: search.FindSides, Sources: listOf(c.sources), Targets: listOf(c.targets)}
	results, err := s.Deal(job, len(edges), func(job *search.Job, lo, hi int) { job.Edges = edges[lo:hi] })
	if err != nil {
		return err
	}
	for _, result := range results {
		if !c.include(c.sources, result.Sources) || !c.include(c.targets, result.Targets) {
			return driver.ErrMisfit
		}
		c.pairs += result.Pairs
	}
	return nil
}

func (c *cover) include(set rowset.Set, vertices []graph.Vertex) bool {
	for _, v := range vertices {
		if int(v) >= c.bound {
			return false
		}
		set.Add(uint32(v))
	}
	return true
}

func listOf(set rowset.Set) (vertices []graph.Vertex) {
	for v := range set.All() {
		vertices = append(vertices, graph.Vertex(v))
	}
	return vertices
}

// members lists the cover. An unfinished target is in no sum, so in an undirected graph it is only a source.
func (c *cover) members() (sources, targets []graph.Vertex) {
	sources = listOf(c.sources)
	for _, v := range listOf(c.targets) {
		if c.table.Has(v) {
			targets = append(targets, v)
		} else if !c.directed {
			sources = append(sources, v)
		}
	}
	return sources, targets
}

func (c *cover) Size() (sources, targets int, pairs float64) {
	sourceList, targetList := c.members()
	return len(sourceList), len(targetList), c.pairs
}

func (c *cover) Apply(s *driver.Searchers) error {
	sources, targets := c.members()
	p := c.table.emptyPatch(c.bound)
	for stratum := range p.shifts {
		elsewhere := func(v graph.Vertex) bool { return int(c.table.stratum(v)) != stratum }
		take := func(roots []graph.Vertex, results []*search.Result) error {
			if err := addShifts(&p.shifts[stratum], c.bound, results); err != nil || c.directed {
				return err
			}
			return p.addSums(roots, results)
		}
		if err := s.Search(search.PatchTargets, slices.DeleteFunc(slices.Clone(targets), elsewhere), take); err != nil {
			return err
		}
	}
	if err := s.Search(search.SumSources, sources, p.addSums); err != nil {
		return err
	}
	c.table.apply(p)
	return nil
}

// addShifts adds up those of some results, for a graph with so many ids.
func addShifts(shifts *search.Shifts, bound int, results []*search.Result) error {
	for _, result := range results {
		for i := range result.Shifts {
			if int(result.Shifts[i].Vertex) >= bound {
				return driver.ErrMisfit
			}
			shifts.Add(&result.Shifts[i])
		}
	}
	return nil
}
