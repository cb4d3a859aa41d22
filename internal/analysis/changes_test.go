package analysis

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/shared"
)

type rows = [][]graph.Vertex

// An oracle is what the definitions say of one version.
type oracle struct {
	component     map[graph.Vertex]graph.Vertex
	bridges, cuts rows
}

// flood names each component by its first member, using only the edges that are not barred.
func flood(g *graph.Graph, barred func(u, v graph.Vertex) bool) (names map[graph.Vertex]graph.Vertex) {
	names = map[graph.Vertex]graph.Vertex{}
	var visit func(u, name graph.Vertex)
	visit = func(u, name graph.Vertex) {
		if _, seen := names[u]; seen || !g.Has(u) {
			return
		}
		names[u] = name
		heads, _ := g.Out(u)
		for _, v := range heads {
			if !barred(u, v) {
				visit(v, name)
			}
		}
	}
	for v := range graph.Vertex(g.Bound()) {
		visit(v, v)
	}
	return names
}

func bruteForce(g *graph.Graph) oracle {
	o := oracle{component: flood(g, func(_, _ graph.Vertex) bool { return false })}
	for e := range g.Edges() {
		heads, _ := g.Out(e.From)
		if slices.ContainsFunc(heads, func(v graph.Vertex) bool { _, ok := g.Weight(v, e.To); return ok }) {
			continue // a side of a triangle is no bridge
		}
		if names := flood(g, func(u, v graph.Vertex) bool { return min(u, v) == e.From && max(u, v) == e.To }); names[e.From] != names[e.To] {
			o.bridges = append(o.bridges, []graph.Vertex{e.From, e.To})
		}
	}
	for x := range o.component {
		names := flood(g, func(u, v graph.Vertex) bool { return u == x || v == x })
		if heads, _ := g.Out(x); slices.ContainsFunc(heads, func(v graph.Vertex) bool { return names[v] != names[heads[0]] }) {
			o.cuts = append(o.cuts, []graph.Vertex{x})
		}
	}
	return o
}

func hasRow(list rows, row []graph.Vertex) bool {
	return slices.ContainsFunc(list, func(other []graph.Vertex) bool { return slices.Equal(row, other) })
}

func without(list, others rows) rows {
	return slices.DeleteFunc(slices.Clone(list), func(row []graph.Vertex) bool { return hasRow(others, row) })
}

// joinsAndSplits follows the vertices of both versions. A component that only changes its name is in neither list.
func joinsAndSplits(before, after oracle) (joined, split rows) {
	moves, into, from := map[[2]graph.Vertex]bool{}, map[graph.Vertex]int{}, map[graph.Vertex]int{}
	for v, old := range before.component {
		if now, stays := after.component[v]; stays && !moves[[2]graph.Vertex{old, now}] {
			moves[[2]graph.Vertex{old, now}] = true
			from[old]++
			into[now]++
		}
	}
	for move := range moves {
		old, now := move[0], move[1]
		if old != now && into[now] > 1 {
			joined = append(joined, []graph.Vertex{old, now})
		}
		if old != now && from[old] > 1 {
			split = append(split, []graph.Vertex{now, old})
		}
	}
	return joined, split
}

// randomBatch holds the graph near so many edges, and lets its vertices come and go.
func randomBatch(random *rand.Rand, g *graph.Graph, vertices, edges, size int) (batch []graph.Change) {
	present := slices.Collect(g.Edges())
	for range size {
		change := graph.Change{Op: graph.SetEdge, From: graph.Vertex(random.IntN(vertices)), To: graph.Vertex(random.IntN(vertices)), Weight: float64(1 + random.IntN(3))}
		switch roll := random.IntN(12); {
		case roll == 0:
			change.Op = graph.RemoveVertex
		case roll == 1:
			change.Op = graph.AddVertex
		case random.IntN(2*edges) < len(present):
			e := present[random.IntN(len(present))]
			change.Op, change.From, change.To = graph.DeleteEdge, e.From, e.To
		}
		batch = append(batch, change)
	}
	return batch
}

