package coordinator

import (
	"context"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/machine"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
	"github.com/tidegraph/tidegraph/shared"
)

// Batch is a parsed batch whose vertices are still names.
type Batch interface {
	Resolve(names *graph.Names) []graph.Change
}

// Apply makes the next version and returns its number once the updaters have reached it and
// every worker has taken it between two rounds. It does not wait for closeness to settle.
// An error, a cancelled ctx included, fails the session, since graph and workers may then disagree.
func (s *Session) Apply(ctx context.Context, batch Batch) (version uint64, err error) {
	began := time.Now()
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := context.Cause(s.alive); err != nil {
		return 0, err
	}
	named := s.job.Names.Len()
	changes := batch.Resolve(s.job.Names)
	var hosted *request
	if s.placement.hosts > 0 {
		// The hosts get the changes and not the delta, so that all copies of the graph change at once.
		hosted = s.tellHosts(wire.Hosting{Batch: &wire.Changes{Changes: changes, Sources: s.sourcesFrom(named)}})
	}
	delta := s.job.Graph.Apply(changes, machine.Cores())
	for _, e := range delta.Edges {
		s.countNegative(e.Old, -1)
		s.countNegative(e.New, 1)
	}
	s.version++
	s.updates.Batches++
	s.updates.Changes += len(changes)
	s.updates.Missed += delta.Missed
	s.updates.SelfLoops += delta.SelfLoops
	if err = s.timeline.open(s.line(), began, time.Now(), s.job.Options.Strategy == shared.Recompute); err == nil {
		err = s.sideBySide(ctx,
			func(ctx context.Context) error { return s.gatherEntries(ctx, hosted) },
			func(ctx context.Context) error { return s.absorb(ctx, delta) })
	}
	if err == nil {
		s.setbacks.Store(0)
	}
	if err = s.getOver(ctx, err); err != nil {
		return 0, err
	}
	return s.version, nil
}

// absorb brings closeness to the version that delta has just made.
func (s *Session) absorb(ctx context.Context, delta graph.Delta) error {
	updates, ok := s.job.Plan.Apply(delta)
	if !ok {
		s.updates.Repartitions++
		s.timeline.repartitioned()
		return s.replan(ctx)
	}
	_, err := s.crew.Load().ask(ctx, func(worker int) wire.Command {
		return wire.Command{Batch: &wire.Batch{Version: s.version, Update: updates[worker], Fingerprint: s.job.Plan.Fingerprint(worker)}}
	})
	return err
}

// replan partitions the current graph among the crew and starts closeness over, apart from what a checkpoint has.
func (s *Session) replan(ctx context.Context) error {
	g, options := s.job.Graph, s.job.Options
	options.Workers = len(s.crew.Load().links)
	planned := make(chan *recombine.Plan, 1)
	go func() { planned <- recombine.NewPlan(g, options) }()
	// Planning reads the graph, so only a fault that ends all batches may leave it behind.
	select {
	case s.job.Plan = <-planned:
		return s.ship(ctx)
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-s.alive.Done():
		return context.Cause(s.alive)
	}
}

func (s *Session) countNegative(weight float64, n int) {
	if weight < 0 {
		s.negatives += n
	}
}
