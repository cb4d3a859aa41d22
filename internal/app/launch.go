package app

import (
	"context"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
)

// task is a function running in the background.
type task[T any] struct {
	done  chan struct{}
	value T
	err   error
}

func background[T any](f func() (T, error)) *task[T] {
	t := &task[T]{done: make(chan struct{})}
	go func() {
		defer close(t.done)
		t.value, t.err = f()
	}()
	return t
}

// wait returns the task's result, or abandons the task when ctx ends. That lets
// Ctrl-C through work that takes no context.
func (t *task[T]) wait(ctx context.Context) (value T, err error) {
	select {
	case <-t.done:
		return t.value, t.err
	case <-ctx.Done():
		return value, context.Cause(ctx)
	}
}

// launch starts the workers in the background. Calling stop ends them, however far
// they have come, and waits until they are gone.
func launch(ctx context.Context, start func(context.Context) (cluster.Cluster, error)) (opening *task[*coordinator.Session], stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	opening = background(func() (*coordinator.Session, error) {
		c, err := start(ctx)
		if err != nil {
			return nil, err
		}
		return coordinator.Open(ctx, c)
	})
	return opening, func() {
		// A launch that has finished is closed in good order, so that workers
		// can finish their profiles; one that has not is cut short.
		defer cancel()
		select {
		case <-opening.done:
		default:
			cancel()
			<-opening.done
		}
		if opening.err == nil {
			opening.value.Close()
		}
	}
}
