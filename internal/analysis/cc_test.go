package analysis

import (
	"math/rand/v2"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/shared"
)

func TestComponentChangesUnderEachMethod(t *testing.T) {
	const vertices, edges = 300, 200
	for _, method := range componentsAnalysis.Methods {
		random := rand.New(rand.NewPCG(1, 2))
		g, _ := graph.New(0, false, nil)
		u, err := componentsAnalysis.Build(g, updater.Spec{Strategy: shared.Update, Method: method, Watched: true}, graph.NoVertex, 2)
		if err != nil {
			t.Fatal(err)
		}
		var before oracle
		for version := range 40 {
			batch := randomBatch(random, g, vertices, edges, []int{2 * vertices, 1, 3, 20}[version%4])
			if ran, err := u.Apply(g.Apply(batch, 1)); ran != method || err != nil {
				t.Fatalf("%s was forced, and %s ran: %v", method, ran, err)
			}
			after := oracle{component: flood(g, func(_, _ graph.Vertex) bool { return false })}
			joined, split := joinsAndSplits(before, after)
			for i, want := range []rows{joined, split} {
				checkList(t, version, componentsAnalysis.Changes[i], u.(updater.Watcher).Changes()[i], want)
			}
			for v, want := range after.component {
				if name := u.Facts(v)[0]; name != float64(want) {
					t.Fatalf("%s has vertex %d in component %v, want %d", method, v, name, want)
				}
			}
			before = after
		}
	}
}
