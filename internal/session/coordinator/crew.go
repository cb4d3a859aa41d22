package coordinator

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/tidegraph/tidegraph/internal/wire"
)

// crew is one fixed set of workers. It sends commands, matches answers to them and keeps each
// worker's last status. The first fault of any worker fails the crew for good and wakes all who wait.
type crew struct {
	epoch    uint64
	links    []*link         // by worker
	alive    context.Context // its cause is the first fault
	fail     context.CancelCauseFunc
	replaced chan struct{} // closed once the session has a later crew
	// observe is given the statuses after each change, one call at a time and before
	// any waiter wakes. Its error fails the crew.
	observe func(*crew, []wire.Status) error

	mu       sync.Mutex
	lastID   uint64
	waiting  map[uint64]chan<- answer // by command; each has room for all answers
	statuses []wire.Status
	changed  chan struct{} // closed and replaced when a status arrives

	machines []wire.Machine // by worker, once mesh has succeeded
}

type answer struct {
	worker int
	event  *wire.Event
}

func newCrew(session context.Context, epoch uint64, links []*link, observe func(*crew, []wire.Status) error) *crew {
	c := &crew{
		epoch: epoch, links: links, observe: observe, replaced: make(chan struct{}),
		waiting:  make(map[uint64]chan<- answer),
		statuses: make([]wire.Status, len(links)),
		changed:  make(chan struct{}),
	}
	c.alive, c.fail = context.WithCancelCause(session)
	for worker, l := range links {
		l.sit(c, worker)
	}
	return c
}

// mesh has the workers drop all that they did for an earlier crew, and link up with each other.
func (c *crew) mesh(ctx context.Context) error {
	addrs := make([]string, len(c.links))
	for worker, l := range c.links {
		addrs[worker] = l.Addr
	}
	events, err := c.Ask(ctx, func(worker int) wire.Command {
		return wire.Command{Mesh: &wire.Mesh{Epoch: c.epoch, Self: worker, Addrs: addrs}}
	})
	for _, event := range events {
		c.machines = append(c.machines, event.Machine)
	}
	return err
}

func (c *crew) blame(worker int, failure *wire.Failure) error {
	if failure.Peer < 0 || failure.Peer >= len(c.links) {
		return fmt.Errorf("worker %d failed: %s", worker, failure.Cause)
	}
	peer := c.links[failure.Peer]
	return &LostError{
		Worker: failure.Peer, hearsay: true,
		Cause: fmt.Errorf("the worker on %s (pid %d) is cut off from the one on %s: %s", peer.Host, peer.PID, c.links[worker].Host, failure.Cause),
	}
}

func (c *crew) record(worker int, event *wire.Event) {
	if event.Failure != nil {
		c.fail(c.blame(worker, event.Failure))
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.alive.Err() != nil {
		return
	}
	if event.Status != nil {
		c.statuses[worker] = *event.Status
		c.announce()
	}
	select {
	case c.waiting[event.ID] <- answer{worker, event}:
	default: // nobody asked, or the asker gave up
	}
}

func (c *crew) Alive() context.Context { return c.alive }

// Announce has the statuses observed again, and wakes all who watch.
func (c *crew) Announce() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.alive.Err() == nil {
		c.announce()
	}
}

func (c *crew) announce() {
	if err := c.observe(c, c.statuses); err != nil {
		c.fail(err)
	}
	close(c.changed)
	c.changed = make(chan struct{})
}

// Ask sends every worker the command made for it and returns their answers.
// A cancelled ask is still sent and obeyed.
func (c *crew) Ask(ctx context.Context, command func(worker int) wire.Command) ([]*wire.Event, error) {
	return c.post(0, len(c.links), command).wait(ctx)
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
		c.links[first+i].outbox.Put(&commands[i])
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

// Watch returns each worker's last status, and a channel that closes at the next.
func (c *crew) Watch() ([]wire.Status, <-chan struct{}) {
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
