package cli

import (
	"context"
	"errors"
	"io"
	"time"
)

// errHurry says that the batches left in a file must go in without waiting.
var errHurry = errors.New("half of the budget is spent")

// feed decides when a run sends its next batch, and when it stops.
//
// A budget cuts a pipe off. A file is always applied to its end, since its last version
// is the one wanted; earlier versions may take only the first half of the budget.
type feed struct {
	run *run
	// interrupted ends at Ctrl-C, and working also when the budget is spent. Reading bounds
	// the wait for a batch, and patient the wait between two. All end if the session fails.
	interrupted, working, reading, patient context.Context

	lastSent  time.Time
	hurried   bool          // closeness is paused until the stream ends
	unread    bool          // the stream may hold more
	verifying time.Duration // spent on --verify
}

func newFeed(interrupted context.Context, r *run, loaded time.Time) (f *feed, release func()) {
	interrupted, fail := context.WithCancelCause(interrupted)
	alive := r.session.Alive()
	unhook := context.AfterFunc(alive, func() { fail(context.Cause(alive)) })
	f = &feed{run: r, interrupted: interrupted, working: interrupted, reading: interrupted, patient: interrupted, lastSent: time.Now()}
	endWork, endPatience := func() {}, func() {}
	if budget := r.flags.analysis.budget; budget.given {
		f.working, endWork = context.WithDeadlineCause(interrupted, loaded.Add(budget.Duration), budgetSpent)
		if r.flags.updates.finite {
			f.patient, endPatience = context.WithDeadlineCause(interrupted, loaded.Add(budget.Duration/2), errHurry)
		} else {
			f.reading, f.patient = f.working, f.working
		}
	}
	return f, func() {
		unhook()
		endPatience()
		endWork()
		fail(nil)
	}
}

// follow applies the batches and settles the last version. It returns a stopReason if
// it was cut short. Only ctx can cut a batch short, and then nothing is written.
func (f *feed) follow(ctx context.Context) error {
	if err := f.verify(ctx, f.run.verifyUpdaters); err != nil {
		return err
	}
	if f.run.flags.updates.given() {
		if err := f.applyAll(ctx); err != nil {
			return err
		}
	}
	if f.hurried {
		if err := f.run.session.Pause(ctx, false); err != nil {
			return err
		}
	}
	if err := f.run.session.Settle(f.working); err != nil {
		return err
	}
	return f.verify(f.interrupted, f.run.verifyCloseness)
}

// serve follows follow. It leaves the batches to HTTP until Ctrl-C, and then checks the last version.
func (f *feed) serve(ctx context.Context) error {
	r := f.run
	if r.stopped == budgetSpent {
		if err := r.session.Pause(ctx, true); err != nil {
			return err
		}
		r.notice("the budget is spent, so closeness is paused; POST /api/resume continues it")
	}
	<-f.interrupted.Done()
	if cause := context.Cause(f.interrupted); !errors.Is(cause, interrupt) {
		return cause
	}
	if r.stopped = interrupt; r.stopBatches(ctx) != nil {
		return context.Cause(ctx)
	}
	return errors.Join(r.verifyUpdaters(ctx), r.verifyCloseness(ctx))
}

func (f *feed) applyAll(ctx context.Context) error {
	arrivals := f.run.flags.updates.read(f.reading, f.run.flags.input.unweighted, f.run.settings.negative, f.run.stored.Position)
	paced := f.run.flags.updates.pace.given
	for f.unread = true; ; {
		// A version is checked before a pipe falls idle, but a file is read first, so
		// that its last version is never hurried.
		if !paced && !f.run.flags.updates.finite {
			if err := f.awaitTurn(); err != nil {
				return err
			}
		}
		got, err := f.next(arrivals)
		if got.batch == nil {
			return err
		}
		if err = f.awaitTurn(); errors.Is(err, errHurry) {
			f.hurried, err = true, f.run.session.Pause(ctx, true)
		}
		if err != nil {
			return err
		}
		if err := f.run.annotate(ctx); err != nil {
			return err
		}
		f.lastSent = time.Now()
		if _, err := f.run.sequencer.Submit(ctx, got.batch, "", &got.position); err != nil {
			return err
		}
		if err := f.verify(ctx, f.run.verifyUpdaters); err != nil {
			return err
		}
	}
}

// next waits for a batch. It returns none and no error where the stream ends, well or badly.
func (f *feed) next(arrivals <-chan arrival) (got arrival, err error) {
	select {
	case got = <-arrivals:
	case <-f.reading.Done():
	}
	// Ctrl-C also ends the writer of a pipe, so what arrives with it may be half a batch.
	if err := context.Cause(f.reading); err != nil {
		return arrival{}, err
	}
	if got.err == nil {
		return got, nil
	}
	f.unread = false
	if !errors.Is(got.err, io.EOF) {
		f.run.rejected = got.err
	}
	return arrival{}, nil
}

// awaitTurn waits until the next batch may go, and checks the version that it will replace.
func (f *feed) awaitTurn() error {
	if f.hurried {
		return nil
	}
	if pace := f.run.flags.updates.pace; pace.given {
		select {
		case <-time.After(time.Until(f.lastSent.Add(pace.Duration))):
		case <-f.patient.Done():
		}
	} else if err := f.run.session.Settle(f.patient); err != nil {
		return err
	}
	if err := context.Cause(f.patient); err != nil {
		return err
	}
	return f.verify(f.patient, f.run.verifyCloseness)
}

func (f *feed) verify(ctx context.Context, check func(context.Context) error) error {
	began := time.Now()
	err := check(ctx)
	f.verifying += time.Since(began)
	return err
}
