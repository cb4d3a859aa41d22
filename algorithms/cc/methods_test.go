package cc

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
	"github.com/tidegraph/tidegraph/shared"
)

// checkTree checks the root and size of the tree of a member.
func checkTree(t *testing.T, c *Components, member graph.Vertex, size int) {
	if root := c.Label(member); c.forest.parent[root] != root || c.forest.trees[root] != (tree{size: uint32(size)}) {
		t.Fatalf("the root %d of %d vertices has the parent %d and %+v", root, size, c.forest.parent[root], c.forest.trees[root])
	}
}

// checkParents checks that the parents of a forest are edges, close no cycle, and end only at labels.
func checkParents(t *testing.T, c *Components) {
	if c.forest == nil {
		return
	}
	var sets shared.UnionFind
	sets.Reset(c.g.Bound())
	for v := range graph.Vertex(c.g.Bound()) {
		parent := c.forest.parent[v]
		if _, edge := c.g.Weight(v, parent); c.forest.root[v] != v && (!edge || !sets.Union(uint32(v), uint32(parent))) {
			t.Fatalf("vertex %d has the parent %d", v, parent)
		}
	}
}

// checkState is check without gonum, for larger graphs.
func checkState(t *testing.T, c *Components) {
	t.Helper()
	if err := c.Verify(); err != nil {
		t.Fatal(err)
	}
	checkParents(t, c)
	sizes := make([]int, c.g.Bound())
	for v := range graph.Vertex(len(sizes)) {
		if c.g.Has(v) {
			if sizes[c.Label(v)]++; c.forest == nil {
				checkLinks(t, c, v)
			}
		}
	}
	for root := range graph.Vertex(len(sizes)) {
		switch size := sizes[root]; {
		case size == 0:
		case c.forest != nil:
			checkTree(t, c, root, size)
		case int(c.components[c.record(root).tag()].size) != size:
			t.Fatalf("the component of %d has %d members", root, size)
		}
	}
}

// twins are two updaters that differ only in their threads.
type twins [2]*Components

func newTwins(g *graph.Graph, options Options) (pair twins) {
	for i, threads := range []int{1, 4} {
		options.Threads = threads
		pair[i] = New(g, options)
	}
	return pair
}

func (pair twins) apply(t *testing.T, delta graph.Delta) Stats {
	t.Helper()
	a, b := pair[0], pair[1]
	stats := a.Apply(delta)
	if other := b.Apply(delta); stats != other || a.Spent() != b.Spent() || !slices.Equal(a.records, b.records) ||
		a.forest != nil && !slices.Equal(a.forest.parent, b.forest.parent) {
		t.Fatalf("the threads changed the state: %+v for %d, and %+v for %d", stats, a.Spent(), other, b.Spent())
	}
	checkState(t, b)
	return stats
}

func TestParallelChurn(t *testing.T) {
	for seed, s := range []graphtest.Generator{generate.RMAT{Scale: 12, Degree: 2}, generate.Grid{Rows: 60, Cols: 60}} {
		g, random := graphtest.Generated(t, s), rand.New(rand.NewPCG(uint64(seed), 2))
		all := []twins{
			newTwins(g, Options{Method: Levels, Threshold: 1 + 3*seed}),
			newTwins(g, Options{Method: RootedTree}),
			newTwins(g, Options{}),
		}
		churn := graphtest.Churn{Random: random, Bound: g.Bound() + 500, Edges: g.NumEdges() * 2 / 3}
		for delta := range churn.Deltas(g, []int{1500, 5000, 30, 2000}) {
			for _, pair := range all {
				if stats, forced := pair.apply(t, delta), pair[0].choice.forced; forced != Chosen && stats.Method != forced {
					t.Fatalf("%v gave %+v", forced, stats)
				}
			}
		}
		if levels := all[0][1]; levels.round == 0 || !slices.ContainsFunc(levels.scouts, func(s *scout) bool { return s != nil && s.words != nil }) {
			t.Error("no parallel round of joins or of repairs has run")
		}
	}
}

// The closures leave long detours that cross, and pieces that the next batch joins again.
func TestParallelClosures(t *testing.T) {
	g := roads(t, 25, 5)
	all := []twins{newTwins(g, Options{Method: Levels}), newTwins(g, Options{Method: RootedTree})}
	for _, batch := range closures(g, 500, 4) {
		delta := g.Apply(batch, 1)
		for _, pair := range all {
			pair.apply(t, delta)
		}
	}
}

