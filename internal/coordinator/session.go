// Package coordinator is the coordinator role: it partitions a graph, hands the
// parts and the updaters to workers, follows them and gathers their results.
package coordinator

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
)

var errClosed = errors.New("the session is closed")

// Session is one graph under analysis on one cluster. Once Load has returned,
// its methods may be called concurrently. When a worker fails, every call that
// waits returns that fault.
type Session struct {
	cluster  cluster.Cluster
	crew     *crew
	timeline timeline
	// closeness and placement are fixed by Load.
	closeness bool
	placement placement

	// mu is held for writing from the start of a batch until every worker has taken it.
	// A reader therefore finds the fields below and all workers at one version.
	mu        sync.RWMutex
	job       Job
	version   uint64
	updates   results.Updates
	deletions results.Deletions
}

// Job is what a session analyses, and who hears of it.
type Job struct {
	// Graph and Names belong to the session from Load on; see Read.
	Graph *graph.Graph
	Names *graph.Names
	// Plan was made for Graph with Options, for as many workers as the cluster has.
	// It is nil without closeness, and of Options only Threads counts then.
	Plan    *recombine.Plan
	Options recombine.Options
	Formula closeness.Formula
	// Updaters are spread over the workers.
	Updaters []updater.Spec
	// Loaded is when the time of version 0 began.
	Loaded time.Time
	// Record is given each version's line of the timeline, in order; its error fails
	// the session. Observe is given each change of status. Calls never overlap, and must
	// not call the session. Either may be nil.
	Record  func(results.Version) error
	Observe func(Status)
}

// Open links the cluster's workers with each other. It needs no graph, so it can
// run while the file loads. The session owns the cluster, even after an error.
func Open(ctx context.Context, c cluster.Cluster) (*Session, error) {
	members := c.Members()
	s := &Session{cluster: c}
	s.crew = newCrew(members, func(statuses []wire.Status) error { return s.timeline.observe(newStatus(members, statuses)) })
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
	s.crew.links.Wait()
}

// Alive returns a context that ends with the session's first fault as its cause.
func (s *Session) Alive() context.Context { return s.crew.alive }

// Load ships the job's graph. It returns once the updaters are built and the workers
// have begun their rounds.
func (s *Session) Load(ctx context.Context, job Job) error {
	s.job, s.closeness, s.placement = job, job.Plan != nil, place(job.Updaters, len(s.crew.members))
	if !s.closeness {
		// Without rounds, workers give a status only in answer to this.
		if err := s.Pause(ctx, false); err != nil {
			return err
		}
	}
	s.timeline.start(job.Record, job.Observe, s.closeness, s.placement.hosts > 0)
	if err := s.timeline.open(s.line(), job.Loaded, job.Loaded, true); err != nil {
		return err
	}
	return s.sideBySide(ctx, s.buildUpdaters, s.ship)
}

// sideBySide runs a step for the updaters and one for closeness, as far as the job has them.
func (s *Session) sideBySide(ctx context.Context, updaters, closeness func(context.Context) error) error {
	switch {
	case !s.closeness:
		return updaters(ctx)
	case s.placement.hosts == 0:
		return closeness(ctx)
	}
	steps, ctx := errgroup.WithContext(ctx)
	steps.Go(func() error { return updaters(ctx) })
	steps.Go(func() error { return closeness(ctx) })
	return steps.Wait()
}

func (s *Session) ship(ctx context.Context) error {
	_, err := s.crew.ask(ctx, func(worker int) wire.Command {
		return wire.Command{Load: &wire.Load{Version: s.version, Setup: s.job.Plan.Setup(worker), Threads: s.job.Options.Threads}}
	})
	return err
}

// line starts the timeline's line for the current version.
func (s *Session) line() results.Version {
	return results.Version{Version: s.version, Vertices: s.job.Graph.NumVertices(), Edges: s.job.Graph.NumEdges()}
}

// Settle waits until closeness is exact for the last batch applied, or for a later one.
// The updaters need no wait: Apply has seen to them.
func (s *Session) Settle(ctx context.Context) error {
	if !s.closeness {
		return context.Cause(s.crew.alive)
	}
	for {
		statuses, changed := s.crew.watch()
		if newStatus(s.crew.members, statuses).Settled {
			return context.Cause(s.crew.alive)
		}
		if _, err := await(ctx, s.crew, changed); err != nil {
			return err
		}
	}
}

// Pause suspends closeness after the current round, or continues it. A paused
// session still takes batches and gives results.
func (s *Session) Pause(ctx context.Context, paused bool) error {
	_, err := s.crew.ask(ctx, func(int) wire.Command { return wire.Command{Pause: &wire.Pause{Paused: paused}} })
	return err
}

// Conclude stops closeness and gives the last version its line, exact or not.
func (s *Session) Conclude(ctx context.Context) error {
	if err := s.Pause(ctx, true); err != nil {
		return err
	}
	return s.timeline.flush()
}

// Status returns what the workers last said of themselves, without asking them.
func (s *Session) Status() Status {
	status := s.timeline.latest()
	status.Workers = slices.Clone(status.Workers)
	for worker := range status.Workers {
		for _, spec := range s.placement.on(worker) {
			status.Workers[worker].Updaters = append(status.Workers[worker].Updaters, spec.String())
		}
	}
	return status
}
