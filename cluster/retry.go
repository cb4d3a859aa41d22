package cluster

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"
)

// startTries is how often a worker is started, if it dies before it has joined.
const startTries = 4

// passingError is a failure that another try may not meet.
type passingError struct {
	error
	tries int // how many are worth making in all
}

func (e passingError) Unwrap() error { return e.error }

// persist repeats an attempt that fails with a passingError. The pauses grow, and
// are random so that those who were turned away together do not come back together.
func persist(ctx context.Context, attempt func() error) error {
	const longestPause = 4 * time.Second
	for tries, pause := 1, 50*time.Millisecond; ; tries, pause = tries+1, min(2*pause, longestPause) {
		err := attempt()
		if passing, ok := errors.AsType[passingError](err); !ok || tries >= passing.tries {
			return err
		}
		if !sleep(ctx, pause/2+rand.N(pause)) {
			return err
		}
	}
}

// sleep waits for so long, or reports false as soon as ctx ends.
func sleep(ctx context.Context, pause time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(pause):
		return true
	}
}
