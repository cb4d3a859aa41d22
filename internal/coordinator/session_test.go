package coordinator

import (
	"errors"
	"strconv"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/worker"
	"github.com/tidegraph/tidegraph/recombine"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const testWorkers = 3

// loadRing starts a session on a directed cycle of n vertices, with workers in this process.
func loadRing(t *testing.T, n int) (*Session, *graph.Names, []cluster.Node) {
	names, edges := graph.NewNames(), make([]graph.Edge, n)
	for v := range n {
		edges[v] = graph.Edge{From: names.Intern(strconv.Itoa(v)), To: graph.Vertex((v + 1) % n), Weight: float64(1 + v%3)}
	}
	g, _ := graph.New(n, true, edges)
	c, nodes := cluster.NewMemory(testWorkers)
	for _, node := range nodes {
		go worker.Serve(t.Context(), node)
	}
	s, err := Open(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	if err := s.Load(t.Context(), g, recombine.NewPlan(g, recombine.Options{Workers: testWorkers}), 1); err != nil {
		t.Fatal(err)
	}
	return s, names, nodes
}

func TestConcurrentSnapshotsVerifyUntilSpoiled(t *testing.T) {
	const n = 100
	s, names, _ := loadRing(t, n)
	var askers sync.WaitGroup
	for range 4 {
		askers.Go(func() {
			snapshot, err := s.Snapshot(t.Context())
			if err != nil {
				t.Error(err)
				return
			}
			if sources, err := Verify(t.Context(), s.graph, names, snapshot, closeness.Out, 1); err != nil || sources != n || !snapshot.Exact {
				t.Errorf("checked %d sources, exact %v: %v", sources, snapshot.Exact, err)
			}
			snapshot.Sums[42].Farness++
			if _, err := Verify(t.Context(), s.graph, names, snapshot, closeness.Out, 1); err == nil || !strings.Contains(err.Error(), `"42"`) {
				t.Errorf("got %v, want a difference at vertex 42", err)
			}
		})
	}
	askers.Wait()
}

func TestTheLostWorkerIsBlamed(t *testing.T) {
	for victim := range testWorkers {
		s, _, nodes := loadRing(t, 5000)
		if err := nodes[victim].Close(); err != nil {
			t.Fatal(err)
		}
		_, err := s.Snapshot(t.Context())
		if lost, ok := errors.AsType[*LostError](err); !ok || lost.Worker != victim {
			t.Errorf("got %v, want the loss of worker %d", err, victim)
		}
	}
}
