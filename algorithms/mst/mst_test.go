package mst

import (
	"cmp"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
	"github.com/tidegraph/tidegraph/shared"
)

var set, cut = graphtest.Set, graphtest.Cut

// gonumForest gives gonum each edge's place in the order as its weight, so that it has no ties.
func gonumForest(g *graph.Graph) []graph.Edge {
	byEnds := func(a, b graph.Edge) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) }
	edges := slices.SortedFunc(g.Edges(), func(a, b graph.Edge) int {
		return cmp.Or(cmp.Compare(a.Weight, b.Weight), byEnds(a, b))
	})
	in, out := simple.NewWeightedUndirectedGraph(0, math.Inf(1)), simple.NewWeightedUndirectedGraph(0, math.Inf(1))
	for i, e := range edges {
		in.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(e.From), T: simple.Node(e.To), W: float64(i)})
	}
	path.Kruskal(out, in)
	var forest []graph.Edge
	for it := out.WeightedEdges(); it.Next(); {
		forest = append(forest, edges[int(it.WeightedEdge().Weight())])
	}
	slices.SortFunc(forest, byEnds)
	return forest
}

// check compares forests of one graph with gonum, and their roots and parents with each other.
func check(t *testing.T, forests ...*Forest) {
	t.Helper()
	g := forests[0].g
	want := gonumForest(g)
	if err := forests[0].Verify(); err != nil {
		t.Fatal(err)
	}
	for _, f := range forests {
		if f.rooted == nil {
			checkTours(t, f)
		} else {
			checkPeaks(t, f.rooted)
		}
		if got := slices.Collect(f.Edges()); !slices.Equal(got, want) || f.NumEdges() != len(want) {
			t.Fatalf("%+v: the %d edges differ from gonum's %d", f.options, len(got), len(want))
		}
		if f.Weight() != forests[0].Weight() {
			t.Fatalf("%+v: weight %v, want %v", f.options, f.Weight(), forests[0].Weight())
		}
		for v := range graph.Vertex(g.Bound() + 1) {
			if f.Tree(v) != forests[0].Tree(v) || (f.Tree(v) != graph.NoVertex) != g.Has(v) {
				t.Fatalf("%+v: vertex %d has root %d", f.options, v, f.Tree(v))
			}
		}
	}
}

// checkTours finds a wrong floor or total before some later search trips over it.
func checkTours(t *testing.T, f *Forest) {
	t.Helper()
	vertices := f.tours.vertices
	for e := range f.g.Edges() {
		if f.edges.find(e) == noSlot && max(vertices[e.From].floor, vertices[e.To].floor) > gradeOf(e) {
			t.Fatalf("%+v: the remainder edge %v is below a floor", f.options, e)
		}
	}
	for v := range vertices {
		n, size, lowest := &vertices[v], uint32(1), vertices[v].floor
		for _, c := range n.child {
			if c.isVertex() {
				size, lowest = size+vertices[c].size, min(lowest, vertices[c].lowest)
			}
		}
		if n.size != size || n.lowest > lowest {
			t.Fatalf("%+v: vertex %d has wrong totals", f.options, v)
		}
	}
}

var weightKinds = map[string]graphtest.Weights{
	"equal":   graphtest.OneOf(1),
	"signed":  func(r *rand.Rand) float64 { return math.Copysign(float64(r.IntN(4)), r.NormFloat64()) },
	"close":   func(r *rand.Rand) float64 { return 1 + r.Float64()*1e-9 }, // equal ranks
	"extreme": func(r *rand.Rand) float64 { return r.NormFloat64() * math.Pow(10, float64(r.IntN(480)-240)) },
}

// follow takes a forest of each strategy through the batches.
func follow(t *testing.T, g *graph.Graph, deltas iter.Seq[graph.Delta]) {
	t.Helper()
	forests := []*Forest{
		New(g, Options{Threads: 4, Strategy: shared.Update, Method: LinkCut}),
		New(g, Options{Threads: 4, Strategy: shared.Update, Method: RootedTree}),
		New(g, Options{Threads: 1, Strategy: shared.Update, Method: RootedTree}),
		New(g, Options{Threads: 1, Strategy: shared.Auto}),
		New(g, Options{Threads: 3, Strategy: shared.Recompute}),
	}
	batches := 0
	for delta := range deltas {
		for _, f := range forests {
			s := f.options.Strategy
			if stats := f.Apply(delta); s != shared.Auto && stats.Recomputed != (s == shared.Recompute) {
				t.Fatalf("strategy %v gave %+v", s, stats)
			}
		}
		check(t, forests...)
		if batches++; batches%3 == 0 {
			checkParents(t, forests[0])
			checkParents(t, forests[1])
		}
	}
}

