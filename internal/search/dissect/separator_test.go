package dissect

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/internal/base/interrupt"
	"github.com/tidegraph/tidegraph/internal/base/multilevel"
)

// reach marks what can be reached from roots without entering a separator.
func reach(g *network, roots, separator []int32) map[int32]bool {
	reached := map[int32]bool{}
	for todo := slices.Clone(roots); len(todo) > 0; todo = todo[1:] {
		if v := todo[0]; !reached[v] && !slices.Contains(separator, v) {
			reached[v] = true
			todo = append(todo, g.out(v)...)
		}
	}
	return reached
}

// matching returns the size of a maximum matching of the cut edges, which is that of their minimum vertex cover.
func matching(g *network, sides []multilevel.Part) (size int) {
	mate := map[int32]int32{}
	var extend func(v int32, seen map[int32]bool) bool
	extend = func(v int32, seen map[int32]bool) bool {
		for _, u := range g.out(v) {
			if sides[u] == 1 && !seen[u] {
				seen[u] = true
				if w, taken := mate[u]; !taken || extend(w, seen) {
					mate[u] = v
					return true
				}
			}
		}
		return false
	}
	for v := range g.size() {
		if sides[v] == 0 && extend(v, map[int32]bool{}) {
			size++
		}
	}
	return size
}

func TestSeparatorsSeparateAndBeatTheVertexCover(t *testing.T) {
	watch := interrupt.NewWatch(t.Context())
	s, l := separator{watch: watch}, layers{watch: watch}
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 3))
		degrees, heads := grid(2+rng.IntN(8), 4+rng.IntN(20)).withRandom(rng.IntN(40), seed).flat()
		g := undirected(watch, degrees, heads)
		sides := make([]multilevel.Part, g.size())
		for v := g.size() / 2; v < g.size(); v++ {
			sides[v] = 1
		}
		d := s.find(g, sides)
		var rims [2][]int32
		for side, rim := range s.rim {
			for _, m := range rim {
				rims[side] = append(rims[side], s.member[m])
			}
		}
		reached := reach(g, rims[0], d.separator)
		if slices.ContainsFunc(rims[1], func(v int32) bool { return reached[v] }) {
			t.Errorf("seed %d: %v does not separate the rims", seed, d.separator)
		}
		if cover := matching(g, sides); len(d.separator) == 0 || len(d.separator) > cover {
			t.Errorf("seed %d: the separator has %d vertices, and a cover of the cut %d", seed, len(d.separator), cover)
		}
		d = l.best(g, 0)
		if near := len(reach(g, []int32{0}, d.separator)); near != d.sides[0] {
			t.Errorf("seed %d: a layer cuts off %d vertices, not %d", seed, near, d.sides[0])
		}
	}
}
