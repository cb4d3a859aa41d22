package mst

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
	"github.com/tidegraph/tidegraph/shared"
)

// shuffledRMAT returns the edges of a simple graph in a random order.
func shuffledRMAT(t *testing.T, scale int, weights generate.Weights) []graph.Edge {
	edges := slices.Collect(graphtest.Generated(t, generate.RMAT{Scale: scale, Weights: weights, Seed: 1}).Edges())
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	return edges
}

func graphOf(edges []graph.Edge) *graph.Graph {
	n := 0
	for _, e := range edges {
		n = max(n, int(e.From)+1, int(e.To)+1)
	}
	g, _ := graph.New(n, false, edges)
	return g
}

// exchange returns a batch that inserts some edges and deletes others.
func exchange(in, out []graph.Edge) (batch []graph.Change) {
	for _, e := range in {
		batch = append(batch, set(e.From, e.To, e.Weight))
	}
	for _, e := range out {
		batch = append(batch, cut(e.From, e.To))
	}
	return batch
}

// expectRepairs checks that Auto repairs every batch, for at most a share of a build on average.
func expectRepairs(t *testing.T, g *graph.Graph, batches [][]graph.Change, share float64) {
	t.Helper()
	f, builds := New(g, Options{Threads: 1}), 0.0
	for i, batch := range batches {
		if f.Apply(g.Apply(batch, 1)).Recomputed {
			t.Fatalf("batch %d was recomputed", i)
		}
		builds += float64(f.Spent()) / float64(buildCost(g))
	}
	if mean := builds / float64(len(batches)); mean == 0 || mean > share {
		t.Errorf("a batch costs %.4f builds, want at most %v", mean, share)
	}
	if f.builds != 1 {
		t.Errorf("the forest was built %d times", f.builds)
	}
	if err := f.Verify(); err != nil {
		t.Error(err)
	}
}

func TestWindowsAreRepaired(t *testing.T) {
	weighted := shuffledRMAT(t, 11, benchWeights)
	tied, aging := slices.Clone(weighted), slices.Clone(weighted)
	for i := range weighted {
		tied[i].Weight, aging[i].Weight = 1, float64(i)
	}
	for name, test := range map[string]struct {
		edges []graph.Edge
		share float64
	}{"weighted": {weighted, 0.25}, "tied": {tied, 0.2}, "aging": {aging, 0.7}} {
		t.Run(name, func(t *testing.T) {
			const size, count = 100, 15
			held := len(test.edges) - size*count
			var batches [][]graph.Change
			for i := 0; i < size*count; i += size {
				batches = append(batches, exchange(test.edges[held+i:][:size], test.edges[i:][:size]))
			}
			expectRepairs(t, graphOf(test.edges[:held]), batches, test.share)
		})
	}
}

func TestRandomEdgesAmongTiesAreRepaired(t *testing.T) {
	g, rng := graphOf(shuffledRMAT(t, 11, generate.Weights{})), rand.New(rand.NewPCG(2, 2))
	var batches [][]graph.Change
	for range 5 {
		edges := make([]graph.Edge, 50)
		for i := range edges {
			edges[i] = edgeOf(graph.Vertex(rng.IntN(g.Bound())), graph.Vertex(rng.IntN(g.Bound())), 1)
		}
		batches = append(batches, exchange(edges, nil), exchange(nil, edges))
	}
	expectRepairs(t, g, batches, 0.07)
}

func TestToggledBridgeIsRepaired(t *testing.T) {
	const n = 1 << 11
	edges := shuffledRMAT(t, 11, benchWeights)
	for _, e := range shuffledRMAT(t, 6, benchWeights) {
		edges = append(edges, edgeOf(n+e.From, n+e.To, e.Weight))
	}
	bridge := []graph.Edge{edgeOf(edges[0].From, edges[len(edges)-1].From, 50)}
	batches := slices.Repeat([][]graph.Change{exchange(nil, bridge), exchange(bridge, nil)}, 5)
	expectRepairs(t, graphOf(append(edges, bridge...)), batches, 0.04)
}

func TestRemovedHubsAreRepaired(t *testing.T) {
	edges := shuffledRMAT(t, 11, benchWeights)
	g := graphOf(edges)
	hubs := make([]graph.Vertex, g.Bound())
	for v := range hubs {
		hubs[v] = graph.Vertex(v)
	}
	degree := func(v graph.Vertex) int { ends, _ := g.Out(v); return len(ends) }
	slices.SortFunc(hubs, func(a, b graph.Vertex) int { return cmp.Compare(degree(b), degree(a)) })
	var batches [][]graph.Change
	for _, v := range hubs[:10] {
		batches = append(batches, []graph.Change{graphtest.Remove(v)})
	}
	expectRepairs(t, g, batches, 0.05)
}

