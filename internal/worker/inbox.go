package worker

import (
	"context"
	"sync"

	"github.com/tidegraph/tidegraph/internal/wire"
)

// inbox queues commands for one taker. Putting never blocks, so the reader of
// the control connection is always free to notice that the coordinator is gone.
type inbox struct {
	mu      sync.Mutex
	queue   []*wire.Command
	latest  uint64 // the ID of the last command put
	arrived chan struct{}
}

func newInbox() *inbox { return &inbox{arrived: make(chan struct{}, 1)} }

func (in *inbox) put(command *wire.Command) {
	in.mu.Lock()
	in.queue, in.latest = append(in.queue, command), command.ID
	in.mu.Unlock()
	select {
	case in.arrived <- struct{}{}:
	default:
	}
}

// received returns the ID of the newest command, taken or not.
func (in *inbox) received() uint64 {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.latest
}

// take waits for the oldest command.
func (in *inbox) take(ctx context.Context) (*wire.Command, error) {
	for {
		if command := in.pop(); command != nil {
			return command, nil
		}
		select {
		case <-in.arrived:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (in *inbox) pop() *wire.Command {
	in.mu.Lock()
	defer in.mu.Unlock()
	if len(in.queue) == 0 {
		return nil
	}
	command := in.queue[0]
	in.queue[0], in.queue = nil, in.queue[1:]
	return command
}
