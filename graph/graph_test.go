package graph_test

import (
	"maps"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

func TestNewAgreesWithAMap(t *testing.T) {
	type arc [2]graph.Vertex
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		n, directed := 1+random.IntN(30), seed%2 == 0
		edges := make([]graph.Edge, random.IntN(300))
		want := map[arc]float64{}
		var wantCleanup graph.Cleanup
		for i := range edges {
			u, v, w := graph.Vertex(random.IntN(n)), graph.Vertex(random.IntN(n)), float64(random.IntN(9))
			edges[i] = graph.Edge{From: u, To: v, Weight: w}
			if u == v {
				wantCleanup.SelfLoops++
				continue
			}
			if old, ok := want[arc{u, v}]; ok {
				wantCleanup.Duplicates++
				w = min(w, old)
			}
			if want[arc{u, v}] = w; !directed {
				want[arc{v, u}] = w
			}
		}
		g, cleanup := graph.New(n, directed, edges)
		out, in, looked := map[arc]float64{}, map[arc]float64{}, map[arc]float64{}
		for u := range graph.Vertex(n) {
			ends, weights := g.Out(u)
			for i, v := range ends {
				out[arc{u, v}] = weights[i]
			}
			ends, weights = g.In(u)
			for i, v := range ends {
				in[arc{v, u}] = weights[i]
			}
			for v := range graph.Vertex(n) {
				if w, ok := g.Weight(u, v); ok {
					looked[arc{u, v}] = w
				}
			}
		}
		if cleanup != wantCleanup || !maps.Equal(out, want) || !maps.Equal(in, want) || !maps.Equal(looked, want) {
			t.Fatalf("seed %d: got %v %v, want %v %v", seed, cleanup, out, wantCleanup, want)
		}
	}
}

func TestNamesAgreeWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	names, want := graph.NewNames(), map[string]graph.Vertex{}
	prefixes := []string{"", "", "", "0", "v", "+", "9000000000000000000"}
	for range 150000 {
		// The numbers straddle the growing reach of the numeric index.
		name := prefixes[random.IntN(len(prefixes))] + strconv.Itoa(50*random.IntN(50000))
		id, known := want[name]
		if got, ok := names.Lookup(name); ok != known || (ok && got != id) {
			t.Fatalf("Lookup(%q) = %d, %t; want %d, %t", name, got, ok, id, known)
		}
		if !known {
			id = graph.Vertex(len(want))
			want[name] = id
		}
		if got := names.Intern(name); got != id || names.Name(id) != name || names.Len() != len(want) {
			t.Fatalf("Intern(%q) = %d, want %d", name, got, id)
		}
	}
}

func TestNewInParallelAgreesWithApply(t *testing.T) {
	const n = 3000
	random := rand.New(rand.NewPCG(1, 0))
	edges, batch := make([]graph.Edge, 70000), make([]graph.Change, 70000)
	for i := range edges {
		// Weights fall, so the last of several duplicates is also the lightest.
		e := graph.Edge{From: graph.Vertex(random.IntN(1 + random.IntN(n))), To: graph.Vertex(random.IntN(n)), Weight: float64(-i)}
		edges[i], batch[i] = e, graph.Change{From: e.From, To: e.To, Weight: e.Weight}
	}
	for _, directed := range []bool{false, true} {
		built, cleanup := graph.New(n, directed, edges)
		grown, _ := graph.New(n, directed, nil)
		delta := grown.Apply(batch, 2)
		if built.Fingerprint() != grown.Fingerprint() || built.NumEdges() != len(delta.Edges) || cleanup.SelfLoops != delta.SelfLoops {
			t.Errorf("directed %t: the graphs differ", directed)
		}
	}
}
