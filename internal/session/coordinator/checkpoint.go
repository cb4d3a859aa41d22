package coordinator

import (
	"context"
	"time"
)

const (
	leastCheckpointInterval = time.Second
	// checkpointShare is how many times as long as a checkpoint takes the workers run before the next.
	checkpointShare = 50
)

// saved says what the last checkpoint covers.
type saved struct {
	version uint64
	targets int
}

// Checkpoint saves the finished work of closeness now, if there is any new.
func (s *Session) Checkpoint(ctx context.Context) error {
	return s.retry(ctx, func(*crew) error {
		defer s.holdForCheckpoint()()
		return s.checkpoint(ctx)
	})
}

// checkpointIfDue leaves alone a version that is still young, since the next batch would
// outdate its checkpoint. It returns when to look again.
func (s *Session) checkpointIfDue() time.Duration {
	if s.tracker == nil || s.timeline.age() < leastCheckpointInterval/2 {
		return leastCheckpointInterval
	}
	defer s.holdForCheckpoint()()
	s.checkpointCost = 0
	if err := s.checkpoint(s.alive); err != nil && !passing(err) {
		s.fail(err)
	}
	return max(leastCheckpointInterval, checkpointShare*s.checkpointCost)
}

// holdForCheckpoint keeps batches out only if the tracker shares the session's graph.
func (s *Session) holdForCheckpoint() (release func()) {
	if s.tracker != nil && s.tracker.Live() {
		s.saving.Lock()
		return s.saving.Unlock
	}
	s.mu.Lock()
	s.saving.Lock()
	return func() {
		s.saving.Unlock()
		s.mu.Unlock()
	}
}

// checkpoint needs what holdForCheckpoint holds.
func (s *Session) checkpoint(ctx context.Context) error {
	status := s.timeline.latest()
	done := status.TargetsDone
	if s.tracker == nil || done == 0 || s.saved == (saved{status.Version, done}) {
		return nil
	}
	began := time.Now()
	checkpoint, err := s.tracker.Checkpoint(ctx)
	if err != nil || checkpoint == nil {
		return err
	}
	if now := (saved{status.Version, done}); now.version != s.saved.version || now.targets > s.saved.targets {
		s.setbacks.Store(0)
	}
	s.saved = saved{status.Version, done}
	if s.job.Checkpointed != nil {
		s.job.Checkpointed(checkpoint)
	}
	s.checkpointCost = time.Since(began)
	return nil
}
