package coordinator

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/internal/wire"
)

// LostError says that a worker died or can no longer be reached.
type LostError struct {
	Worker int
	Cause  error // names the worker
}

func (e *LostError) Error() string {
	return fmt.Sprintf("lost a worker: %v; check whether the machine ran out of memory, and run again", e.Cause)
}

func (e *LostError) Unwrap() error { return e.Cause }

// crew is the control connections to one fixed set of workers. It sends
// commands, matches answers to them and keeps each worker's last status. The
// first fault of any worker fails the crew for good and wakes all who wait.
type crew struct {
	members []cluster.Member
	alive   context.Context // its cause is the first fault
	fail    context.CancelCauseFunc
	readers sync.WaitGroup
	// observe is given the statuses after each change, one call at a time and before
	// any waiter wakes. Its error fails the crew.
	observe func([]wire.Status) error

	mu       sync.Mutex
	lastID   uint64
	lastSent chan struct{}            // closed once command lastID has gone out; nil before the first
	waiting  map[uint64]chan<- answer // by command; each has room for all answers
	statuses []wire.Status
	changed  chan struct{} // closed and replaced when a status arrives
}

type answer struct {
	worker int
	event  *wire.Event
}

func newCrew(members []cluster.Member, observe func([]wire.Status) error) *crew {
	c := &crew{
		members:  members,
		observe:  observe,
		waiting:  make(map[uint64]chan<- answer),
		statuses: make([]wire.Status, len(members)),
		changed:  make(chan struct{}),
	}
	c.alive, c.fail = context.WithCancelCause(context.Background())
	for worker := range members {
		c.readers.Go(func() { c.fail(c.read(worker)) })
	}
	return c
}

// read handles a worker's events until there is a fault, which it returns.
func (c *crew) read(worker int) error {
	for {
		event, err := wire.Recv[wire.Event](c.members[worker].Conn)
		if err != nil {
			return &LostError{worker, err}
		}
		if failure := event.Failure; failure != nil {
			if peer := failure.Peer; peer >= 0 && peer < len(c.members) {
				return &LostError{peer, fmt.Errorf("worker %d (pid %d) is cut off from worker %d: %s", peer, c.members[peer].PID, worker, failure.Cause)}
			}
			return fmt.Errorf("worker %d failed: %s", worker, failure.Cause)
		}
		c.record(worker, event)
	}
}

func (c *crew) record(worker int, event *wire.Event) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if event.Status != nil {
		c.statuses[worker] = *event.Status
		if err := c.observe(c.statuses); err != nil {
			c.fail(err)
		}
		close(c.changed)
		c.changed = make(chan struct{})
	}
	select {
	case c.waiting[event.ID] <- answer{worker, event}:
	default: // nobody asked, or the asker gave up
	}
}

// ask sends every worker the command made for it and returns their answers.
// A cancelled ask is still sent and obeyed.
func (c *crew) ask(ctx context.Context, command func(worker int) wire.Command) ([]*wire.Event, error) {
	answers := make(chan answer, len(c.members))
	commands := make([]wire.Command, len(c.members))
	for worker := range commands {
		commands[worker] = command(worker)
	}
	c.mu.Lock()
	c.lastID++
	id, previous, sent := c.lastID, c.lastSent, make(chan struct{})
	c.lastSent = sent
	c.waiting[id] = answers
	c.mu.Unlock()
	defer func() {
		c.mu.Lock()
		delete(c.waiting, id)
		c.mu.Unlock()
	}()

	// A worker that does not read must not keep the asker from giving up.
	go func() {
		defer close(sent)
		if previous != nil {
			<-previous
		}
		c.broadcast(id, commands)
	}()

	events := make([]*wire.Event, len(c.members))
	for range c.members {
		a, err := await(ctx, c, answers)
		if err != nil {
			return nil, err
		}
		events[a.worker] = a.event
	}
	return events, nil
}

func (c *crew) broadcast(id uint64, commands []wire.Command) {
	var senders errgroup.Group
	for worker, member := range c.members {
		senders.Go(func() error {
			message := commands[worker]
			message.ID = id
			if err := wire.Send(member.Conn, &message); err != nil {
				return &LostError{worker, err}
			}
			return nil
		})
	}
	if err := senders.Wait(); err != nil {
		c.fail(err)
	}
}

// watch returns each worker's last status, and a channel that closes at the next.
func (c *crew) watch() ([]wire.Status, <-chan struct{}) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.statuses), c.changed
}

// await receives from ch, unless ctx ends or the crew fails first.
func await[T any](ctx context.Context, c *crew, ch <-chan T) (value T, err error) {
	select {
	case value = <-ch:
		return value, nil
	case <-ctx.Done():
		return value, context.Cause(ctx)
	case <-c.alive.Done():
		return value, context.Cause(c.alive)
	}
}
