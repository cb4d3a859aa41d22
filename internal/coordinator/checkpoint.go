package coordinator

import (
	"context"
	"fmt"
	"time"

	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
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
	if !s.closeness || s.timeline.age() < leastCheckpointInterval/2 {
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
	if done := s.timeline.latest().TargetsDone; !s.closeness || done == 0 || s.saved == (saved{s.version, done}) {
		return nil
	}
	events, err := s.crew.Load().ask(ctx, func(int) wire.Command { return wire.Command{Piece: &struct{}{}} })
	if err != nil {
		return err
	}
	// The wait for the end of a round costs the workers nothing.
	began := time.Now()
	pieces := make([]recombine.Piece, len(events))
	for worker, event := range events {
		if event.Piece == nil {
			return fmt.Errorf("worker %d sent no piece of the checkpoint", worker)
		}
		pieces[worker] = *event.Piece
	}
	checkpoint, err := s.job.Plan.Checkpoint(pieces)
	if err != nil {
		return err
	}
	if now := (saved{s.version, len(checkpoint.Finished)}); now.version != s.saved.version || now.targets > s.saved.targets {
		s.setbacks.Store(0)
	}
	s.job.Options.Resume, s.saved = checkpoint, saved{s.version, len(checkpoint.Finished)}
	if s.job.Checkpointed != nil {
		s.job.Checkpointed(checkpoint)
	}
	s.checkpointCost = 2 * time.Since(began) // the workers did about as much
	return nil
}
