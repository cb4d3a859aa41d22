//go:build opencl

package devicepaths

import (
	"iter"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
	"github.com/tidegraph/tidegraph/internal/updater/opencl"
)

var weightings = map[string]graphtest.Weights{
	"ties":             graphtest.OneOf(1, 2),
	"zeros":            graphtest.OneOf(0, 0, 1),
	"fractions":        func(r *rand.Rand) float64 { return r.Float64() + 1e-3 },
	"lost to rounding": graphtest.OneOf(graph.MinWeight, 0.1, 1, 1e16, 1e17, graph.MaxWeight),
}

func open(t *testing.T) *opencl.Device {
	t.Helper()
	device, err := Open()
	if err != nil {
		t.Fatal(err)
	}
	return device
}

func build(t *testing.T, device *opencl.Device, g *graph.Graph, source graph.Vertex, widest int) *Tree {
	t.Helper()
	tree, err := newTree(device, g, source, widest)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(tree.Close)
	return tree
}

func apply(t *testing.T, tree *Tree, delta graph.Delta) {
	t.Helper()
	if err := tree.Apply(delta); err != nil {
		t.Fatal(err)
	}
}

// bellmanFord is the oracle, which shares no code with either tree.
func bellmanFord(g *graph.Graph, source graph.Vertex) []float64 {
	distances := slices.Repeat([]float64{inf}, g.Bound())
	if g.Has(source) {
		distances[source] = 0
	}
	for again := true; again; {
		again = false
		for u := range graph.Vertex(g.Bound()) {
			heads, weights := g.Out(u)
			for i, v := range heads {
				if d := distances[u] + weights[i]; d < distances[v] {
					distances[v], again = d, true
				}
			}
		}
	}
	return distances
}

func check(t *testing.T, tree *Tree) {
	t.Helper()
	g, reached, sum := tree.g, 0, new(big.Float).SetPrec(2200)
	for i, want := range bellmanFord(g, tree.source) {
		v := graph.Vertex(i)
		if math.Float64bits(tree.Distance(v)) != math.Float64bits(want) {
			t.Fatalf("vertex %d is at %v, want %v", v, tree.Distance(v), want)
		}
		if want == inf || v == tree.source {
			continue
		}
		reached++
		sum.Add(sum, big.NewFloat(want))
		for steps := 0; v != tree.source; steps, v = steps+1, tree.Parent(v) {
			if w, ok := g.Weight(tree.Parent(v), v); !ok || tree.Distance(tree.Parent(v))+w != tree.Distance(v) || steps > g.Bound() {
				t.Fatalf("the parents of %d give no shortest path, at %d", i, v)
			}
		}
	}
	if farness, _ := sum.Float64(); tree.Reached() != reached || tree.Farness() != farness {
		t.Fatalf("it reaches %d at %v, want %d at %v", tree.Reached(), tree.Farness(), reached, farness)
	}
	if err := tree.Verify(); err != nil {
		t.Fatal(err)
	}
}

// follow checks trees after every batch: for each width, one whose narrow frontiers are at most so wide.
func follow(t *testing.T, device *opencl.Device, g *graph.Graph, source graph.Vertex, deltas iter.Seq[graph.Delta], widths ...int) {
	t.Helper()
	var trees []*Tree
	for _, widest := range widths {
		trees = append(trees, build(t, device, g, source, widest))
		check(t, trees[len(trees)-1])
	}
	for delta := range deltas {
		for i, tree := range trees {
			apply(t, tree, delta)
			check(t, tree)
			if i > 0 && widths[i] == widths[i-1] && !slices.Equal(tree.parents, trees[i-1].parents) {
				t.Fatal("two runs chose different parents")
			}
		}
	}
}

func forEachKind(t *testing.T, test func(t *testing.T, directed bool, weights graphtest.Weights)) {
	for name, weights := range weightings {
		t.Run("edges with "+name, func(t *testing.T) { test(t, false, weights) })
		t.Run("arcs with "+name, func(t *testing.T) { test(t, true, weights) })
	}
}

func randomGraph(random *rand.Rand, n, m int, directed bool, weights graphtest.Weights) *graph.Graph {
	edges := make([]graph.Edge, m)
	for i := range edges {
		edges[i] = graph.Edge{From: graph.Vertex(random.IntN(random.IntN(n) + 1)), To: graph.Vertex(random.IntN(n))}
	}
	return graphtest.Weighted(random, n, directed, edges, weights)
}