// Without its hub, each vertex of the clique is a piece with more edges than its quota.
func TestPiecesWithManyEdges(t *testing.T) {
	const size = 4 * firstQuota
	var edges []graph.Edge
	for v := range graph.Vertex(2 * size) {
		edges = append(edges, graph.Edge{From: v, To: 2 * size})
		for u := v / size * size; u < v; u++ {
			edges = append(edges, graph.Edge{From: u, To: v})
		}
	}
	g, _ := graph.New(2*size+1, false, append(edges, graph.Edge{From: size - 1, To: 2*size - 1}))
	c := New(g, Options{Method: RootedTree})
	for v := range graph.Vertex(2 * size) {
		c.forest.parent[v] = 2 * size
	}
	apply(c, remove(2*size))
	check(t, c)
}

func TestLargeBatchesCostWhatTheyTouch(t *testing.T) {
	g := graphtest.Generated(t, generate.RMAT{Scale: 13, Degree: 8})
	levels, tree := New(g, Options{Method: Levels}), New(g, Options{Method: RootedTree})
	batches, _ := generate.Updates{Batches: 2, Size: 1200, Insertions: 0.75, Seed: 1}.Generate(g)
	for batch := range batches {
		delta := g.Apply(batch, 1)
		for _, c := range []*Components{levels, tree} {
			if stats := c.Apply(delta); c.Spent() > c.buildWork()/2 {
				t.Errorf("%+v cost %d, and a build costs %d", stats, c.Spent(), c.buildWork())
			}
		}
	}
}

// A long path arrives in one batch, falls into pieces, and is mended.
func TestChainsTakeLinearWork(t *testing.T) {
	const n = 8000
	var whole, cuts, mends []graph.Change
	for v := range graph.Vertex(n) {
		if whole = append(whole, set(v, v+1)); v%5 == 0 {
			cuts, mends = append(cuts, cut(v, v+1)), append(mends, set(v, v+1))
		}
	}
	for _, method := range []Method{Levels, RootedTree} {
		c := New(graphtest.Path(2), Options{Method: method})
		for _, batch := range [][]graph.Change{whole, cuts, mends} {
			if apply(c, batch...); c.Spent() > 300*n {
				t.Errorf("%v cost %d for each vertex", method, c.Spent()/n)
			}
			checkState(t, c)
		}
	}
}

func TestSwitches(t *testing.T) {
	g := graphtest.Generated(t, generate.Grid{Rows: 25, Cols: 25})
	pair := newTwins(g, updating)
	churn := graphtest.Churn{Random: rand.New(rand.NewPCG(1, 2)), Bound: g.Bound() + 50, Edges: g.NumEdges() / 2}
	for i := range 12 {
		next := []Method{RootedTree, Levels, Levels}[i%3]
		pair[0].choice.forced, pair[1].choice.forced = next, next
		if pair.apply(t, g.Apply(churn.Batch(g, 200), 1)); (pair[0].forest != nil) != (next == RootedTree) {
			t.Fatalf("no switch to %v", next)
		}
	}
}

func TestChoice(t *testing.T) {
	const n = 20_000
	c, random := New(graphtest.Path(n), updating), rand.New(rand.NewPCG(1, 2))
	var ran []Method
	for range 4 {
		batch := make([]graph.Change, leastTreeBatch+1000)
		for i := range batch {
			batch[i] = set(graph.Vertex(random.IntN(n)), graph.Vertex(random.IntN(n)))
		}
		ran = append(ran, apply(c, batch...).Method, apply(c, batch[0]).Method)
	}
	if !slices.IsSorted(ran) || ran[0] != Levels || ran[len(ran)-1] != RootedTree {
		t.Errorf("large and small batches in turn ran %v, want one switch", ran)
	}
	for v := graph.Vertex(0); c.forest != nil; v++ {
		if apply(c, set(v, n+v)); v == 100 {
			t.Fatal("small batches do not bring Levels back")
		}
	}
	checkState(t, c)
}

// Small blocks make many regions, most of which are entered far from where they were searched.
func TestBuildInBlocks(t *testing.T) {
	for shift := 2; shift < 9; shift += 2 {
		t.Run(fmt.Sprint(shift), func(t *testing.T) {
			g := graphtest.Generated(t, generate.Grid{Rows: 30, Cols: 33})
			churn := graphtest.Churn{Random: rand.New(rand.NewPCG(uint64(shift), 2)), Bound: g.Bound() + 20, Edges: g.NumEdges() / 2}
			pair := newTwins(g, updating)
			for range 3 {
				for _, c := range pair {
					c.reset()
					c.buildInBlocks(shift)
					checkState(t, c)
				}
				pair.apply(t, g.Apply(churn.Batch(g, 200), 1))
			}
		})
	}
	g := graphtest.Generated(t, generate.Grid{Rows: 200, Cols: 170})
	if !keepsToBlocks(g, blockShift(g.Bound())) {
		t.Error("a grid is not built in blocks")
	}
	newTwins(g, Options{}).apply(t, graph.Delta{})
}
