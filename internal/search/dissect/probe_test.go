package dissect

import (
	"testing"

	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

func TestOnlyTangledGraphsExplode(t *testing.T) {
	withHub := grid(100, 100)
	for v := range withHub {
		withHub.add(0, v)
	}
	for _, c := range []struct {
		name string
		g    arcs
		want bool
	}{
		{"random", make(arcs, 10000).withRandom(80000, 1), true},
		{"tree", tree(10000, 6), false},
		{"grid", grid(100, 100), false},
		{"grid with a hub", withHub, false},
	} {
		degrees, heads := c.g.flat()
		if got := explodes(interrupt.NewWatch(t.Context()), degrees, heads, 10*float64(len(c.g))); got != c.want {
			t.Errorf("%s: got %v", c.name, got)
		}
	}
}