func TestAwkwardGraphsUnderChurn(t *testing.T) {
	forEachKind(t, func(t *testing.T, directed bool, weights graphtest.Weights) {
		graphtest.ForAwkward(t, directed, weights, func(t *testing.T, g *graph.Graph, deltas iter.Seq[graph.Delta]) {
			follow(t, open(t), g, 0, deltas, 0, narrowFrontier)
		})
	})
}

// The graph grows several times over, so lists move, pools are repacked and the arrays of vertices are extended.
func TestGrowingGraphsUnderChurn(t *testing.T) {
	forEachKind(t, func(t *testing.T, directed bool, weights graphtest.Weights) {
		random := rand.New(rand.NewPCG(1, 2))
		g := randomGraph(random, 2000, 6000, directed, weights)
		churn := graphtest.Churn{Random: random, Bound: 5000, Edges: 60000, Weights: weights}
		follow(t, open(t), g, 1, churn.Deltas(g, []int{1, 10, 300, 0, 3000, 2, 20000, 100, 5000, 1}), narrowFrontier, narrowFrontier)
	})
}

func TestTheSourceComesAndGoes(t *testing.T) {
	g := graphtest.Path(3)
	tree := build(t, open(t), g, 70, narrowFrontier)
	for _, batch := range [][]graph.Change{
		{graphtest.Join(70, 0)}, {graphtest.Remove(70)}, {{Op: graph.AddVertex, From: 70}}, {graphtest.Remove(70)},
		{graphtest.Set(70, 1, 0)}, {graphtest.Remove(70), graphtest.Join(70, 2)},
	} {
		apply(t, tree, g.Apply(batch, 1))
		check(t, tree)
	}
}

func TestDeepTreesTakeLinearWork(t *testing.T) {
	const n = 100000
	var shorten, bypass []graph.Change
	for v := graph.Vertex(0); v+2 < n; v += 10 {
		shorten, bypass = append(shorten, graphtest.Set(v, v+1, 0.5)), append(bypass, graphtest.Set(v, v+2, 1))
	}
	g := graphtest.Path(n)
	tree := build(t, open(t), g, 0, narrowFrontier)
	for i, batch := range [][]graph.Change{shorten, bypass, {graphtest.Cut(5, 6), graphtest.Cut(505, 506)}, {graphtest.Join(5, n-1)}} {
		apply(t, tree, g.Apply(batch, 1))
		if err := tree.Verify(); err != nil || tree.visits > (patience+4)*n {
			t.Fatalf("batch %d made %d visits, with the error %v", i, tree.visits, err)
		}
	}
}

func TestWorkAndTrafficFollowTheChange(t *testing.T) {
	weights := generate.Weights{Min: 1, Max: 100}
	g := graphtest.Generated(t, generate.RMAT{Scale: 14, Weights: weights})
	tree := build(t, open(t), g, 0, narrowFrontier)
	batches, err := generate.Updates{Batches: 20, Size: 50, Insertions: 0.5, Weights: weights, Seed: 1}.Generate(g)
	if err != nil {
		t.Fatal(err)
	}
	visits := 0
	for batch := range batches {
		distances, parents, changed := slices.Clone(tree.distances), slices.Clone(tree.parents), 0
		sent, received := tree.q.Sent, tree.q.Received
		apply(t, tree, g.Apply(batch, 1))
		for v := range distances {
			if distances[v] != tree.distances[v] || parents[v] != tree.parents[v] {
				changed++
			}
		}
		// Two changes and two edits go for each edge. A label comes for each changed vertex, and some counts.
		if sent, received = tree.q.Sent-sent, tree.q.Received-received; sent > int64(80*len(batch)) || received > int64(16*changed+400) {
			t.Errorf("%d changes sent %d bytes, and %d changed vertices brought %d back", len(batch), sent, changed, received)
		}
		visits += tree.visits
	}
	if check(t, tree); tree.Reached() < g.Bound()/2 || visits > tree.Reached() {
		t.Errorf("twenty small batches made %d visits to a tree of %d", visits, tree.Reached())
	}
}

func TestVerifyFindsFaults(t *testing.T) {
	for name, spoil := range map[string]func(*Tree){
		"a missed batch": func(tree *Tree) { tree.g.Apply([]graph.Change{graphtest.Cut(0, 1)}, 1) },
		"a stale copy":   func(tree *Tree) { tree.distance.Write(2, []float64{9}) },
		"a wrong total":  func(tree *Tree) { tree.farness.Add(1) },
		"a cycle":        func(tree *Tree) { tree.parents[1] = 2; tree.parent.Write(0, tree.parents) },
	} {
		tree := build(t, open(t), graphtest.Path(4), 0, narrowFrontier)
		if spoil(tree); tree.Verify() == nil {
			t.Errorf("%s passed", name)
		}
	}
}
