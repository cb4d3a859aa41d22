package coordinator

import (
	"context"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/machine"
	"github.com/tidegraph/tidegraph/internal/wire"
)

// Batch is a parsed batch whose vertices are still names.
type Batch interface {
	Resolve(names *graph.Names) []graph.Change
}

// Apply makes the next version and returns its number once the updaters have reached it.
// It does not wait for closeness.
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
	err = s.timeline.open(s.line(), began, time.Now())
	if s.tracker != nil {
		s.tracker.Advance(s.version, delta)
	}
	if err == nil && hosted != nil {
		err = s.gatherEntries(ctx, hosted)
	}
	if err == nil && s.tracker == nil {
		s.setbacks.Store(0)
	}
	if err = s.getOver(ctx, err); err != nil {
		return 0, err
	}
	return s.version, nil
}

func (s *Session) countNegative(weight float64, n int) {
	if weight < 0 {
		s.negatives += n
	}
}
