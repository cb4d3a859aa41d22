package coordinator

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/session/worker"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/recombine"
)

// doomed is a node that dies when it is about to send its last allowed event.
type doomed struct {
	cluster.Node
	cluster.Conn
	left atomic.Int32
}

func (d *doomed) Coordinator() cluster.Conn { return d }
func (d *doomed) Close() error              { return d.Node.Close() }

func (d *doomed) Send(msg []byte) error {
	if d.left.Add(-1) == 0 {
		_ = d.Close()
	}
	return d.Conn.Send(msg)
}

func ringJob(t *testing.T, n int, config driver.Config) Job {
	names, edges := graph.NewNames(), make([]graph.Edge, n)
	for v := range n {
		edges[v] = graph.Edge{From: names.Intern(strconv.Itoa(v)), To: graph.Vertex((v + 1) % n), Weight: float64(1 + v%3)}
	}
	g, _ := graph.New(n, false, edges)
	specs := []updater.Spec{{Analysis: "cc"}, {Analysis: "mst"}, {Analysis: "bcc"}, {Analysis: "sssp"}}
	return Job{Graph: g, Names: names, Driver: startDriver(t, g, names, config), Loaded: time.Now(), Updaters: specs}
}

func requireExact(t *testing.T, s *Session) {
	t.Helper()
	for exact := false; !exact && !t.Failed(); { // a worker may be lost between the two calls
		must(t, s.Settle(t.Context()))
		must(t, s.View(func(view *View) (wrong error) {
			if exact, wrong = checkCloseness(t, s, view); wrong != nil {
				return wrong
			}
			difference, err := view.VerifyUpdaters(t.Context())
			return cmp.Or(err, difference)
		}))
	}
}

func TestWorkersDieAtEveryMoment(t *testing.T) {
	const n, batches = 90, 4
	for moment := 1; moment <= 18; moment++ {
		t.Run(strconv.Itoa(moment), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(moment), 0))
			c, nodes := cluster.NewMemory(4)
			for i, node := range nodes {
				if i == moment%2 || i == 2 && moment%3 == 0 { // the second dies during the first one's recovery, or soon after
					victim := &doomed{Node: node, Conn: node.Coordinator()}
					victim.left.Store(int32(moment + i))
					node = victim
				}
				go worker.Serve(t.Context(), node)
			}
			s, err := Open(t.Context(), c)
			if err != nil {
				t.Fatal(err)
			}
			defer s.Close()
			var lines []Line
			job := ringJob(t, n, driver.Config{
				Options: recombine.Options{Workers: 4, Groups: 1 + moment%4/3}, Method: []string{"", driver.Tiles}[moment%5/4],
			})
			job.Record = func(line Line) error { lines = append(lines, line); return nil }
			must(t, s.Load(t.Context(), job))
			for range batches {
				must(t, s.Settle(t.Context()))
				must(t, s.Checkpoint(t.Context()))
				_, err := s.Apply(t.Context(), changes{{Op: graph.SetEdge, From: 9, To: graph.Vertex(rng.IntN(n)), Weight: 2}})
				must(t, err)
			}
			requireExact(t, s)
			must(t, s.Conclude(t.Context()))
			if status := s.Status(); status.Losses == 0 || len(status.Workers) != 4-status.Losses || len(lines) != batches+1 {
				t.Errorf("%d workers after %d losses, and %d lines", len(status.Workers), status.Losses, len(lines))
			}
			for version, line := range lines {
				if line.Version.Version != uint64(version) || line.Hosted.Specs[3].Source != "0" {
					t.Errorf("line %d is of version %d, from source %s", version, line.Version.Version, line.Hosted.Specs[3].Source)
				}
			}
		})
	}
}

func TestFinishedWorkSurvivesALossAndAJoin(t *testing.T) {
	const n = 300
	s, nodes := openInMemory(t)
	notices, job := make(chan string, 8), ringJob(t, n, driver.Config{Options: recombine.Options{Workers: testWorkers}})
	job.Notice = func(text string) { notices <- text }
	must(t, s.Load(t.Context(), job))
	must(t, s.Settle(t.Context()))
	must(t, s.Checkpoint(t.Context()))
	expect := func(text string) {
		if got := <-notices; !strings.Contains(got, text) {
			t.Errorf("got the notice %q, want %q", got, text)
		}
	}
	must(t, nodes[1].Close())
	expect("lost a worker")
	expect("2 workers at version 0; the sums of 300 finished targets were kept")
	go worker.Serve(t.Context(), s.cluster.(*cluster.Memory).Add())
	expect("3 workers at version 0; the sums of 300 finished targets were kept")
	requireExact(t, s)
	if status := s.Status(); status.AllRounds > 0 || status.Workers[2].Rows == 0 {
		t.Errorf("%d rounds were run again, and the late worker has %d rows", status.AllRounds, status.Workers[2].Rows)
	}
}

func TestALossEndsAClusterThatCannotChange(t *testing.T) {
	c, nodes := cluster.NewMemory(2)
	for _, node := range nodes {
		go worker.Serve(t.Context(), node)
	}
	s, err := Open(t.Context(), struct{ cluster.Cluster }{c})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	must(t, s.Load(t.Context(), ringJob(t, 50, driver.Config{Options: recombine.Options{Workers: 2}})))
	must(t, nodes[1].Close())
	<-s.Alive().Done()
	if lost, ok := errors.AsType[*LostError](s.Settle(t.Context())); !ok || lost.Worker != 1 {
		t.Errorf("got %v, want the loss of worker 1", s.Settle(t.Context()))
	}
}
