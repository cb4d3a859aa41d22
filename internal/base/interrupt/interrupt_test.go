package interrupt

import (
	"context"
	"errors"
	"testing"
)

func TestSpendUnwindsWithinAStride(t *testing.T) {
	cause := errors.New("enough")
	ctx, cancel := context.WithCancelCause(t.Context())
	defer cancel(nil)
	steps := 0
	err := func() (err error) {
		defer Catch(&err)
		for w := NewWatch(ctx); steps < 9*stride; steps++ {
			if steps == 3*stride {
				cancel(cause)
			}
			w.Spend(0)
		}
		return nil
	}()
	if !errors.Is(err, cause) || steps < 3*stride || steps > 4*stride {
		t.Errorf("got %v after %d steps", err, steps)
	}
}

func TestOtherPanicsGoOn(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "bug" {
			t.Errorf("recovered %v", cause)
		}
	}()
	defer Catch(new(error))
	panic("bug")
}
