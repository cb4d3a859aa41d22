package sssp_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/tidegraph/tidegraph/algorithms/sssp"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// BenchmarkSettings times half-and-half batches of 1,000, with g.Apply, on R-MAT scale 16.
func BenchmarkSettings(b *testing.B) {
	for _, s := range [][2]int{{0, 0}, {8, 0}, {0, 100}} {
		b.Run(fmt.Sprintf("asynchrony=%d/subbatch=%d", s[0], s[1]), func(b *testing.B) {
			r := rand.New(rand.NewPCG(1, 1))
			edges := make([]graph.Edge, 1<<20)
			for i := range edges {
				e := &edges[i]
				e.Weight = float64(1 + r.IntN(255))
				for range 16 {
					e.From, e.To = e.From*2, e.To*2
					p := r.IntN(100)
					e.From += graph.Vertex(p / 76)
					e.To += graph.Vertex(p/57 - p/76 + p/95)
				}
			}
			g, _ := graph.New(1<<16, false, edges[:len(edges)-500])
			tree := sssp.New(g, 0, sssp.Options{Strategy: shared.Update, Asynchrony: s[0], SubBatch: s[1]})
			for at := 0; b.Loop(); {
				var batch []graph.Change
				for range 500 {
					in, out := edges[(at+len(edges)-500)%len(edges)], edges[at%len(edges)]
					batch = append(batch, set(int(in.From), int(in.To), in.Weight), graph.Change{Op: graph.DeleteEdge, From: out.From, To: out.To})
					at++
				}
				tree.Apply(g.Apply(batch, 2))
			}
		})
	}
}
