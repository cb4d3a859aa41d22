package wire

import (
	"context"
	"sync"
)

// Queue holds commands for one taker. Putting never blocks, so neither end of a
// control connection is held up by the other, and each notices when the other is gone.
type Queue struct {
	mu      sync.Mutex
	queue   []*Command
	latest  uint64 // the ID of the last command put
	arrived chan struct{}
}

// NewQueue returns an empty queue.
func NewQueue() *Queue { return &Queue{arrived: make(chan struct{}, 1)} }

// Put adds a command at the end.
func (q *Queue) Put(command *Command) {
	q.mu.Lock()
	q.queue, q.latest = append(q.queue, command), command.ID
	q.mu.Unlock()
	select {
	case q.arrived <- struct{}{}:
	default:
	}
}

// Received returns the ID of the newest command, taken or not.
func (q *Queue) Received() uint64 {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.latest
}

// Take waits for the oldest command.
func (q *Queue) Take(ctx context.Context) (*Command, error) {
	for {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if command := q.pop(); command != nil {
			return command, nil
		}
		select {
		case <-q.arrived:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (q *Queue) pop() *Command {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.queue) == 0 {
		return nil
	}
	command := q.queue[0]
	q.queue[0], q.queue = nil, q.queue[1:]
	return command
}
