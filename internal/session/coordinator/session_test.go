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
	measure "github.com/tidegraph/tidegraph/internal/sums/closeness"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/recombine"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const testWorkers = 3

func startDriver(t *testing.T, g *graph.Graph, names *graph.Names, config driver.Config) *measure.Driver {
	config.Changing = true
	d := driver.Start(t.Context(), new(measure.Measure), g, names, 0, config)
	t.Cleanup(d.Close)
	return d
}

// loadRing starts a session on a directed cycle of n vertices, with workers in this process.
func loadRing(t *testing.T, n int, record func(Line) error) (*Session, []cluster.Node) {
	names, edges := graph.NewNames(), make([]graph.Edge, n)
	for v := range n {
		edges[v] = graph.Edge{From: names.Intern(strconv.Itoa(v)), To: graph.Vertex((v + 1) % n), Weight: float64(1 + v%3)}
	}
	g, _ := graph.New(n, true, edges)
	s, nodes := openInMemory(t)
	config := driver.Config{Options: recombine.Options{Workers: testWorkers}}
	job := Job{Graph: g, Names: names, Driver: startDriver(t, g, names, config), Loaded: time.Now(), Record: record, Updaters: testUpdaters}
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

// checkCloseness holds exact sums, or else the bounds of estimates, against the textbook algorithm.
func checkCloseness(t *testing.T, s *Session, view *View) (exact bool, faults error) {
	board, err := s.driver.(*measure.Driver).Read(t.Context(), view.Graph, view.Names)
	if err != nil {
		return false, err
	}
	scores := board.Table
	for v := graph.Vertex(0); int(v) < view.Graph.Bound(); v++ {
		if scores.Estimates == nil {
			faults = errors.Join(faults, closeness.Verify(view.Graph, v, closeness.Out, scores.Sums[v]))
		} else if got, most := scores.Estimates[v].HarmonicMin, closeness.Dijkstra(view.Graph, v, closeness.Out).Harmonic; got > most*(1+1e-9) {
			t.Errorf("version %d, vertex %d: harmonic_min %v is above %v", view.Version, v, got, most)
		}
	}
	return scores.Estimates == nil, faults
}

func TestConcurrentBatchesAndReadsNeverMixVersions(t *testing.T) {
	const n, writers, batches = 150, 3, 10
	var lines []Line
	s, _ := loadRing(t, n, func(line Line) error {
		lines = append(lines, line)
		return nil
	})
	check := func(view *View) error {
		if got, want := view.Graph.NumEdges(), n+int(view.Version); got != want {
			t.Errorf("version %d has %d edges, want %d", view.Version, got, want)
		}
		_, faults := checkCloseness(t, s, view)
		return faults
	}
	var clients sync.WaitGroup
	for writer := range graph.Vertex(writers) {
		clients.Go(func() {
			for i := range graph.Vertex(batches) {
				_, err := s.Apply(t.Context(), changes{{Op: graph.SetEdge, From: writer, To: 10 + 13*i, Weight: 2}})
				must(t, err)
				must(t, s.Pause(t.Context(), i%3 == 1))
				must(t, s.View(check))
			}
		})
	}
	clients.Wait()
	must(t, s.Settle(t.Context()))
	must(t, s.View(check))
	for version, line := range lines {
		if line.Version.Version != uint64(version) || len(line.Hosted.Entries) != len(testUpdaters) || line.Closeness.Exact != (line.Closeness.Totals != nil) {
			t.Errorf("line %d is %+v with %+v", version, line, line.Closeness)
		}
	}
	if len(lines) != writers*batches+1 || !lines[len(lines)-1].Closeness.Exact {
		t.Errorf("got %d lines, want %d with the last exact", len(lines), writers*batches+1)
	}
}

func TestACopyThatDiffersFailsTheSession(t *testing.T) {
	s, _ := openInMemory(t)
	job := ringJob(t, 100, driver.Config{Method: driver.Cover, Options: recombine.Options{Workers: testWorkers}})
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