// clique adds or removes a clique that hangs from vertex 0, and is too large to be repaired.
func clique(first graph.Vertex, add bool) (batch []graph.Change) {
	for u := first; u < first+110; u++ {
		batch = append(batch, graph.Change{Op: graph.RemoveVertex, From: u})
		for v := first; add && v < u; v++ {
			batch = append(batch, graph.Change{Op: graph.SetEdge, From: u, To: v, Weight: 1})
		}
	}
	if add {
		batch = append(batch, graph.Change{Op: graph.SetEdge, From: 0, To: first, Weight: 1})
	}
	return batch
}

func checkList(t *testing.T, version int, list List, got updater.Change, want rows) {
	t.Helper()
	listed := slices.Collect(slices.Chunk(got.Vertices, len(list.Fields)))
	slices.SortFunc(listed, slices.Compare)
	listed = slices.CompactFunc(listed, slices.Equal)
	if got.Count != len(want) || len(listed) != min(len(want), updater.MostListed) || len(got.Vertices) != len(listed)*len(list.Fields) || len(without(listed, want)) > 0 {
		t.Fatalf("version %d has %d %s with %v, want %v", version, got.Count, list.Key, got.Vertices, want)
	}
}

func TestChangesAgreeWithBruteForce(t *testing.T) {
	lists := slices.Concat(componentsAnalysis.Changes, blocksAnalysis.Changes)
	seen := map[string]bool{}
	for seed := range 27 {
		strategy := []shared.Strategy{shared.Auto, shared.Update, shared.Recompute}[seed%3]
		vertices := []int{7, 18, 45}[seed/3%3]
		edges := vertices * (2 + seed/9*2) / 3
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 0))
			g, _ := graph.New(0, false, nil)
			g.Apply(randomBatch(random, g, vertices/2, edges, seed%2*edges), 1)
			spec := updater.Spec{Strategy: strategy, Watched: true}
			var updaters []updater.Updater
			for _, a := range []*Analysis{componentsAnalysis, blocksAnalysis} {
				u, err := a.Build(g, spec, graph.NoVertex, 2)
				if err != nil {
					t.Fatal(err)
				}
				updaters = append(updaters, u)
			}
			before := bruteForce(g)
			for version := 1; version <= 2000/vertices; version++ {
				size := []int{1, 1, 2, 3, 5, 10, 3 * vertices}[random.IntN(7)]
				batch := randomBatch(random, g, vertices, edges, size)
				if strategy == shared.Auto && vertices > 40 && version%20 >= 18 {
					batch = append(batch, clique(graph.Vertex(vertices), version%20 == 18)...)
				}
				delta := g.Apply(batch, 1)
				var got []updater.Change
				for i, u := range updaters {
					rebuild := "a rebuild among the repairs of " + []string{"cc", "bcc"}[i]
					method, err := u.Apply(delta)
					if err != nil {
						t.Fatal(err)
					}
					seen[rebuild] = method == results.Restart && strategy == shared.Auto || seen[rebuild]
					got = append(got, u.(updater.Watcher).Changes()...)
				}
				after := bruteForce(g)
				joined, split := joinsAndSplits(before, after)
				for i, want := range []rows{
					joined, split, without(after.bridges, before.bridges), without(before.bridges, after.bridges), without(after.cuts, before.cuts), without(before.cuts, after.cuts),
				} {
					checkList(t, version, lists[i], got[i], want)
					seen[lists[i].Key] = seen[lists[i].Key] || len(want) > 0
					seen["a long list"] = seen["a long list"] || len(want) > updater.MostListed
				}
				for v, want := range after.component {
					if name := updaters[0].Facts(v)[0]; name != float64(want) {
						t.Fatalf("version %d has vertex %d in component %v, want %d", version, v, name, want)
					}
				}
				before = after
			}
		})
	}
	for what, met := range seen {
		if !met {
			t.Errorf("no batch led to %s", what)
		}
	}
}
