package coordinator

import (
	"context"
	"fmt"
	"slices"
	"sync"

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
	members  []cluster.Member
	alive    context.Context // its cause is the first fault
	fail     context.CancelCauseFunc
	outboxes []*wire.Queue  // by worker
	links    sync.WaitGroup // the goroutines that read and write
	// observe is given the statuses after each change, one call at a time and before
	// any waiter wakes. Its error fails the crew.
	observe func([]wire.Status) error

	mu       sync.Mutex
	lastID   uint64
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
		outbox := wire.NewQueue()
		c.outboxes = append(c.outboxes, outbox)
		c.links.Go(func() { c.fail(c.read(worker)) })
		c.links.Go(func() { c.fail(c.write(worker, outbox)) })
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

// write sends a worker its commands until there is a fault, which it returns. It has its own
// goroutine because a worker that does not read must not keep an asker from giving up.
func (c *crew) write(worker int, outbox *wire.Queue) error {
	for {
		command, err := outbox.Take(c.alive)
		if err != nil {
			return err
		}
		if err := wire.Send(c.members[worker].Conn, command); err != nil {
			return &LostError{worker, err}
		}
	}
}

// ask sends every worker the command made for it and returns their answers.
// A cancelled ask is still sent and obeyed.
func (c *crew) ask(ctx context.Context, command func(worker int) wire.Command) ([]*wire.Event, error) {
	return c.post(0, len(c.members), command).wait(ctx)
}

// request is a command under way to the workers from first on.
type request struct {
	crew    *crew
	id      uint64
	first   int
	answers chan answer // has room for one from each
}

// post sends commands to the workers from first to end-1, without waiting.
func (c *crew) post(first, end int, command func(worker int) wire.Command) *request {
	commands := make([]wire.Command, end-first)
	for i := range commands {
		commands[i] = command(first + i)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.lastID++
	r := &request{c, c.lastID, first, make(chan answer, len(commands))}
	c.waiting[r.id] = r.answers
	for i := range commands {
		commands[i].ID = r.id
		c.outboxes[first+i].Put(&commands[i])
	}
	return r
}

// wait returns the answers in the order of the workers. It may be called once.
func (r *request) wait(ctx context.Context) ([]*wire.Event, error) {
	defer func() {
		r.crew.mu.Lock()
		defer r.crew.mu.Unlock()
		delete(r.crew.waiting, r.id)
	}()
	events := make([]*wire.Event, cap(r.answers))
	for range events {
		a, err := await(ctx, r.crew, r.answers)
		if err != nil {
			return nil, err
		}
		i := a.worker - r.first
		if i < 0 || i >= len(events) || events[i] != nil {
			return nil, fmt.Errorf("worker %d answered command %d out of turn", a.worker, r.id)
		}
		events[i] = a.event
	}
	return events, nil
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
