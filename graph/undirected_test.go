package graph_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

// beneath returns the undirected model of a directed one.
func (m *model) beneath() *model {
	u := &model{false, m.vertices, map[ends]float64{}}
	for e, weight := range m.edges {
		slices.Sort(e[:])
		if other, ok := u.edges[e]; !ok || weight < other {
			u.edges[e] = weight
		}
	}
	return u
}

func TestUndirectedAgreesWithAMap(t *testing.T) {
	for seed, c := range []struct{ n, size, batches int }{{4, 6, 500}, {30, 40, 60}, {1500, 10000, 3}} {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		m := &model{true, map[graph.Vertex]bool{}, map[ends]float64{}}
		g := m.rebuild(0)
		u := graph.NewUndirected(g, 3)
		for b := range c.batches {
			batch, before := randomBatch(random, c.n, c.size, b%8 < 4), m.beneath()
			arcs := m.apply(batch)
			got, after := u.Apply(g.Apply(batch, 3), 3), m.beneath()
			if !slices.Equal(got.Edges, edgeChanges(before.edges, after.edges)) || !slices.Equal(got.Added, arcs.Added) ||
				!slices.Equal(got.Removed, arcs.Removed) || got.Missed != arcs.Missed {
				t.Fatalf("%v, batch %d: wrong delta", c, b)
			}
			fresh := graph.NewUndirected(g, 3).Graph()
			if !after.matches(u.Graph()) || u.Graph().Bound() != g.Bound() || fresh.Fingerprint() != u.Graph().Fingerprint() {
				t.Fatalf("%v, batch %d: wrong graph", c, b)
			}
		}
	}
}

func TestAnEdgeLastsUntilBothArcsAreDeleted(t *testing.T) {
	g, _ := graph.New(2, true, []graph.Edge{{From: 0, To: 1, Weight: 5}, {From: 1, To: 0, Weight: 2}})
	u := graph.NewUndirected(g, 1)
	for _, c := range []struct {
		from, to      graph.Vertex
		before, after float64
	}{{1, 0, 2, 5}, {0, 1, 5, math.Inf(1)}} {
		got := u.Apply(g.Apply([]graph.Change{{Op: graph.DeleteEdge, From: c.from, To: c.to}}, 1), 1)
		if want := []graph.EdgeChange{{From: 0, To: 1, Old: c.before, New: c.after}}; !slices.Equal(got.Edges, want) {
			t.Errorf("deleting %d → %d gave %v, want %v", c.from, c.to, got.Edges, want)
		}
	}
}

func TestAnUndirectedGraphLiesBeneathItself(t *testing.T) {
	g, _ := graph.New(2, false, nil)
	u := graph.NewUndirected(g, 1)
	delta := g.Apply([]graph.Change{{From: 0, To: 1, Weight: 1}}, 1)
	if u.Graph() != g || !slices.Equal(u.Apply(delta, 1).Edges, delta.Edges) {
		t.Error("the graph or its delta was replaced")
	}
}
