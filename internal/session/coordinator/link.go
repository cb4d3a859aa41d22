package coordinator

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/internal/wire"
)

// LostError says that a worker died or can no longer be reached.
type LostError struct {
	Worker int
	Cause  error // names the worker
	// hearsay is set if only a peer has lost it.
	hearsay bool
}

func (e *LostError) Error() string { return fmt.Sprintf("lost a worker: %v", e.Cause) }
func (e *LostError) Unwrap() error { return e.Cause }

// link is the control connection to one worker, through all the crews that it is in.
type link struct {
	cluster.Member
	outbox *wire.Queue
	seat   atomic.Pointer[seat] // nil before its first crew
	alive  context.Context      // its cause is why the worker is lost
	lose   context.CancelCauseFunc
}

type seat struct {
	crew   *crew
	worker int
}

func (s *Session) connect(member cluster.Member) *link {
	l := &link{Member: member, outbox: wire.NewQueue()}
	l.alive, l.lose = context.WithCancelCause(s.alive)
	s.background.Go(func() { l.fail(l.read()) })
	s.background.Go(func() { l.fail(l.write()) })
	return l
}

// sit gives the link its place in a crew, and fails the crew if it is lost already.
func (l *link) sit(c *crew, worker int) {
	l.seat.Store(&seat{c, worker})
	if err := context.Cause(l.alive); err != nil {
		l.fail(err)
	}
}

func (l *link) fail(err error) {
	l.lose(err)
	if seat := l.seat.Load(); seat != nil {
		seat.crew.fail(&LostError{Worker: seat.worker, Cause: context.Cause(l.alive)})
	}
}

// read hands events to the crew until there is a fault, which it returns. Events of an earlier epoch do nothing.
func (l *link) read() error {
	for {
		event, err := wire.Recv[wire.Event](l.Conn)
		if err != nil {
			return err
		}
		if seat := l.seat.Load(); seat != nil && event.Epoch == seat.crew.epoch {
			seat.crew.record(seat.worker, event)
		}
	}
}

// write sends commands until there is a fault, which it returns. It has its own goroutine
// because a worker that does not read must not keep an asker from giving up.
func (l *link) write() error {
	for {
		command, err := l.outbox.Take(l.alive)
		if err == nil {
			err = wire.Send(l.Conn, command)
		}
		if err != nil {
			return err
		}
	}
}
