package coordinator

import (
	"errors"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/tracker"
	"github.com/tidegraph/tidegraph/recombine"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const testWorkers = 3

// loadRing starts a session on a directed cycle of n vertices, with workers in this process.
func loadRing(t *testing.T, n int, record func(results.Version) error) (*Session, []cluster.Node) {
	names, edges := graph.NewNames(), make([]graph.Edge, n)
	for v := range n {
		edges[v] = graph.Edge{From: names.Intern(strconv.Itoa(v)), To: graph.Vertex((v + 1) % n), Weight: float64(1 + v%3)}
	}
	g, _ := graph.New(n, true, edges)
	s, nodes := openInMemory(t)
	options := recombine.Options{Workers: testWorkers}
	job := Job{Graph: g, Names: names, Closeness: tracker.New(g, 0, tracker.Config{Options: options}), Loaded: time.Now(), Record: record, Updaters: testUpdaters}
	if err := s.Load(t.Context(), job); err != nil {
		t.Fatal(err)
	}
	return s, nodes
}

// changes is a batch over vertices named by their ids.
type changes []graph.Change

func (c changes) Resolve(*graph.Names) []graph.Change { return c }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Error(err)
	}
}

func TestSnapshotsVerifyUntilSpoiled(t *testing.T) {
	const n = 100
	s, _ := loadRing(t, n, nil)
	must(t, s.Settle(t.Context()))
	must(t, s.Read(t.Context(), func(snapshot *Snapshot) error {
		if sources, err := Verify(t.Context(), snapshot, closeness.Out, 1); err != nil || sources != n || !snapshot.Exact {
			t.Errorf("checked %d sources, exact %v: %v", sources, snapshot.Exact, err)
		}
		snapshot.Sums[42].Farness++
		if _, err := Verify(t.Context(), snapshot, closeness.Out, 1); err == nil || !strings.Contains(err.Error(), `"42"`) {
			t.Errorf("got %v, want a difference at vertex 42", err)
		}
		return nil
	}))
}

func TestConcurrentBatchesAndReadsNeverMixVersions(t *testing.T) {
	const n, writers, batches = 150, 3, 10
	var lines []results.Version
	s, _ := loadRing(t, n, func(line results.Version) error {
		lines = append(lines, line)
		return nil
	})
	check := func(snapshot *Snapshot) (faults error) {
		if got, want := snapshot.Graph.NumEdges(), n+int(snapshot.Version); got != want {
			t.Errorf("version %d has %d edges, want %d", snapshot.Version, got, want)
		}
		for _, v := range snapshot.Vertices {
			if snapshot.Exact {
				faults = errors.Join(faults, closeness.Verify(snapshot.Graph, v, closeness.Out, snapshot.Sums[v]))
			} else if got, most := snapshot.Estimates[v].HarmonicMin, closeness.Dijkstra(snapshot.Graph, v, closeness.Out).Harmonic; got > most*(1+1e-9) {
				t.Errorf("version %d, vertex %d: harmonic_min %v is above %v", snapshot.Version, v, got, most)
			}
		}
		return faults
	}
	var clients sync.WaitGroup
	for writer := range graph.Vertex(writers) {
		clients.Go(func() {
			for i := range graph.Vertex(batches) {
				_, err := s.Apply(t.Context(), changes{{Op: graph.SetEdge, From: writer, To: 10 + 13*i, Weight: 2}})
				must(t, err)
				must(t, s.Pause(t.Context(), i%3 == 1))
				must(t, s.Read(t.Context(), check))
			}
		})
	}
	clients.Wait()
	must(t, s.Settle(t.Context()))
	must(t, s.Read(t.Context(), check))
	for version, line := range lines {
		if line.Version != uint64(version) || line.CC == nil || line.MST == nil || line.Closeness.Exact != (line.Closeness.Totals != nil) {
			t.Errorf("line %d is %+v with %+v", version, line, line.Closeness)
		}
	}
	if len(lines) != writers*batches+1 || !lines[len(lines)-1].Closeness.Exact {
		t.Errorf("got %d lines, want %d with the last exact", len(lines), writers*batches+1)
	}
}

func TestACopyThatDiffersFailsTheSession(t *testing.T) {
	s, _ := openInMemory(t)
	job := ringJob(100, tracker.Config{Method: tracker.Cover, Options: recombine.Options{Workers: testWorkers}})
	job.Updaters = nil // or the hosts would notice too
	must(t, s.Load(t.Context(), job))
	must(t, s.Settle(t.Context()))
	_, err := s.Apply(t.Context(), changes{{Op: graph.DeleteEdge, From: 50, To: 51}})
	must(t, errors.Join(err, s.Settle(t.Context())))
	// The graph takes a change that closeness never hears of.
	s.job.Graph.Apply(changes{{Op: graph.SetEdge, From: 0, To: 1, Weight: 2}}, 1)
	_, err = s.Apply(t.Context(), changes{{Op: graph.DeleteEdge, From: 0, To: 1}})
	must(t, err)
	err = s.Settle(t.Context())
	if err == nil || !strings.Contains(err.Error(), "lacks the edges") {
		t.Errorf("got %v, want a difference between the copies", err)
	}
}
