package bcc_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/algorithms/bcc"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
	"github.com/tidegraph/tidegraph/shared"
)

type batches = [][]graph.Change

// cost applies the batches, and returns their mean work in builds, and how many were rebuilt.
func cost(t *testing.T, g *graph.Graph, options bcc.Options, stream batches) (mean float64, rebuilt int) {
	t.Helper()
	b := bcc.New(g, options)
	for _, batch := range stream {
		stats := b.Apply(g.Apply(batch, 1))
		if mean += b.Spent(); stats.Recomputed {
			mean++
			rebuilt++
		} else if b.Spent() == 0 || b.Built() {
			t.Fatal("a batch that is said to be repaired was not")
		}
	}
	if err := b.Verify(); err != nil {
		t.Fatal(err)
	}
	return mean / float64(len(stream)), rebuilt
}

// closures deletes so many edges in each batch, and restores those of the batch before.
func closures(g *graph.Graph, size, count int) (stream batches) {
	edges, random := slices.Collect(g.Edges()), rand.New(rand.NewPCG(1, 1))
	var reopen []graph.Change
	for range count {
		batch := reopen
		reopen = nil
		for range size {
			e := edges[random.IntN(len(edges))]
			batch, reopen = append(batch, cut(e.From, e.To)), append(reopen, join(e.From, e.To))
		}
		stream = append(stream, batch)
	}
	return stream
}

func toggles(u, v graph.Vertex) batches {
	return slices.Repeat(batches{{cut(u, v)}, {join(u, v)}}, 5)
}

func social(t *testing.T) *graph.Graph { return graphtest.Generated(t, generate.RMAT{Scale: 12}) }

func TestSmallChangesCostLittle(t *testing.T) {
	const n = 10_000
	for _, c := range []struct {
		name string
		most float64 // builds for each batch
		make func() (*graph.Graph, batches)
	}{
		{"leaves on a long path", 0.001, func() (*graph.Graph, batches) {
			return graphtest.Path(n), batches{{join(n-1, n)}, {join(n, n+1)}, {join(n+1, n+2)}}
		}},
		{"a triangle comes to the end of a long path", 0.005, func() (*graph.Graph, batches) {
			return graphtest.Path(n), append(batches{{join(n, n+1), join(n+1, n+2), join(n, n+2), join(n-1, n+2)}}, toggles(n-1, n+2)...)
		}},
		{"a forest edge far from the head of its block", 0.01, func() (*graph.Graph, batches) {
			g := graphtest.Ring(n)
			const v = n / 3
			for x := range graph.Vertex(2) { // two siblings of v, which lead to its child, and a root of higher degree
				g.Apply([]graph.Change{join(v-1, n+x), join(v, n+x), join(v+1, n+x), join(0, n+2+x), join(0, n+4+x)}, 1)
			}
			return g, batches{{cut(v, v+1)}}
		}},
		{"road closures", 0.15, func() (*graph.Graph, batches) {
			g := graphtest.Generated(t, generate.Grid{Rows: 80, Cols: 80})
			return g, closures(g, 10, 20)
		}},
		{"a bridge to a large side", 0.005, func() (*graph.Graph, batches) {
			g := social(t)
			first := graph.Vertex(g.Bound())
			side := []graph.Change{join(closures(g, 1, 1)[0][0].From, first+100)}
			for v := range graph.Vertex(500) {
				side = append(side, join(first+v, first+(v+1)%500), join(first+v, first+v*7%500))
			}
			g.Apply(side, 1)
			return g, toggles(side[0].From, side[0].To)
		}},
		{"a window slides", 0.5, func() (*graph.Graph, batches) {
			g := social(t)
			return g, closures(g, 50, 10)
		}},
	} {
		for _, strategy := range []shared.Strategy{shared.Auto, shared.Update} {
			g, stream := c.make()
			if mean, rebuilt := cost(t, g, bcc.Options{Strategy: strategy}, stream); mean > c.most || rebuilt > 0 {
				t.Errorf("%s, %v: %.4f builds for each batch and %d rebuilt, want at most %v and none", c.name, strategy, mean, rebuilt, c.most)
			}
		}
	}
}

func TestCostlyStreamsCostAboutABuild(t *testing.T) {
	for name, start := range map[string]func() (*graph.Graph, batches){
		"an edge of a ring fails": func() (*graph.Graph, batches) { return graphtest.Ring(10_000), toggles(3000, 3001) },
		"hubs leave": func() (g *graph.Graph, stream batches) {
			g = social(t)
			for v := range graph.Vertex(g.Bound()) {
				if out, _ := g.Out(v); len(out) > 80 && len(stream) < 8 {
					stream = append(stream, []graph.Change{graphtest.Remove(v)})
				}
			}
			return g, stream
		},
		"large batches": func() (*graph.Graph, batches) {
			g := social(t)
			return g, closures(g, 1000, 6)
		},
	} {
		var means [2]float64
		for i, threads := range []int{1, 3} {
			g, stream := start()
			means[i], _ = cost(t, g, bcc.Options{Threads: threads}, stream)
		}
		if !(means[0] <= 1.5) || means[0] != means[1] {
			t.Errorf("%s: %v builds for each batch on one thread and on three, want the same and at most 1.5", name, means)
		}
	}
}
