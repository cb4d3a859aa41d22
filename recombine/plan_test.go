package recombine

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"testing"
)

var errEnded = errors.New("the test has ended the context")

// endingContext ends with errEnded once it has been looked at a number of times.
type endingContext struct {
	context.Context
	cancel context.CancelCauseFunc
	looks  atomic.Int64
}

func (c *endingContext) Err() error {
	if c.looks.Add(-1) < 0 {
		c.cancel(errEnded)
	}
	return c.Context.Err()
}

func TestPlanningGivesUpWithTheCauseWhereverItsContextEnds(t *testing.T) {
	g := shallow(rand.New(rand.NewPCG(1, 0)), 6000, false)
	for _, options := range []Options{{Workers: 2, Groups: 2}, {Workers: 2, Groups: 2, LaneBits: 16}, {Workers: 2}} {
		for looks := int64(0); ; looks += 1 + looks/8 {
			ctx := new(endingContext)
			ctx.Context, ctx.cancel = context.WithCancelCause(t.Context())
			ctx.looks.Store(looks)
			plan, err := NewPlanContext(ctx, g, options)
			if ctx.looks.Load() >= 0 && err == nil {
				break
			}
			if plan != nil || !errors.Is(err, errEnded) {
				t.Fatalf("%+v, ended after %d looks: a plan is there: %t, error %v", options, looks, plan != nil, err)
			}
		}
	}
}