func TestGrowingPathIsRepaired(t *testing.T) {
	const n = 5000
	var batches [][]graph.Change
	for v := graph.Vertex(n); v < n+20; v++ {
		batches = append(batches, []graph.Change{set(v-1, v, 1)})
	}
	expectRepairs(t, graphtest.Path(n), batches, 0.005)

	g := graphtest.Path(n)
	f := New(g, Options{})
	at, nodes, vertices := &f.edges.at[0], &f.paths.nodes[0], &f.tours.vertices[0]
	f.Apply(g.Apply(batches[0], 1))
	if at != &f.edges.at[0] || nodes != &f.paths.nodes[0] || vertices != &f.tours.vertices[0] {
		t.Error("the first new vertex had the forest copied")
	}
}

// Floors must rise again once their edges have entered the forest, although the neighbouring edges tie with those.
func TestOldFloorsAreSearchedOnce(t *testing.T) {
	const n = 2000
	g := graphtest.Path(n)
	f := New(g, Options{Strategy: shared.Update, Method: LinkCut})
	var chords []graph.Edge
	for v := graph.Vertex(0); v+2 < n; v += 4 {
		chords = append(chords, edgeOf(v, v+2, 1))
	}
	middle := []graph.Edge{edgeOf(n/2-1, n/2, 1)}
	for _, batch := range [][]graph.Change{
		exchange(chords, nil), exchange(nil, chords), exchange(nil, middle), exchange(middle, nil), exchange(nil, middle),
	} {
		f.Apply(g.Apply(batch, 1))
	}
	if f.Spent() > buildCost(g)/100 {
		t.Errorf("cutting the path again costs %d, and a build %d", f.Spent(), buildCost(g))
	}
}

func TestAutoRecomputesWhatCostsMore(t *testing.T) {
	const n = 4000
	g := graphtest.Path(n)
	f := New(g, Options{})
	if !f.Apply(g.Apply(exchange(nil, graphtest.PathEdges(n/2)), 1)).Recomputed || f.Spent() > buildCost(g)/10 {
		t.Errorf("deleting half the edges should be recomputed at a glance, and took %d", f.Spent())
	}
	if f.Apply(g.Apply([]graph.Change{cut(n-9, n-8)}, 1)).Recomputed {
		t.Error("a small batch after that should be repaired")
	}
	check(t, f)
}

func TestAutoAbandonsALongSearch(t *testing.T) {
	const half = 150
	edges := []graph.Edge{{From: 0, To: half, Weight: 1}, {From: 1, To: half + 1, Weight: 9}}
	for u := range graph.Vertex(half) {
		for v := range u {
			edges = append(edges, edgeOf(u, v, 2), edgeOf(half+u, half+v, 2))
		}
	}
	g := graphOf(edges)
	f := New(g, Options{})
	f.meter.Begin(buildCost(g))
	f.meter.Spend(2 * buildCost(g)) // as if an earlier repair had been wasted
	f.meter.End(false)
	if !f.Apply(g.Apply([]graph.Change{cut(0, half)}, 1)).Recomputed {
		t.Error("searching a whole clique should exceed what is left")
	}
	for _, batch := range [][]graph.Change{nil, {cut(0, 5), set(7, half+7, 3)}} {
		if f.Apply(g.Apply(batch, 1)).Recomputed {
			t.Error("a small batch after that should be repaired")
		}
		if err := f.Verify(); err != nil {
			t.Error(err)
		}
	}
}

func TestWorkDoesNotDependOnThreads(t *testing.T) {
	g := graphOf(shuffledRMAT(t, 12, benchWeights))
	one, three := New(g, Options{Threads: 1}), New(g, Options{Threads: 3})
	churn := graphtest.Churn{Random: rand.New(rand.NewPCG(3, 3)), Bound: g.Bound(), Edges: g.NumEdges()}
	for delta := range churn.Deltas(g, []int{400, 400}) {
		if a, b := one.Apply(delta), three.Apply(delta); a != b || one.Spent() != three.Spent() {
			t.Fatalf("one thread gave %+v for %d, and three %+v for %d", a, one.Spent(), b, three.Spent())
		}
	}
}
