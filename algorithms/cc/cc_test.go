package cc

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
	"github.com/tidegraph/tidegraph/shared"
)

var updating = Options{Strategy: shared.Update}

var set, cut, remove = graphtest.Join, graphtest.Cut, graphtest.Remove

func apply(c *Components, batch ...graph.Change) Stats { return c.Apply(c.g.Apply(batch, 1)) }

// check compares updaters of one graph with gonum, and checks their invariants.
func check(t *testing.T, all ...*Components) {
	t.Helper()
	g, oracle := all[0].g, simple.NewUndirectedGraph()
	for v := range graph.Vertex(g.Bound()) {
		if g.Has(v) {
			oracle.AddNode(simple.Node(v))
		}
	}
	for e := range g.Edges() {
		oracle.SetEdge(simple.Edge{F: simple.Node(e.From), T: simple.Node(e.To)})
	}
	want := topo.ConnectedComponents(oracle)
	for _, c := range all {
		if c.Count() != len(want) {
			t.Fatalf("%d components, want %d", c.Count(), len(want))
		}
		for _, members := range want {
			if c.forest != nil {
				checkTree(t, c, graph.Vertex(members[0].ID()), len(members))
				continue
			}
			entry, roots := c.components[c.record(graph.Vertex(members[0].ID())).tag()], 0
			for _, member := range members {
				v := graph.Vertex(member.ID())
				if c.Label(v) != entry.root {
					t.Fatalf("vertex %d: label %d, root %d", v, c.Label(v), entry.root)
				}
				if v == entry.root {
					roots++
				}
				checkLinks(t, c, v)
			}
			if roots != 1 || int(entry.size) != len(members) {
				t.Fatalf("%+v has %d members, %d of them its root", entry, len(members), roots)
			}
		}
		checkParents(t, c)
		if err := c.Verify(); err != nil {
			t.Fatal(err)
		}
	}
}

// checkLinks checks that only a root lacks links, and that each is an edge to an earlier vertex.
func checkLinks(t *testing.T, c *Components, v graph.Vertex) {
	if c.record(v).linked() == (v == c.Label(v)) {
		t.Fatalf("vertex %d: label %d, links %v", v, c.Label(v), c.record(v).links())
	}
	for _, w := range c.record(v).links() {
		if _, ok := c.g.Weight(v, w); !ok || !c.rank(w).before(c.rank(v)) {
			t.Fatalf("the link from %d to %d is no edge to an earlier vertex", v, w)
		}
	}
}

// follow takes updaters of several settings through the batches. The variant picks among the settings.
func follow(t *testing.T, g *graph.Graph, deltas iter.Seq[graph.Delta], variant int) {
	t.Helper()
	settings := []Options{
		{Strategy: shared.Update, Threshold: 1},
		{Strategy: shared.Update, Threshold: 2 + variant%5},
		{Strategy: shared.Update, Method: RootedTree},
		{Strategy: []shared.Strategy{shared.Auto, shared.Recompute}[variant%2]},
	}
	var all []*Components
	for _, options := range settings {
		all = append(all, New(g, options))
	}
	check(t, all...)
	for delta := range deltas {
		for i, c := range all {
			if stats, strategy := c.Apply(delta), settings[i].Strategy; strategy != shared.Auto && stats.Recomputed != (strategy == shared.Recompute) {
				t.Fatalf("%v gave %+v", strategy, stats)
			}
		}
		check(t, all...)
	}
}

func TestAwkwardGraphs(t *testing.T) {
	graphtest.ForAwkward(t, false, graphtest.OneOf(1, 7), func(t *testing.T, g *graph.Graph, deltas iter.Seq[graph.Delta]) {
		follow(t, g, deltas, g.Bound())
	})
}

func TestChurn(t *testing.T) {
	for seed := range 21 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 0))
			n := 4 + random.IntN(3<<(seed%7))
			g, sizes := graphtest.Path(n/2), make([]int, 25)
			for i := range sizes {
				sizes[i] = 1 + random.IntN(n/3)
			}
			churn := graphtest.Churn{Random: random, Bound: n, Edges: n/2 + random.IntN(2*n)}
			follow(t, g, churn.Deltas(g, sizes), seed)
		})
	}
}

// The frontiers of many long spokes, which a tree holds together, are wide but too light to go bottom-up.
func TestParallelTopDown(t *testing.T) {
	const n = 25 * wideFrontier
	var edges []graph.Edge
	for v := 1; v < n; v++ {
		edges = append(edges, graph.Edge{From: graph.Vertex(max((v-1)/16, v-wideFrontier)), To: graph.Vertex(v)})
	}
	g, _ := graph.New(n, false, edges)
	if keepsToBlocks(g, blockShift(n)) {
		t.Fatal("the graph would be built in blocks")
	}
	c := New(g, Options{Threads: 4})
	if err := c.Verify(); err != nil || !slices.Equal(c.records, New(g, Options{Threads: 1}).records) {
		t.Fatal("the threads changed the state:", err)
	}
}

