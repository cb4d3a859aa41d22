package partition_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/partition"
)

// build makes a graph of m edges, the ith of which joins ends(i).
func build(n, m int, directed bool, ends func(i int) (int, int)) *graph.Graph {
	edges := make([]graph.Edge, m)
	for i := range edges {
		u, v := ends(i)
		edges[i] = graph.Edge{From: graph.Vertex(u), To: graph.Vertex(v), Weight: 1}
	}
	g, _ := graph.New(n, directed, edges)
	return g
}

func path(n int) *graph.Graph {
	return build(n, n-1, false, func(i int) (int, int) { return i, i + 1 })
}

func star(n int) *graph.Graph {
	return build(n, n-1, false, func(i int) (int, int) { return 0, i + 1 })
}

func grid(side int) *graph.Graph {
	each := side * (side - 1)
	return build(side*side, 2*each, false, func(i int) (int, int) {
		if i < each {
			return i, i + side
		}
		v := (i-each)/(side-1)*side + (i-each)%(side-1)
		return v, v + 1
	})
}

// withHubs favours low ids as heads.
func withHubs(rng *rand.Rand, n, m int, directed bool) *graph.Graph {
	return build(n, m, directed, func(int) (int, int) { return rng.IntN(n), rng.IntN(1 + rng.IntN(1+rng.IntN(n))) })
}

func loads(parts []partition.Part, k int, weights []int32) []int {
	sums := make([]int, k)
	for v, p := range parts {
		if weights == nil {
			sums[p]++
		} else {
			sums[p] += int(weights[v])
		}
	}
	return sums
}

func checkBalance(t *testing.T, g *graph.Graph, k int, opts partition.Options) {
	t.Helper()
	sums := loads(partition.Split(g, k, opts), k, opts.Weights)
	total, used := 0, 0
	for _, sum := range sums {
		total += sum
		used += min(sum, 1)
	}
	mean := float64(total) / float64(k)
	limit := int(max(mean*(1+max(opts.Imbalance, 0.03)), math.Ceil(mean)))
	if opts.Weights != nil {
		limit += int(slices.Max(opts.Weights)) - 1
	}
	if slices.Max(sums) > limit || used != min(k, g.NumVertices()) {
		t.Errorf("%d vertices, k=%d, seed %d: parts weigh %v, limit %d", g.NumVertices(), k, opts.Seed, sums, limit)
	}
}

func TestAwkwardGraphsAreBalanced(t *testing.T) {
	for name, g := range map[string]*graph.Graph{
		"empty":    build(0, 0, false, nil),
		"single":   build(1, 0, false, nil),
		"edgeless": build(500, 0, false, nil),
		"pairs":    build(602, 301, true, func(i int) (int, int) { return 2 * i, 2*i + 1 }),
		"clique":   build(40, 1600, false, func(i int) (int, int) { return i / 40, i % 40 }),
		"star":     star(1000),
		"path":     path(1000),
	} {
		t.Run(name, func(t *testing.T) {
			for _, k := range []int{1, 2, 3, 7, 39, 499} {
				checkBalance(t, g, k, partition.Options{})
			}
		})
	}
}

func TestRandomGraphsAreBalanced(t *testing.T) {
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 1))
		n := 1 + rng.IntN(300)
		opts := partition.Options{Seed: seed, Imbalance: 0.2 * float64(seed%2)}
		if seed%3 > 0 {
			lightest, spread := 1+rng.Int32N(10), int32(1)<<rng.IntN(31)
			for range n {
				opts.Weights = append(opts.Weights, lightest+rng.Int32N(1+rng.Int32N(spread)))
			}
		}
		checkBalance(t, withHubs(rng, n, rng.IntN(4*n), seed%5 == 0), 1+rng.IntN(1+rng.IntN(40)), opts)
	}
}

func TestHeavyVertexLeavesTheRestEven(t *testing.T) {
	weights := slices.Repeat([]int32{1}, 301)
	weights[0] = math.MaxInt32
	parts := partition.Split(star(301), 4, partition.Options{Weights: weights})
	for p, size := range loads(parts, 4, nil) {
		if size > 103 || partition.Part(p) == parts[0] && size > 4 {
			t.Errorf("part %d has %d vertices; the heavy one is in part %d", p, size, parts[0])
		}
	}
}

func TestCutIsNearAKnownGoodOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	const groups, bridges = 8, 40
	planted := build(groups*200, 12000, false, func(i int) (int, int) {
		u := rng.IntN(groups * 200)
		if i < bridges {
			return u, rng.IntN(groups * 200)
		}
		return u, rng.IntN(1+rng.IntN(1+rng.IntN(200)))*groups + u%groups
	})
	for _, c := range []struct {
		name    string
		g       *graph.Graph
		k, most int
	}{
		{"path", path(5000), 5, 2 * 4}, // balancing can leave a part in two pieces
		{"grid halves", grid(64), 2, 64 * 5 / 4},
		{"grid squares", grid(64), 16, 6 * 64 * 5 / 4},
		{"planted groups", planted, groups, bridges},
	} {
		for seed := range uint64(3) {
			parts := partition.Split(c.g, c.k, partition.Options{Seed: seed})
			if cut := partition.Measure(c.g, parts, c.k).Cut; cut > c.most {
				t.Errorf("%s, seed %d: cut %d, want at most %d", c.name, seed, cut, c.most)
			}
		}
	}
}

func TestOnlyTheSeedChangesTheResult(t *testing.T) {
	g := withHubs(rand.New(rand.NewPCG(2, 2)), 2000, 6000, false)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := partition.Split(g, 5, partition.Options{Seed: 7})
	runtime.GOMAXPROCS(4)
	if !slices.Equal(partition.Split(g, 5, partition.Options{Seed: 7}), want) {
		t.Error("the number of threads changed the partition")
	}
	if slices.Equal(partition.Split(g, 5, partition.Options{Seed: 8}), want) {
		t.Error("the seed made no difference")
	}
}

var errEnded = errors.New("the test has ended the context")

// countdown is a context that ends with errEnded after some looks.
type countdown struct {
	context.Context
	cancel context.CancelCauseFunc
	left   atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		c.cancel(errEnded)
	}
	return c.Context.Err()
}

func TestSplitContextStopsOrAgreesWithSplit(t *testing.T) {
	g := withHubs(rand.New(rand.NewPCG(3, 3)), 1000, 3000, false)
	for looks := int64(0); ; looks += 1 + looks {
		ctx := new(countdown)
		ctx.Context, ctx.cancel = context.WithCancelCause(t.Context())
		ctx.left.Store(looks)
		parts, err := partition.SplitContext(ctx, g, 3, partition.Options{})
		if err == nil {
			if looks < 4 || ctx.left.Load() < 0 || !slices.Equal(parts, partition.Split(g, 3, partition.Options{})) {
				t.Errorf("with %d looks, the end was missed or the parts differ", looks)
			}
			return
		}
		if !errors.Is(err, errEnded) || parts != nil {
			t.Fatalf("after %d looks: got %d parts and %v", looks, len(parts), err)
		}
	}
}

func TestMeasureAgreesWithCountingEdges(t *testing.T) {
	const n, k = 60, 4
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 3))
		g, parts := withHubs(rng, n, 150, seed%2 == 0), make([]partition.Part, n)
		for v := range parts {
			parts[v] = partition.Part(rng.IntN(k))
		}
		want := partition.Quality{Imbalance: float64(slices.Max(loads(parts, k, nil))-n/k) / (n / k)}
		ghosts := map[[2]int]bool{}
		for e := range g.Edges() {
			if parts[e.From] != parts[e.To] {
				want.Cut++
				ghosts[[2]int{int(parts[e.From]), int(e.To)}] = true
				if !g.Directed() {
					ghosts[[2]int{int(parts[e.To]), int(e.From)}] = true
				}
			}
		}
		want.Ghosts = len(ghosts)
		if got := partition.Measure(g, parts, k); got != want {
			t.Errorf("seed %d: got %+v, want %+v", seed, got, want)
		}
	}
}

func TestImbalanceAtTheLimitIsExact(t *testing.T) {
	parts := append(make([]partition.Part, 103), slices.Repeat([]partition.Part{1}, 97)...)
	if got := partition.Measure(path(200), parts, 2).Imbalance; got != 0.03 {
		t.Errorf("got %v, want 0.03", got)
	}
}

func ExampleSplit() {
	g := path(10)
	parts := partition.Split(g, 2, partition.Options{})
	fmt.Printf("%+v\n", partition.Measure(g, parts, 2))
	// Output: {Cut:1 Ghosts:2 Imbalance:0}
}