// checkParents asks from several goroutines. Only the orientation towards the roots gives every
// other vertex an edge of its own.
func checkParents(t *testing.T, f *Forest) {
	t.Helper()
	got := make([]graph.Edge, f.g.Bound())
	shared.For(2, len(got), 64, func(_, lo, hi int) {
		for v := graph.Vertex(lo); v < graph.Vertex(hi); v++ {
			if p, w := f.Parent(v); p != graph.NoVertex {
				got[v] = edgeOf(v, p, w)
			}
		}
	})
	got = slices.DeleteFunc(got, func(e graph.Edge) bool { return e.From == e.To })
	slices.SortFunc(got, compareEnds)
	if !slices.Equal(got, slices.Collect(f.Edges())) {
		t.Fatal("the edges to parents are not the forest")
	}
}

func TestAwkwardGraphs(t *testing.T) {
	for name, weights := range weightKinds {
		t.Run(name, func(t *testing.T) { graphtest.ForAwkward(t, false, weights, follow) })
	}
}

func TestChurnInParallel(t *testing.T) {
	rmat := generate.RMAT{Scale: 12, Degree: 4, Seed: 1}
	for seed, test := range []struct {
		generator graphtest.Generator
		sizes     []int
		weights   string
	}{
		{rmat, []int{600, 20, 1500}, "signed"},
		{generate.RMAT{Scale: 10, Seed: 1}, []int{300, 300}, "equal"},
		{generate.RMAT{Scale: 9, Seed: 2}, []int{300, 300}, "close"},
		{generate.Grid{Rows: 48, Cols: 48, Seed: 1}, []int{300, 1000, 20}, "extreme"},
	} {
		n, edges, err := test.generator.Generate()
		if err != nil {
			t.Fatal(err)
		}
		churn := graphtest.Churn{Random: rand.New(rand.NewPCG(uint64(seed), 4)), Bound: n + 2, Edges: len(edges), Weights: weightKinds[test.weights]}
		g := graphtest.Weighted(churn.Random, n, false, edges, churn.Weights)
		follow(t, g, churn.Deltas(g, test.sizes))
	}
}

// A wrong "may enter" costs only time, so no comparison of forests would show it.
func TestClassificationIsExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	g, _ := graph.New(200, false, nil)
	f := New(g, Options{Strategy: shared.Update, Method: LinkCut})
	churn := graphtest.Churn{Random: rng, Bound: 200, Edges: 600, Weights: weightKinds["signed"]}
	for range 100 {
		f.Apply(g.Apply(churn.Batch(g, 30), 1))
		for range 50 {
			u := rng.IntN(199)
			e := edgeOf(graph.Vertex(u), graph.Vertex(u+1+rng.IntN(199-u)), weightKinds["signed"](rng))
			got, joined := f.paths.rival(e)
			want := f.paths.heaviest(e.From, e.To)
			if joined != (want != noSlot) {
				t.Fatalf("the ends of %v are joined: %v", e, joined)
			}
			if joined && !lighter(e, f.edges.at[want]) {
				want = noSlot
			}
			if got != want {
				t.Fatalf("edge %v has the rival %d, want %d", e, got, want)
			}
		}
	}
}

func TestGradesFollowTheOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	var edges []graph.Edge
	for _, weights := range weightKinds {
		for range 200 {
			edges = append(edges, edgeOf(graph.Vertex(rng.IntN(maxBound)), maxBound, weights(rng)))
		}
	}
	slices.SortFunc(edges, compareEdges)
	if !slices.IsSortedFunc(append(edges, afterAll), func(a, b graph.Edge) int { return cmp.Compare(gradeOf(a), gradeOf(b)) }) {
		t.Error("a lighter edge has a higher grade")
	}
}