// The graph is large enough for a stage to be shared, and has two components that are searched bottom-up.
func TestParallelBottomUp(t *testing.T) {
	const n = 2 * stages * stageGrain * 64
	var edges []graph.Edge
	random := rand.New(rand.NewPCG(1, 2))
	for v := graph.Vertex(2); v < n; v += 5 { // even and odd ids stay apart
		hub := v%2 + 10*graph.Vertex(random.IntN(1000))
		edges = append(edges, graph.Edge{From: v, To: hub}, graph.Edge{From: hub, To: v % 2}, graph.Edge{From: v, To: (v + 10) % n})
	}
	g, _ := graph.New(n, false, edges)
	if keepsToBlocks(g, blockShift(n)) {
		t.Fatal("the graph would be built in blocks")
	}
	c := New(g, Options{Threads: 4})
	if err := c.Verify(); err != nil || !slices.Equal(c.records, New(g, Options{Threads: 1}).records) {
		t.Fatal("the threads changed the state:", err)
	}
	for v := range graph.Vertex(n) {
		checkLinks(t, c, v)
	}
}

// A vertex that is found bottom-up must wait for a second link, or more deletions would be unsafe.
func TestFewVerticesHaveOneLink(t *testing.T) {
	c, single := New(graphtest.Generated(t, generate.RMAT{Scale: 12}), Options{}), 0
	for v := range graph.Vertex(c.g.Bound()) {
		if ends, _ := c.g.Out(v); len(ends) > 1 && len(c.record(v).links()) == 1 {
			single++
		}
	}
	if t.Log(single); single > c.g.Bound()/20 {
		t.Errorf("%d of %d vertices have one link", single, c.g.Bound())
	}
}

func TestCases(t *testing.T) {
	for _, test := range []struct {
		name          string
		before, batch []graph.Change
		count, unsafe int
	}{
		{"cut in the middle", nil, []graph.Change{cut(1, 2)}, 2, 1},
		{"remove the root", nil, []graph.Change{remove(1)}, 2, 2},
		{"remove everything", nil, []graph.Change{remove(0), remove(1), remove(2), remove(3)}, 0, 3},
		{"neighbours cannot vouch for each other", []graph.Change{set(0, 2)}, []graph.Change{cut(0, 1), cut(1, 2)}, 2, 1},
		{"a neighbour makes it safe", []graph.Change{set(0, 2)}, []graph.Change{cut(1, 2)}, 1, 0},
		{"detour through a new vertex", nil, []graph.Change{cut(1, 2), set(0, 9), set(9, 3)}, 1, 1},
		{"a vertex comes back", []graph.Change{remove(1)}, []graph.Change{set(1, 3)}, 2, 0},
	} {
		t.Run(test.name, func(t *testing.T) {
			c := New(graphtest.Path(4), updating) // rooted at 1
			apply(c, test.before...)
			if stats := apply(c, test.batch...); c.Count() != test.count || stats.Unsafe != test.unsafe {
				t.Errorf("%d components and %+v, want %d and %d unsafe", c.Count(), stats, test.count, test.unsafe)
			}
			check(t, c)
		})
	}
}

func TestEmptyGraph(t *testing.T) {
	g, _ := graph.New(0, false, nil)
	c := New(g, Options{})
	if c.Count() != 0 || c.Label(0) != graph.NoVertex {
		t.Errorf("count %d, label %d", c.Count(), c.Label(0))
	}
	apply(c, set(3, 5))
	check(t, c)
}

func TestArcsOfAPair(t *testing.T) {
	g, _ := graph.New(2, true, []graph.Edge{{From: 0, To: 1, Weight: 1}, {From: 1, To: 0, Weight: 2}})
	beneath := graph.NewUndirected(g, 1)
	c := New(beneath.Graph(), updating)
	for i, change := range []graph.Change{cut(0, 1), cut(1, 0)} {
		if c.Apply(beneath.Apply(g.Apply([]graph.Change{change}, 1), 1)); c.Count() != i+1 {
			t.Errorf("%d components after %d deletions", c.Count(), i+1)
		}
		check(t, c)
	}
}

// Each new detour must fit between the levels of the one before.
func TestCrowdedLevels(t *testing.T) {
	c := New(graphtest.Path(60), updating)
	last := graph.Vertex(29)
	for v := graph.Vertex(60); v < 260; v++ {
		apply(c, set(v, 30))
		apply(c, set(v, last), cut(last, 30))
		last = v
		check(t, c)
	}
}

func TestDriftedLevelsAreRebuilt(t *testing.T) {
	c := New(graphtest.Path(4), updating)
	c.record(3).setLevel(maxLevel)
	if !apply(c, set(3, 4)).Recomputed {
		t.Error("a level passed maxLevel")
	}
	check(t, c)
}

func TestVerifyNoticesMissedBatches(t *testing.T) {
	for _, change := range []graph.Change{cut(0, 1), set(2, 3), remove(3), set(7, 8)} {
		c := New(graphtest.Path(4), updating)
		apply(c, cut(2, 3))
		if c.g.Apply([]graph.Change{change}, 1); c.Verify() == nil {
			t.Errorf("%+v went unnoticed", change)
		}
	}
}
