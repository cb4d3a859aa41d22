package tidegraph_test

import (
	"context"
	"math/rand/v2"
	"strconv"
	"sync"
	"testing"

	"github.com/tidegraph/tidegraph"
	"github.com/tidegraph/tidegraph/graph/format"
)

// The graph is a path that crawls on through ever new names, so its ids are reclaimed many times.
// Vertex i of a path of n has a farness of i(i+1)/2 + (n-1-i)(n-i)/2.
func TestResultsOutlastTheReclaimingOfIds(t *testing.T) {
	const n = 150
	g := open(t, line(n), tidegraph.Options{Input: format.Options{Direction: format.Undirected}, Analyses: []string{"closeness", "cc", "mst", "bcc"}})
	rng := rand.New(rand.NewPCG(1, 7))
	for first := 0; first < 8000; {
		var batch []tidegraph.Change
		for range 1 + rng.IntN(60) {
			batch = append(batch, tidegraph.Insert(strconv.Itoa(first+n-1), strconv.Itoa(first+n), 1), tidegraph.RemoveVertex(strconv.Itoa(first)))
			first++
		}
		if _, err := g.Apply(t.Context(), batch...); err != nil {
			t.Fatal(err)
		}
		if rng.IntN(3) > 0 {
			continue
		}
		scores, err := g.Closeness(t.Context())
		if err != nil || len(scores.All) != n {
			t.Fatalf("from %d on there are %d vertices: %v", first, len(scores.All), err)
		}
		for i, s := range scores.All {
			if want := float64(i*(i+1)/2 + (n-1-i)*(n-i)/2); s.Vertex != strconv.Itoa(first+i) || s.Farness != want {
				t.Fatalf("row %d is %+v, want vertex %d with a farness of %v", i, s, first+i, want)
			}
		}
		bridges, err := g.Table(t.Context(), "bridges")
		if err != nil || len(bridges.Vertices["source"]) != n-1 || bridges.Vertices["source"][0] != strconv.Itoa(first) {
			t.Fatalf("from %d on the bridges are %v: %v", first, bridges, err)
		}
	}
}

func TestASteadyStreamDoesNotStarveCloseness(t *testing.T) {
	const n = 4000
	g := open(t, line(n), tidegraph.Options{Analyses: []string{"closeness"}})
	streaming, stop := context.WithCancel(t.Context())
	var writer sync.WaitGroup
	defer writer.Wait()
	defer stop()
	writer.Go(func() {
		for rng := rand.New(rand.NewPCG(1, 8)); streaming.Err() == nil; {
			_, _ = g.Apply(t.Context(), tidegraph.Insert(strconv.Itoa(rng.IntN(n)), strconv.Itoa(rng.IntN(n)), 1))
		}
	})
	for range 3 {
		version, err := g.Apply(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if scores, err := g.Closeness(t.Context()); err != nil || !scores.Exact || scores.Version < version {
			t.Fatalf("after version %d came version %d: %v", version, scores.Version, err)
		}
	}
}