func TestStampsWrapAround(t *testing.T) {
	churn := graphtest.Churn{Random: rand.New(rand.NewPCG(7, 7)), Bound: 60, Edges: 120}
	g := graphtest.Ring(60)
	f := New(g, Options{Strategy: shared.Update, Method: LinkCut})
	for delta := range churn.Deltas(g, slices.Repeat([]int{30}, 20)) {
		f.tours.stamps = max(f.tours.stamps, math.MaxUint32-8)
		f.Apply(delta)
		check(t, f)
	}
}

func TestPathCutInTheMiddle(t *testing.T) {
	g := graphtest.Path(4)
	f := New(g, Options{Strategy: shared.Update, Method: LinkCut})
	f.Apply(g.Apply([]graph.Change{cut(1, 2)}, 1))
	check(t, f)
	if f.Weight() != 2 || f.Tree(0) != f.Tree(1) || f.Tree(2) != f.Tree(3) || f.Tree(1) == f.Tree(2) {
		t.Errorf("want two trees of one edge, got %v", slices.Collect(f.Edges()))
	}
}

func TestRemovingTheRoot(t *testing.T) {
	const n = 40
	g := graphtest.Generated(t, generate.BarabasiAlbert{Vertices: n, Degree: 3, Weights: generate.Weights{Min: 1, Max: 100}})
	f := New(g, Options{Strategy: shared.Update, Method: LinkCut})
	for v := range graph.Vertex(n) {
		for g.Has(v) {
			f.Apply(g.Apply([]graph.Change{{Op: graph.RemoveVertex, From: f.Tree(v)}}, 1))
			check(t, f)
			checkParents(t, f)
		}
	}
}

func TestArcsDeletedOneAtATime(t *testing.T) {
	g, _ := graph.New(2, true, []graph.Edge{{From: 0, To: 1, Weight: 2}, {From: 1, To: 0, Weight: 7}})
	beneath := graph.NewUndirected(g, 1)
	f := New(beneath.Graph(), Options{Strategy: shared.Update, Method: LinkCut})
	for i, want := range []float64{7, 0} {
		f.Apply(beneath.Apply(g.Apply([]graph.Change{cut(graph.Vertex(i), graph.Vertex(1-i))}, 1), 1))
		check(t, f)
		if f.Weight() != want {
			t.Errorf("weight %v after %d deletions, want %v", f.Weight(), i+1, want)
		}
	}
}

func TestLongPath(t *testing.T) {
	const n = 20_000
	g := graphtest.Path(n)
	f := New(g, Options{})
	for _, step := range []struct {
		change graph.Change
		edges  int
		weight float64
	}{
		{set(0, n-1, 50), n - 1, n - 1},
		{cut(n/2, n/2+1), n - 1, n + 48},
		{set(1, n-2, -3), n - 1, n - 5},
		{cut(n/4, n/4+1), n - 2, n - 6},
	} {
		stats := f.Apply(g.Apply([]graph.Change{step.change}, 1))
		if stats.Recomputed || f.Spent() > buildCost(g)/100 || f.NumEdges() != step.edges || f.Weight() != step.weight {
			t.Fatalf("after %+v: %+v, work %d, %d edges, weight %v", step, stats, f.Spent(), f.NumEdges(), f.Weight())
		}
	}
	if f.Tree(0) != f.Tree(n-1) || f.Tree(n/4+1) != f.Tree(n/2) || f.Tree(0) == f.Tree(n/2) {
		t.Error("the second quarter of the path should be a tree of its own")
	}
}

func TestVerifyNoticesAMissedBatch(t *testing.T) {
	for _, change := range []graph.Change{cut(1, 2), set(1, 2, 5), set(0, 3, -1), {Op: graph.AddVertex, From: 9}} {
		g := graphtest.Path(4)
		f := New(g, Options{})
		g.Apply([]graph.Change{change}, 1)
		if f.Verify() == nil {
			t.Errorf("no error after missing %+v", change)
		}
	}
}

func TestDirectedGraphIsRefused(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("New accepted a directed graph")
		}
	}()
	g, _ := graph.New(2, true, nil)
	New(g, Options{})
}
