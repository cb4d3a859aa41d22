package mst

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
	"github.com/tidegraph/tidegraph/shared"
)

// checkPeaks finds a peak that is too low before some later insertion is wrongly kept out by it.
func checkPeaks(t *testing.T, r *rootedForest) {
	t.Helper()
	if slices.ContainsFunc(r.piece, func(p uint32) bool { return p != 0 }) {
		t.Fatal("a vertex is still numbered")
	}
	for v := 0; v < len(r.parent) && !r.unknown; v += len(r.parent)/50 + 1 {
		x := graph.Vertex(v)
		peak := peakOf(max(r.toTop[v], r.toRoot[r.top(x)]))
		for ; r.parent[x] != x; x = r.parent[x] {
			if rankOf(r.weight[x]) > peak {
				t.Fatalf("the edge above %d is heavier than the peak of %d", x, v)
			}
		}
	}
}

// sameAnswers compares the roots and parents of two forests.
func sameAnswers(t *testing.T, f, want *Forest) {
	t.Helper()
	for v := graph.Vertex(0); int(v) < f.g.Bound(); v += 7 {
		p, w := f.Parent(v)
		if q, x := want.Parent(v); p != q || w != x || f.Tree(v) != want.Tree(v) {
			t.Fatalf("vertex %d has parent %d and root %d, want %d and %d", v, p, f.Tree(v), q, want.Tree(v))
		}
	}
}

// These graphs have several ranges for every parallel loop, and the forests change their form at random.
func TestSwitchingInParallel(t *testing.T) {
	for seed, test := range []struct {
		generator graphtest.Generator
		weights   string
	}{
		{generate.RMAT{Scale: 14, Degree: 2, Seed: 3}, "signed"},
		{generate.Grid{Rows: 3, Cols: 3000, Seed: 1}, "extreme"},
	} {
		n, edges, err := test.generator.Generate()
		if err != nil {
			t.Fatal(err)
		}
		churn := graphtest.Churn{Random: rand.New(rand.NewPCG(uint64(seed), 8)), Bound: n + 50, Edges: len(edges), Weights: weightKinds[test.weights]}
		g := graphtest.Weighted(churn.Random, n, false, edges, churn.Weights)
		f, plain := New(g, Options{Threads: 4, Strategy: shared.Update}), New(g, Options{Threads: 1, Strategy: shared.Update, Method: RootedTree})
		methods := []Method{RootedTree, LinkCut, RootedTree}
		for delta := range churn.Deltas(g, []int{3000, 1000, 30}) {
			f.options.Method, methods = methods[0], methods[1:]
			if f.options.Method == LinkCut {
				f.toLinkCut(true)
			} else {
				f.toRootedTree(true)
			}
			if stats := f.Apply(delta); stats != (Stats{Method: f.options.Method}) {
				t.Fatalf("%v gave %+v", f.options.Method, stats)
			}
			plain.Apply(delta)
			checkPeaks(t, plain.rooted)
			if err := f.Verify(); err != nil {
				t.Fatal(err)
			}
			sameAnswers(t, f, plain)
		}
	}
}

func TestRootedTreeReadsLittleOfTheGraph(t *testing.T) {
	edges := shuffledRMAT(t, 11, benchWeights)
	g := graphOf(edges[300:])
	f := New(g, Options{Threads: 2, Strategy: shared.Update, Method: RootedTree})
	f.Apply(g.Apply(exchange(edges[:300], edges[300:400]), 1))
	if f.builds != 1 || f.Spent() > buildCost(g)/4 {
		t.Errorf("%d builds, and work of %d beside a build's %d", f.builds, f.Spent(), buildCost(g))
	}
	if err := f.Verify(); err != nil {
		t.Error(err)
	}
}

// Quadratic climbs would take a hundred times as long as the other tests.
func TestRootedTreeOnALongPath(t *testing.T) {
	const n = 30_000
	g := graphtest.Path(n)
	f := New(g, Options{Threads: 4, Strategy: shared.Update, Method: RootedTree})
	for _, batch := range [][]graph.Change{{set(0, n-1, 50), cut(n/2, n/2+1)}, {set(1, n-2, -3), cut(n/4, n/4+1)}} {
		f.Apply(g.Apply(batch, 1))
		if err := f.Verify(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestMethodFollowsTheStream(t *testing.T) {
	edges := shuffledRMAT(t, 11, benchWeights)
	const large = 500
	g := graphOf(edges)
	f, present := New(g, Options{Threads: 1}), true
	step := func(size int) Method {
		batch := exchange(nil, edges[:size])
		if size == large {
			if present = !present; present {
				batch = exchange(edges[:size], nil)
			}
		}
		return f.Apply(g.Apply(batch, 1)).Method
	}
	if m := step(1); m != LinkCut {
		t.Fatalf("a small batch took %v", m)
	}
	for range 4 {
		step(large)
	}
	for range 4 {
		if a, b := step(1), step(large); a != RootedTree || b != RootedTree {
			t.Fatalf("alternating batches took %v and %v", a, b)
		}
	}
	for range 40 {
		step(1)
	}
	if a, b := step(1), step(large); a != LinkCut || b != LinkCut || f.builds != 1 {
		t.Errorf("after many small batches came %v, and %v for a large one, with %d builds", a, b, f.builds)
	}
	if err := f.Verify(); err != nil {
		t.Error(err)
	}
}
