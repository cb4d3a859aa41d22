package coordinator

import (
	"context"
	"slices"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/base/renumber"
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
	reclaims := renumber.Due(s.job.Graph, s.sources())
	if s.driver != nil && !reclaims {
		s.driver.Advance(s.version, delta, s.job.Names)
		s.crew.Load().Announce()
	}
	if err == nil && hosted != nil {
		err = s.gatherEntries(ctx, hosted)
	}
	if reclaims {
		err = s.reclaim(ctx, err)
	}
	if err == nil && s.driver == nil {
		s.setbacks.Store(0)
	}
	if err = s.getOver(ctx, err); err != nil {
		return 0, err
	}
	return s.version, nil
}

// sources lists the names that keep their ids even while they are absent.
func (s *Session) sources() []string {
	names := slices.Clip(s.job.Kept)
	for _, spec := range s.job.Updaters {
		if spec.Source != "" && !slices.Contains(names, spec.Source) {
			names = append(names, spec.Source)
		}
	}
	return names
}

// reclaim renumbers the graph. The hosts then build their updaters again, unless the crew has had a fault.
func (s *Session) reclaim(ctx context.Context, fault error) error {
	s.job.Graph, s.job.Names = renumber.Compact(s.job.Graph, s.job.Names, s.sources())
	if s.driver != nil {
		s.driver.Renumber(s.version, s.job.Graph, s.job.Names)
		s.crew.Load().Announce()
	}
	if fault != nil || s.placement.hosts == 0 {
		return fault
	}
	s.placement = place(s.job.Updaters, len(s.crew.Load().links))
	return s.buildUpdaters(ctx)
}

func (s *Session) countNegative(weight float64, n int) {
	if weight < 0 {
		s.negatives += n
	}
}
