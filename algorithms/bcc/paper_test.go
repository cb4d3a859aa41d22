package bcc

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
)

// BenchmarkPaper times only the walks along fundamental cycles that the paper's fully dynamic form
// cannot do without, on one thread, beside the whole of what this package does instead.
func BenchmarkPaper(b *testing.B) {
	b.Run("RMAT", func(b *testing.B) { beside(b, generate.RMAT{Scale: 20}.Generate) })
	b.Run("grid", func(b *testing.B) { beside(b, generate.Grid{Rows: 1000, Cols: 1000}.Generate) })
}

// walker counts, for each forest edge, the cycles through it.
type walker struct {
	*Blocks
	depth, cycles []int32
}

// walk follows the fundamental cycle of e, and reports whether it passes a marked forest edge.
func (w *walker) walk(e graph.Edge, by int32, marked []bool) (passes bool) {
	for u, v := e.From, e.To; u != v; u = w.parent[u] {
		if w.depth[u] < w.depth[v] {
			u, v = v, u
		}
		w.cycles[u] += by
		passes = passes || marked != nil && marked[u]
	}
	return passes
}

func beside(b *testing.B, generator func() (int, []graph.Edge, error)) {
	n, edges, err := generator()
	if err != nil {
		b.Fatal(err)
	}
	g, _ := graph.New(n, false, edges)
	report := func(unit string, work func()) {
		began := time.Now()
		work()
		b.ReportMetric(time.Since(began).Seconds()*1000, unit)
	}
	w := walker{depth: make([]int32, n), cycles: make([]int32, n)}
	report("build-ms", func() { w.Blocks = New(g, Options{Threads: 1}) })
	for v := range w.depth {
		for p := w.parent[v]; p != none; p = w.parent[p] {
			w.depth[v]++
		}
	}
	var batch []graph.Change
	marked := make([]bool, n)
	for r := rand.New(rand.NewPCG(1, 1)); len(batch) < 100; {
		if v := graph.Vertex(r.IntN(n)); w.parent[v] != none && !marked[v] {
			marked[v], batch = true, append(batch, graph.Change{Op: graph.DeleteEdge, From: v, To: w.parent[v]})
		}
	}
	var support []graph.Edge
	report("paper-build-ms", func() {
		for e := range g.Edges() {
			if !w.InForest(e.From, e.To) && w.walk(e, 1, marked) {
				support = append(support, e)
			}
		}
	})
	// Each cycle through a deleted forest edge is taken out, and put in again.
	report("paper-tree-deletions-ms", func() {
		for _, by := range []int32{-1, 1} {
			for _, e := range support {
				w.walk(e, by, nil)
			}
		}
	})
	delta := g.Apply(batch, 1)
	report("tree-deletions-ms", func() { w.Apply(delta) })
}
