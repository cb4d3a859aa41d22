package shared_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/tidegraph/tidegraph/shared"
)

func TestForCoversEachItemOnce(t *testing.T) {
	for _, c := range []struct{ threads, n, grain int }{{4, 0, 8}, {4, 8, 8}, {0, 20, 8}, {1, 20, 8}, {4, 9, 8}, {3, 10000, 7}} {
		visits := make([]int, c.n)
		shared.For(c.threads, c.n, c.grain, func(thread, lo, hi int) {
			if thread >= max(1, c.threads) || (c.n <= c.grain && thread != 0) || hi-lo > c.grain {
				t.Errorf("%v: thread %d got %d to %d", c, thread, lo, hi)
			}
			for i := lo; i < hi; i++ {
				visits[i]++
			}
		})
		if !slices.Equal(visits, slices.Repeat([]int{1}, c.n)) {
			t.Errorf("%v: an item was not visited once", c)
		}
	}
}

func TestStrategiesParseFromTheirNames(t *testing.T) {
	for name, want := range map[string]shared.Strategy{"auto": shared.Auto, "update": shared.Update, "recompute": shared.Recompute} {
		if got, err := shared.ParseStrategy(name); err != nil || got != want || got.String() != name {
			t.Errorf("ParseStrategy(%q) = %v, %v", name, got, err)
		}
	}
	if _, err := shared.ParseStrategy("fast"); err == nil {
		t.Error("an unknown strategy was accepted")
	}
}

func TestSumAgreesWithBigFloats(t *testing.T) {
	for seed := range uint64(1000) {
		random := rand.New(rand.NewPCG(seed, 0))
		least, spread := max(-1074, random.IntN(2200)-1200), 1+random.IntN(1<<(seed%12))
		var halves [2]shared.Sum
		exact := new(big.Float).SetPrec(2200)
		for i := range 30 {
			// Short mantissas make ties and cancellation common.
			mantissa := random.Int64N(2<<(seed%53)) - 1<<(seed%53)
			x := math.Ldexp(float64(mantissa), min(least+random.IntN(spread), 971))
			halves[i%2].Add(x)
			total := halves[0]
			total.Merge(&halves[1])
			if want, _ := exact.Add(exact, big.NewFloat(x)).Float64(); total.Value() != want {
				t.Fatalf("seed %d, term %d: got %g, want %g", seed, i, total.Value(), want)
			}
		}
	}
}

func TestSumOfAwkwardTerms(t *testing.T) {
	for _, c := range []struct {
		terms []float64
		want  float64
	}{
		{nil, 0},
		{[]float64{1e250, 1e-250, -1e250}, 1e-250},
		{[]float64{1 << 53, 1}, 1 << 53},
		{[]float64{1 << 53, 1, 1e-300}, 1<<53 + 2},
		{[]float64{math.MaxFloat64, math.MaxFloat64, -math.MaxFloat64}, math.MaxFloat64},
		{[]float64{math.MaxFloat64, math.MaxFloat64}, math.Inf(1)},
		{[]float64{1, math.Inf(-1)}, math.Inf(-1)},
	} {
		var sum shared.Sum
		for _, x := range c.terms {
			sum.Add(x)
		}
		if got := sum.Value(); got != c.want {
			t.Errorf("the sum of %v is %g, want %g", c.terms, got, c.want)
		}
	}
}

func TestUnionFindAgreesWithGonum(t *testing.T) {
	var sets shared.UnionFind
	for seed, n := range []int{2, 5000, 300, 10000} {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		oracle, pairs := simple.NewUndirectedGraph(), make([][2]uint32, n*3/4)
		for x := range n {
			oracle.AddNode(simple.Node(x))
		}
		for i := range pairs {
			a, b := random.IntN(n), random.IntN(n)
			if pairs[i] = [2]uint32{uint32(a), uint32(b)}; a != b {
				oracle.SetEdge(simple.Edge{F: simple.Node(a), T: simple.Node(b)})
			}
		}
		sets.Reset(n)
		var joins atomic.Int64
		shared.For(4, 4, 1, func(_, _, _ int) {
			for _, p := range pairs {
				if sets.Union(p[0], p[1]) {
					joins.Add(1)
				}
			}
		})
		components := topo.ConnectedComponents(oracle)
		if want := n - len(components); int(joins.Load()) != want {
			t.Fatalf("%d unions joined sets, want %d", joins.Load(), want)
		}
		for _, members := range components {
			least := uint32(n)
			for _, m := range members {
				least = min(least, uint32(m.ID()))
			}
			for _, m := range members {
				if got := sets.Find(uint32(m.ID())); got != least {
					t.Fatalf("Find(%d) = %d, want %d", m.ID(), got, least)
				}
			}
		}
	}
}

func TestFrontierListsEachMarkOnce(t *testing.T) {
	const threads = 4
	random, frontier := rand.New(rand.NewPCG(1, 0)), shared.NewFrontier(threads)
	var previous, kept []uint32
	for round := range 40 {
		n, marks := 1+50*round, make([]uint32, random.IntN(3000))
		frontier.Grow(n)
		for i := range marks {
			marks[i] = uint32(random.IntN(n))
		}
		var firsts atomic.Int64
		shared.For(threads, len(marks), 16, func(thread, lo, hi int) {
			for _, v := range marks[lo:hi] {
				if frontier.Mark(thread, v) {
					firsts.Add(1)
				}
			}
		})
		if !slices.Equal(previous, kept) {
			t.Fatalf("round %d: marking changed the round being read", round)
		}
		frontier.Grow(n + 40)
		previous = frontier.Advance()
		kept = slices.Clone(previous)
		slices.Sort(marks)
		if want := slices.Compact(marks); !slices.Equal(slices.Sorted(slices.Values(previous)), want) || int(firsts.Load()) != len(want) {
			t.Fatalf("round %d: %d vertices and %d first marks, want %d", round, len(previous), firsts.Load(), len(want))
		}
	}
}
