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
		s.mu.Lock()
		defer s.mu.Unlock()
		return s.checkpoint(ctx)
	})
}

// checkpointIfDue leaves alone a version that is still young, since the next batch would
// outdate its checkpoint. It returns when to look again.
func (s *Session) checkpointIfDue() time.Duration {
	if s.tracker == nil || s.timeline.age() < leastCheckpointInterval/2 {
		return leastCheckpointInterval
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.checkpointCost = 0
	if err := s.checkpoint(s.alive); err != nil && !passing(err) {
		s.fail(err)
	}
	return max(leastCheckpointInterval, checkpointShare*s.checkpointCost)
}

// checkpoint needs mu held for writing.
func (s *Session) checkpoint(ctx context.Context) error {
	done := s.timeline.latest().TargetsDone
	if s.tracker == nil || done == 0 || s.saved == (saved{s.version, done}) {
		return nil
	}
	began := time.Now()
	checkpoint, err := s.tracker.Checkpoint(ctx)
	if err != nil || checkpoint == nil {
		return err
	}
	if now := (saved{s.version, done}); now.version != s.saved.version || now.targets > s.saved.targets {
		s.setbacks.Store(0)
	}
	s.saved = saved{s.version, done}
	if s.job.Checkpointed != nil {
		s.job.Checkpointed(checkpoint)
	}
	s.checkpointCost = time.Since(began)
	return nil
}
