package tidegraph_test

import (
	"bytes"
	"context"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph"
	"github.com/tidegraph/tidegraph/graph/generate"
)

// largeVertices is above the 65,536 from which a graph is partitioned in the background, after a first sample.
const largeVertices = 100_000

// partitioning reports whether some goroutine is making a plan for the engines, which the API does not tell.
func partitioning() bool {
	stacks := make([]byte, 1<<20)
	stacks = stacks[:runtime.Stack(stacks, true)]
	return bytes.Contains(stacks, []byte("tidegraph/recombine.NewPlan"))
}

func partitioningWithin(limit time.Duration) bool {
	for deadline := time.Now().Add(limit); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if partitioning() {
			return true
		}
	}
	return false
}

// whilePartitioning gives a graph that is being partitioned to call, which reports whether it returned before that was over.
// A scale-free graph has no good cut, so its partition takes several times as long as an estimate. A busy machine
// can still reverse the two, so there are several attempts. A call that waits for the partition fails them all.
func whilePartitioning(t *testing.T, call func(context.Context, *tidegraph.Graph) (inTime bool)) {
	const (
		attempts = 5
		workers  = 2
		patience = time.Minute
		// tileBytes is a tile of the whole graph. With room for only one, the workers have to divide the graph.
		tileBytes = 128 * largeVertices
	)
	_, numbered, err := generate.BarabasiAlbert{Vertices: largeVertices, Degree: 4, Seed: 1}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	var edges []tidegraph.Edge
	for _, e := range numbered {
		edges = append(edges, tidegraph.Edge{From: strconv.Itoa(int(e.From)), To: strconv.Itoa(int(e.To)), Weight: 1})
	}
	for range attempts {
		g := open(t, edges, tidegraph.Options{Analyses: []string{"closeness"}, Threads: workers, Memory: workers * tileBytes})
		if !partitioningWithin(patience) {
			t.Fatal("the graph was not partitioned after New had returned")
		}
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		inTime := call(ctx, g)
		cancel()
		g.Close()
		if inTime {
			return
		}
	}
	t.Errorf("in all %d attempts, the call returned only after the partitioning", attempts)
}

func requireEstimates(ctx context.Context, t *testing.T, g *tidegraph.Graph, version uint64, vertices int) {
	t.Helper()
	scores, err := g.Estimate(ctx)
	if err != nil {
		t.Fatal(err)
	}
	if scores.Version != version || len(scores.All) != vertices {
		t.Fatalf("got %d scores of version %d, want %d of version %d", len(scores.All), scores.Version, vertices, version)
	}
}

func TestEstimateReturnsWhileALargeGraphIsPartitioned(t *testing.T) {
	whilePartitioning(t, func(ctx context.Context, g *tidegraph.Graph) bool {
		requireEstimates(ctx, t, g, 0, largeVertices)
		return partitioning()
	})
}

// A batch may have to wait for a reader, so one goes first.
func TestApplyReturnsWhileALargeGraphIsPartitioned(t *testing.T) {
	// The reader's head start is a small part of the partitioning. The batch may make that begin again, after a new sample.
	const headStart, restartTime = 10 * time.Millisecond, 5 * time.Second
	whilePartitioning(t, func(ctx context.Context, g *tidegraph.Graph) bool {
		reader := make(chan error, 1)
		go func() {
			_, err := g.Estimate(ctx)
			reader <- err
		}()
		time.Sleep(headStart)
		version, err := g.Apply(ctx, tidegraph.Insert("0", "new", 1))
		if err != nil {
			t.Fatal(err)
		}
		inTime := partitioningWithin(restartTime)
		if err := <-reader; err != nil {
			t.Fatal(err)
		}
		requireEstimates(ctx, t, g, version, largeVertices+1)
		return inTime
	})
}
