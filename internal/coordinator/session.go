// Package coordinator is the coordinator role: it partitions a graph, hands the
// parts to workers, follows their rounds and gathers their results.
package coordinator

import (
	"context"
	"errors"
	"fmt"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
)

var errClosed = errors.New("the session is closed")

// Session is one graph under analysis on one cluster. Once Load has returned,
// its methods may be called concurrently. When a worker fails, every call that
// waits returns that fault.
type Session struct {
	cluster cluster.Cluster
	crew    *crew
	graph   *graph.Graph
}

// Open links the cluster's workers with each other. It needs no graph, so it can
// run while the file loads. The session owns the cluster, even after an error.
func Open(ctx context.Context, c cluster.Cluster) (*Session, error) {
	members := c.Members()
	s := &Session{cluster: c, crew: newCrew(members)}
	addrs := make([]string, len(members))
	for worker, member := range members {
		addrs[worker] = member.Addr
	}
	_, err := s.crew.ask(ctx, func(worker int) wire.Command {
		return wire.Command{Mesh: &wire.Mesh{Epoch: 1, Self: worker, Addrs: addrs}}
	})
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Close stops the workers and waits until they are gone.
func (s *Session) Close() {
	s.crew.fail(errClosed)
	// How a worker ends no longer matters: its results are in, or its fault was returned.
	_ = s.cluster.Close()
	s.crew.readers.Wait()
}

// Load ships the parts of g, and returns once the workers have begun their
// rounds. The plan must be for g and for as many workers as the cluster has.
func (s *Session) Load(ctx context.Context, g *graph.Graph, plan *recombine.Plan, threads int) error {
	s.graph = g
	_, err := s.crew.ask(ctx, func(worker int) wire.Command {
		return wire.Command{Load: &wire.Load{Setup: plan.Setup(worker), Threads: threads}}
	})
	return err
}

// Settle waits until closeness is exact, passing each change of status to observe.
func (s *Session) Settle(ctx context.Context, observe func(Status)) error {
	for {
		statuses, changed := s.crew.watch()
		status := newStatus(s.crew.members, statuses)
		observe(status)
		if status.Settled {
			return nil
		}
		if _, err := await(ctx, s.crew, changed); err != nil {
			return err
		}
	}
}

// Status returns what the workers last said of themselves, without asking them.
func (s *Session) Status() Status {
	statuses, _ := s.crew.watch()
	return newStatus(s.crew.members, statuses)
}

// Snapshot is the results of one version of the graph. It belongs to its receiver.
type Snapshot struct {
	Version  uint64
	Exact    bool
	Vertices []graph.Vertex // ascending
	Edges    int
	Sums     []closeness.Sums // indexed by vertex
}

// Snapshot gathers the workers' results. They answer when their rounds are over.
func (s *Session) Snapshot(ctx context.Context) (*Snapshot, error) {
	events, err := s.crew.ask(ctx, func(int) wire.Command { return wire.Command{Snapshot: &struct{}{}} })
	if err != nil {
		return nil, err
	}
	snapshot := &Snapshot{Exact: true, Edges: s.graph.NumEdges(), Sums: make([]closeness.Sums, s.graph.Bound())}
	reported := make([]bool, s.graph.Bound())
	for worker, event := range events {
		if event == nil || event.Status == nil || event.Report == nil || len(event.Report.Sums) != len(event.Report.Vertices) {
			return nil, fmt.Errorf("worker %d sent a malformed report", worker)
		}
		snapshot.Exact = snapshot.Exact && event.Status.Settled
		for i, v := range event.Report.Vertices {
			if !s.graph.Has(v) || reported[v] {
				return nil, fmt.Errorf("worker %d reported on vertex id %d, which it does not own", worker, v)
			}
			reported[v], snapshot.Sums[v] = true, closeness.Sums(event.Report.Sums[i])
		}
	}
	for v, ok := range reported {
		if ok {
			snapshot.Vertices = append(snapshot.Vertices, graph.Vertex(v))
		}
	}
	if got, want := len(snapshot.Vertices), s.graph.NumVertices(); got != want {
		return nil, fmt.Errorf("the workers reported on %d of %d vertices", got, want)
	}
	return snapshot, nil
}
