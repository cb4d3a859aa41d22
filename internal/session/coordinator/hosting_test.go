package coordinator

import (
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/tidegraph/tidegraph/internal/analysis"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/session/worker"
	"github.com/tidegraph/tidegraph/internal/updater"
)

var testUpdaters = []updater.Spec{{Analysis: "cc"}, {Analysis: "mst"}}

func openInMemory(t *testing.T) (*Session, []cluster.Node) {
	c, nodes := cluster.NewMemory(testWorkers)
	for _, node := range nodes {
		go worker.Serve(t.Context(), node)
	}
	s, err := Open(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s, nodes
}

// hostPath starts a session without closeness on a path of n vertices, less those removed.
func hostPath(t *testing.T, n int, removed ...graph.Vertex) *Session {
	names, edges := graph.NewNames(), []graph.Edge{}
	for v := range graph.Vertex(n) {
		if names.Intern(strconv.Itoa(int(v))); v > 0 {
			edges = append(edges, graph.Edge{From: v - 1, To: v, Weight: 2})
		}
	}
	g, _ := graph.New(n, false, edges)
	for _, v := range removed {
		g.Apply(changes{{Op: graph.RemoveVertex, From: v}}, 1)
	}
	s, _ := openInMemory(t)
	if err := s.Load(t.Context(), Job{Graph: g, Names: names, Updaters: testUpdaters}); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestAGraphWithHolesShipsInSeveralMessages(t *testing.T) {
	const n = shipEdges + 100
	status := hostPath(t, n, 7, n-1).Status()
	if cc, mst := status.Updaters.Entries[0], status.Updaters.Entries[1]; cc.Totals[0] != 2 || mst.Totals[1] != 2*(n-4) {
		t.Errorf("got %+v and %+v", cc, mst)
	}
	for worker, want := range [][]string{{"cc"}, {"mst"}, nil} {
		if got := status.Workers[worker].Updaters; !slices.Equal(got, want) {
			t.Errorf("worker %d hosts %v, want %v", worker, got, want)
		}
	}
}

func TestFilesNeverMixVersions(t *testing.T) {
	const n, writers, batches = 200, 3, 20
	s := hostPath(t, n)
	check := func(view *View) error {
		forest, err := view.Table(t.Context(), 1, analysis.Lookup("mst").Files[0])
		if cuts := int(view.Version); err == nil && (forest.Len() != n-1-cuts || view.Entries[0].Totals[0] != float64(1+cuts)) {
			t.Errorf("version %d has %d forest edges and %+v", view.Version, forest.Len(), view.Entries[0])
		}
		return err
	}
	var clients sync.WaitGroup
	for writer := range graph.Vertex(writers) {
		clients.Go(func() {
			for i := range graph.Vertex(batches) {
				v := writers*i + writer
				_, err := s.Apply(t.Context(), changes{{Op: graph.DeleteEdge, From: v, To: v + 1}})
				must(t, err)
				must(t, s.View(check))
			}
		})
	}
	clients.Wait()
}

func TestAHostWithAnotherGraphFailsTheSession(t *testing.T) {
	s := hostPath(t, 10)
	s.job.Graph.Apply(changes{{Op: graph.SetEdge, From: 0, To: 1, Weight: 3}}, 1)
	_, err := s.Apply(t.Context(), changes{{Op: graph.DeleteEdge, From: 5, To: 6}})
	if err == nil || !strings.Contains(err.Error(), "fingerprint") {
		t.Errorf("got %v, want a difference in fingerprints", err)
	}
}
