//go:build !race

// A graph must be large to be bulky, which takes too long under the race detector.

package multilevel

import (
	"math/rand/v2"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

func TestBulkyGraphsAreCutWell(t *testing.T) {
	const n, m = 1 << 16, 800_000
	for _, c := range []struct {
		name   string
		groups int // a vertex is in the group of its id modulo groups, and low ids are hubs
		known  func(v graph.Vertex) bool
	}{
		{"communities", 64, func(v graph.Vertex) bool { return v%2 == 0 }},
		{"core and fringe", 1, func(v graph.Vertex) bool { return v < n/2 }},
	} {
		rng := rand.New(rand.NewPCG(1, 5))
		end := func(group int) graph.Vertex {
			x := rng.Float64()
			return graph.Vertex(int(x*x*x*float64(n/c.groups))*c.groups + group)
		}
		edges := make([]graph.Edge, m)
		for i := range edges {
			from := rng.IntN(c.groups)
			to := from
			if i%10 == 0 {
				to = rng.IntN(c.groups)
			}
			edges[i] = graph.Edge{From: end(from), To: end(to), Weight: 1}
		}
		g, _ := graph.New(n, false, edges)
		if l, _ := finestLevel(interrupt.NewWatch(t.Context()), g, nil); !l.skewed() || len(l.arcs) <= bulkyArcs {
			t.Fatalf("%s: the graph is not bulky", c.name)
		}
		parts, err := Split(t.Context(), g, 2, nil, 0.03, 1)
		if err != nil {
			t.Fatal(err)
		}
		var cut, known int
		for e := range g.Edges() {
			if parts[e.From] != parts[e.To] {
				cut++
			}
			if c.known(e.From) != c.known(e.To) {
				known++
			}
		}
		var sizes [2]int
		for _, p := range parts {
			sizes[p]++
		}
		if cut > known*11/10 || max(sizes[0], sizes[1]) > n/2*103/100 {
			t.Errorf("%s: parts of %v with a cut of %d, where %d is known", c.name, sizes, cut, known)
		}
	}
}
