package graph_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

type ends [2]graph.Vertex

// model is the change stream's definition, on maps.
type model struct {
	directed bool
	vertices map[graph.Vertex]bool
	edges    map[ends]float64
}

func (m *model) apply(batch []graph.Change) (d graph.Delta) {
	vertices, edges := maps.Clone(m.vertices), maps.Clone(m.edges)
	for _, c := range batch {
		e := ends{c.From, c.To}
		if !m.directed {
			slices.Sort(e[:])
		}
		_, has := m.edges[e]
		switch {
		case c.Op == graph.AddVertex:
			m.vertices[c.From] = true
		case c.Op == graph.SetEdge && c.From == c.To:
			m.vertices[c.From] = true
			d.SelfLoops++
		case c.Op == graph.SetEdge:
			m.vertices[c.From], m.vertices[c.To], m.edges[e] = true, true, c.Weight
		case c.Op == graph.DeleteEdge && has:
			delete(m.edges, e)
		case c.Op == graph.RemoveVertex && m.vertices[c.From]:
			delete(m.vertices, c.From)
			maps.DeleteFunc(m.edges, func(e ends, _ float64) bool { return e[0] == c.From || e[1] == c.From })
		default:
			d.Missed++
		}
	}
	only := func(a, b map[graph.Vertex]bool) []graph.Vertex {
		return slices.DeleteFunc(slices.Sorted(maps.Keys(a)), func(v graph.Vertex) bool { return b[v] })
	}
	d.Added, d.Removed = only(m.vertices, vertices), only(vertices, m.vertices)
	d.Edges = edgeChanges(edges, m.edges)
	return d
}

func edgeChanges(earlier, later map[ends]float64) (changes []graph.EdgeChange) {
	weight := func(in map[ends]float64, e ends) float64 {
		if w, ok := in[e]; ok {
			return w
		}
		return math.Inf(1)
	}
	all := maps.Clone(earlier)
	maps.Copy(all, later)
	for e := range all {
		if before, after := weight(earlier, e), weight(later, e); before != after {
			changes = append(changes, graph.EdgeChange{From: e[0], To: e[1], Old: before, New: after})
		}
	}
	slices.SortFunc(changes, func(a, b graph.EdgeChange) int {
		return (int(a.From)-int(b.From))<<32 + int(a.To) - int(b.To)
	})
	return changes
}

// rebuild makes the model's graph without its history.
func (m *model) rebuild(bound int) *graph.Graph {
	var edges []graph.Edge
	for e, w := range m.edges {
		edges = append(edges, graph.Edge{From: e[0], To: e[1], Weight: w})
	}
	g, _ := graph.New(bound, m.directed, edges)
	var holes []graph.Change
	for v := range graph.Vertex(bound) {
		if !m.vertices[v] {
			holes = append(holes, graph.Change{Op: graph.RemoveVertex, From: v})
		}
	}
	g.Apply(holes, 1)
	return g
}

func (m *model) matches(g *graph.Graph) bool {
	arcs, ok := 0, true
	for u := range graph.Vertex(g.Bound()) {
		ok = ok && g.Has(u) == m.vertices[u]
		for side, of := range []func(graph.Vertex) ([]graph.Vertex, []float64){g.Out, g.In} {
			others, weights := of(u)
			for i, v := range others {
				e := ends{u, v}
				if (m.directed && side == 1) || (!m.directed && v < u) {
					e = ends{v, u}
				}
				want, has := m.edges[e]
				got, found := g.Weight(e[0], e[1])
				ok = ok && has && found && got == want && weights[i] == want
				arcs++
			}
		}
	}
	if !m.directed {
		arcs /= 2
	}
	return ok && arcs == 2*len(m.edges) && g.NumEdges() == len(m.edges) && g.NumVertices() == len(m.vertices)
}

// randomBatch favours a few vertices, which so become hubs and cease to be.
func randomBatch(random *rand.Rand, n, size int, growing bool) []graph.Change {
	batch := make([]graph.Change, size)
	for i := range batch {
		c := graph.Change{From: graph.Vertex(random.IntN(n)), To: graph.Vertex(random.IntN(n)), Weight: float64(random.IntN(3))}
		if random.IntN(2) == 0 {
			c.From %= 3
		}
		if random.IntN(2) == 0 {
			c.From, c.To = c.To, c.From
		}
		switch {
		case random.IntN(size+4) < 2:
			c.Op = graph.RemoveVertex
		case random.IntN(20) == 0:
			c.Op = graph.AddVertex
		case random.IntN(50) == 0:
			c.Op, c.To = graph.DeleteEdge, graph.NoVertex
		case (random.IntN(8) == 0) == growing:
			c.Op = graph.DeleteEdge
		}
		batch[i] = c
	}
	return batch
}

func TestApplyAgreesWithAMap(t *testing.T) {
	for seed, c := range []struct{ n, size, batches int }{{4, 12, 300}, {30, 40, 60}, {500, 3000, 9}, {3000, 10000, 4}} {
		for _, directed := range []bool{false, true} {
			random := rand.New(rand.NewPCG(uint64(seed), 0))
			m := &model{directed, map[graph.Vertex]bool{}, map[ends]float64{}}
			g, serial := m.rebuild(0), m.rebuild(0)
			for b := range c.batches {
				batch := randomBatch(random, c.n, c.size-random.IntN(c.size/2), b%8 < 4)
				before := g.Fingerprint()
				got, want := g.Apply(batch, 3), m.apply(batch)
				if !slices.Equal(got.Edges, want.Edges) || !slices.Equal(got.Added, want.Added) || !slices.Equal(got.Removed, want.Removed) ||
					got.Missed != want.Missed || got.SelfLoops != want.SelfLoops {
					t.Fatalf("%v, directed %t, batch %d: wrong delta", c, directed, b)
				}
				fresh, changed := m.rebuild(g.Bound()), len(got.Edges)+len(got.Added)+len(got.Removed) > 0
				if !m.matches(g) || g.Fingerprint() != fresh.Fingerprint() || changed == (g.Fingerprint() == before) {
					t.Fatalf("%v, directed %t, batch %d: wrong graph or fingerprint", c, directed, b)
				}
				if !reflect.DeepEqual(got, serial.Apply(batch, 1)) || !slices.Equal(slices.Collect(g.Edges()), slices.Collect(serial.Edges())) {
					t.Fatalf("%v, directed %t, batch %d: threads change the result", c, directed, b)
				}
				if b%5 == 2 {
					g, serial = fresh, m.rebuild(g.Bound())
				}
			}
		}
	}
}
