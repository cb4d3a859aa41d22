package dissect

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// arcs lists the heads of each id.
type arcs [][]uint32

func (g arcs) add(tail, head int) { g[tail] = append(g[tail], uint32(head)) }

func (g arcs) flat() (degrees, heads []uint32) {
	for _, out := range g {
		degrees = append(degrees, uint32(len(out)))
	}
	return degrees, slices.Concat(g...)
}

// grid has one arc for each edge.
func grid(sides ...int) arcs {
	n := 1
	for _, side := range sides {
		n *= side
	}
	g, step := make(arcs, n), 1
	for _, side := range sides {
		for v := range n {
			if v/step%side+1 < side {
				g.add(v, v+step)
			}
		}
		step *= side
	}
	return g
}

// withRandom adds arcs between random ids, loops and repeats among them.
func (g arcs) withRandom(count int, seed uint64) arcs {
	rng := rand.New(rand.NewPCG(seed, 1))
	for range count {
		g.add(rng.IntN(len(g)), rng.IntN(len(g)))
	}
	return g
}

// eliminate returns the upward arcs for each id and the height of the elimination
// tree. It fails the test unless order is a permutation.
func (g arcs) eliminate(t testing.TB, order []uint32) (work float64, height int) {
	t.Helper()
	rank := slices.Repeat([]int{none}, len(g))
	for i, v := range order {
		rank[v] = i
	}
	if len(order) != len(g) || slices.Contains(rank, none) {
		t.Fatalf("the order of %d ids is not a permutation: %v", len(g), order)
	}
	up, below := make([][]int, len(g)), make([]int, len(g))
	for tail, out := range g {
		for _, head := range out {
			if low, high := min(rank[tail], rank[head]), max(rank[tail], rank[head]); low != high {
				up[low] = append(up[low], high)
			}
		}
	}
	for v := range up {
		slices.Sort(up[v])
		out := slices.Compact(up[v])
		work, height, up[v] = work+float64(len(out)), max(height, below[v]+1), nil
		if len(out) > 0 {
			up[out[0]] = append(up[out[0]], out[1:]...)
			below[out[0]] = max(below[out[0]], below[v]+1)
		}
	}
	return work / float64(max(1, len(g))), height
}

func (g arcs) order(t testing.TB, options Options) []uint32 {
	t.Helper()
	degrees, heads := g.flat()
	order, err := Order(t.Context(), degrees, heads, options)
	if err != nil {
		t.Fatal(err)
	}
	return order
}

// tree has arcs both ways.
func tree(n, children int) arcs {
	g := make(arcs, n)
	for v := 1; v < n; v++ {
		g.add(v, (v-1)/children)
		g.add((v-1)/children, v)
	}
	return g
}

func clique(n int) arcs {
	g := make(arcs, n)
	for i := range n * n {
		g.add(i/n, i%n)
	}
	return g
}

// times returns disjoint copies of g.
func (g arcs) times(copies int) arcs {
	all := make(arcs, copies*len(g))
	for v := range all {
		for _, head := range g[v%len(g)] {
			all.add(v, v-v%len(g)+int(head))
		}
	}
	return all
}
