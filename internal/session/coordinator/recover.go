package coordinator

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/wire"
)

const (
	// settling is how long a recovery waits for the news to come in: who else is lost, and who joins.
	settling = 250 * time.Millisecond
	// lonelyWait is how long a session waits for a worker when it has none.
	lonelyWait = 30 * time.Second
	// mostSetbacks is how many losses in a row, with no progress between them, end a session.
	mostSetbacks = 8
	// mostRemembered bounds the lost workers that a status lists.
	mostRemembered = 16
)

// errGrown ends a crew to make way for a larger one.
var errGrown = errors.New("more workers have joined")

// passing reports whether an error goes away when the crew is replaced.
func passing(err error) bool {
	_, lost := errors.AsType[*LostError](err)
	return lost || errors.Is(err, errGrown)
}

// supervise replaces each crew that fails or is outgrown, and takes checkpoints in between.
func (s *Session) supervise() {
	timer := time.NewTimer(leastCheckpointInterval)
	defer timer.Stop()
	for s.alive.Err() == nil {
		c := s.crew.Load()
		select {
		case <-c.alive.Done():
			s.mu.Lock()
			_ = s.recover(s.alive) // it has failed the session
			s.mu.Unlock()
		case member := <-s.joins():
			s.grow(member)
		case <-timer.C:
			timer.Reset(s.checkpointIfDue())
		}
	}
}

func (s *Session) joins() <-chan cluster.Member {
	if elastic, ok := s.cluster.(cluster.Elastic); ok {
		return elastic.Joins()
	}
	return nil
}

// grow gives a late worker its share.
func (s *Session) grow(member cluster.Member) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.spare = append(s.spare, s.connect(member))
	_ = s.checkpoint(s.alive) // without it, more is computed again
	s.crew.Load().fail(errGrown)
	_ = s.recover(s.alive)
}

// recover replaces failed crews until one is at work on the current version. Its error is
// that of the session. The caller holds mu for writing.
func (s *Session) recover(ctx context.Context) error {
	for s.alive.Err() == nil {
		old := s.crew.Load()
		cause := context.Cause(old.alive)
		if cause == nil {
			return nil
		}
		links, err := s.regroup(ctx, old, cause)
		if err != nil {
			s.fail(err)
			break
		}
		c := s.enlist(links)
		close(old.replaced)
		if err = c.mesh(ctx); err == nil {
			err = s.start(ctx)
		}
		if err != nil {
			c.fail(err)
		} else {
			s.notice("going on with %d workers at version %d%s", len(links), s.version, s.describeRestored())
		}
	}
	return context.Cause(s.alive)
}

// awaitRecovery returns once no crew is being put to work. Until then the driver would answer for the last one.
func (s *Session) awaitRecovery() {
	s.mu.RLock()
	defer s.mu.RUnlock()
}

func (s *Session) describeRestored() string {
	if s.driver == nil {
		return ""
	}
	return fmt.Sprintf("; the sums of %d finished targets were kept", s.driver.Kept())
}

// regroup evicts the lost workers of a failed crew, and returns the others with those that have joined.
func (s *Session) regroup(ctx context.Context, old *crew, cause error) ([]*link, error) {
	elastic, ok := s.cluster.(cluster.Elastic)
	lost, isLoss := errors.AsType[*LostError](cause)
	switch {
	case !passing(cause):
		return nil, cause
	case !ok:
		return nil, fmt.Errorf("%w; MPI cannot go on without it, so start the job again, with --state to keep finished work", cause)
	case isLoss && s.setbacks.Add(1) > mostSetbacks:
		return nil, fmt.Errorf("%w, after %d others with no progress in between; check whether the machines run out of memory", cause, mostSetbacks)
	}
	if isLoss && lost.hearsay {
		// A peer may blame one that has only given up on a third, whose death is about to be known.
		s.awaitJoins(ctx, settling, 0)
		if !slices.ContainsFunc(old.links, func(l *link) bool { return l.alive.Err() != nil }) {
			old.links[lost.Worker].lose(lost)
		}
	}
	var links []*link
	for _, l := range old.links {
		if l.alive.Err() == nil {
			links = append(links, l)
		} else {
			s.evict(elastic, l)
		}
	}
	s.awaitJoins(ctx, settling, len(old.links)-len(links))
	if len(links) == 0 {
		s.awaitJoins(ctx, lonelyWait, 1)
	}
	if links, s.spare = append(links, s.spare...), nil; len(links) == 0 {
		return nil, fmt.Errorf("%w, and none is left", cause)
	}
	return links, context.Cause(ctx)
}

// evict asks for a replacement unless the worker lost only a peer, as another on its machine would too.
func (s *Session) evict(elastic cluster.Elastic, l *link) {
	cause := context.Cause(l.alive)
	lost, hearsay := errors.AsType[*LostError](cause)
	if hearsay {
		cause = lost.Cause
	}
	s.notice("lost a worker: %v", cause)
	elastic.Evict(l.Member, !hearsay)
	s.timeline.lose(results.Worker{PID: l.PID, Host: l.Host, State: "lost", Cause: cause.Error()})
}

// awaitJoins collects spare workers for a while, or until there are enough if that is not 0.
func (s *Session) awaitJoins(ctx context.Context, patience time.Duration, enough int) {
	for timeout := time.After(patience); enough == 0 || len(s.spare) < enough; {
		select {
		case member := <-s.joins():
			s.spare = append(s.spare, s.connect(member))
		case <-timeout:
			return
		case <-ctx.Done():
			return
		case <-s.alive.Done():
			return
		}
	}
}

// enlist makes the next crew.
func (s *Session) enlist(links []*link) *crew {
	epoch := uint64(1)
	if old := s.crew.Load(); old != nil {
		epoch = old.epoch + 1
	}
	c := newCrew(s.alive, epoch, links, func(c *crew, statuses []wire.Status) error {
		status := newStatus(c, statuses, s.driver)
		if status.Exact && s.driver != nil {
			s.setbacks.Store(0)
		}
		return s.timeline.observe(status)
	})
	s.crew.Store(c)
	return c
}

// retry repeats an attempt that the loss of a worker cut short, once there is a new crew.
func (s *Session) retry(ctx context.Context, attempt func(*crew) error) error {
	for {
		c := s.crew.Load()
		if err := attempt(c); !passing(err) {
			return err
		}
		select {
		case <-c.replaced:
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-s.alive.Done():
			return context.Cause(s.alive)
		}
	}
}

func (s *Session) notice(format string, args ...any) { // any, as for fmt
	if s.job.Notice != nil {
		s.job.Notice(fmt.Sprintf(format, args...))
	}
}
