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

// Checkpoint saves the finished work of the driver now, if there is any new.
func (s *Session) Checkpoint(ctx context.Context) error {
	return s.retry(ctx, func(*crew) error {
		s.awaitRecovery()
		return s.checkpoint(ctx)
	})
}

// checkpointIfDue leaves alone a version that is still young, since the next batch would
// outdate its checkpoint. It returns when to look again.
func (s *Session) checkpointIfDue() time.Duration {
	began := time.Now()
	if s.timeline.age() < leastCheckpointInterval/2 {
		return leastCheckpointInterval
	}
	if err := s.checkpoint(s.alive); err != nil && !passing(err) {
		s.fail(err)
	}
	return max(leastCheckpointInterval, checkpointShare*time.Since(began))
}

func (s *Session) checkpoint(ctx context.Context) error {
	s.saving.Lock()
	defer s.saving.Unlock()
	status := s.timeline.latest()
	now := saved{status.Version, status.TargetsDone}
	if s.driver == nil || now.targets == 0 || s.saved == now {
		return nil
	}
	stored, err := s.driver.Checkpoint(ctx)
	if !stored {
		return err
	}
	if now.version != s.saved.version || now.targets > s.saved.targets {
		s.setbacks.Store(0)
	}
	s.saved = now
	return nil
}
