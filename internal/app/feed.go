package app

import (
	"cmp"
	"context"
	"errors"
	"io"
	"time"

	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
)

// errHurry says that the batches left in a file must go in without waiting.
var errHurry = errors.New("half of the budget is spent")

// feed decides when a run sends its next batch, and when it stops.
//
// A budget cuts a pipe off. A file is always applied to its end, since its last version
// is the one wanted; earlier versions may take only the first half of the budget.
type feed struct {
	app      *App
	stream   *Stream
	verifier *verifier
	// interrupted ends at Ctrl-C, and working also when the budget is spent. Reading bounds
	// the wait for a batch, and patient the wait between two. All end if the session fails.
	interrupted, working, reading, patient context.Context

	lastSent time.Time
	hurried  bool  // closeness is paused until the stream ends
	unread   bool  // the stream may hold more
	rejected error // the fault in the batch that ended the stream
}

func newFeed(interrupted context.Context, a *App, v *verifier) (f *feed, release func()) {
	interrupted, fail := context.WithCancelCause(interrupted)
	alive := a.session.Alive()
	unhook := context.AfterFunc(alive, func() { fail(context.Cause(alive)) })
	f = &feed{app: a, stream: &a.config.Stream, verifier: v, interrupted: interrupted, working: interrupted, reading: interrupted, patient: interrupted, lastSent: time.Now()}
	endWork, endPatience := func() {}, func() {}
	if budget := a.source.budget; a.config.Budget > 0 {
		f.working, endWork = context.WithDeadlineCause(interrupted, budget.End, budgetSpent)
		if f.stream.Finite {
			f.patient, endPatience = context.WithDeadlineCause(interrupted, budget.Start.Add(a.config.Budget/2), errHurry)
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

// follow applies the batches and settles the last version. It returns a Stop if
// it was cut short. Only ctx can cut a batch short, and then nothing is written.
func (f *feed) follow(ctx context.Context) error {
	if err := f.verifier.updaters(ctx); err != nil {
		return err
	}
	if f.stream.Given() {
		if err := f.applyAll(ctx); err != nil {
			return err
		}
	}
	if f.hurried {
		if err := f.app.session.Pause(ctx, false); err != nil {
			return err
		}
	}
	if err := f.app.session.Settle(f.working); err != nil {
		return err
	}
	return f.verifier.closeness(f.interrupted)
}

func (f *feed) applyAll(ctx context.Context) error {
	arrivals, cursor := readStream(f.reading, &f.app.config, f.app.source)
	defer func() { f.rejected = cmp.Or(f.rejected, cursor.Doubt()) }()
	for f.unread = true; ; {
		// A version is checked before a pipe falls idle, but a file is read first, so
		// that its last version is never hurried.
		if !f.stream.Paced && !f.stream.Finite {
			if err := f.awaitTurn(); err != nil {
				return err
			}
		}
		got, err := f.next(arrivals)
		if got.batch == nil {
			return err
		}
		if err = f.awaitTurn(); errors.Is(err, errHurry) {
			f.hurried, err = true, f.app.session.Pause(ctx, true)
		}
		if err != nil {
			return err
		}
		if err := f.rankStep(ctx); err != nil {
			return err
		}
		f.lastSent = time.Now()
		if _, err := f.app.commits.Submit(ctx, got.batch, "", &got.position); err != nil {
			return err
		}
		if err := f.verifier.updaters(ctx); err != nil {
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
		f.rejected = got.err
	}
	return arrival{}, nil
}

// awaitTurn waits until the next batch may go, and checks the version that it will replace.
func (f *feed) awaitTurn() error {
	if f.hurried {
		return nil
	}
	if f.stream.Paced {
		select {
		case <-time.After(time.Until(f.lastSent.Add(f.stream.Pace))):
		case <-f.patient.Done():
		}
	} else if err := f.app.session.Settle(f.patient); err != nil {
		return err
	}
	if err := context.Cause(f.patient); err != nil {
		return err
	}
	return f.verifier.closeness(f.patient)
}

// rankStep finds the top vertices of a replay's present version. It must be called once for each, before the next batch.
func (f *feed) rankStep(ctx context.Context) error {
	if f.app.source.replay == nil {
		return nil
	}
	return f.app.read(ctx, false, func(view *coordinator.View, scores *scores) error {
		var top []results.Ranked
		if scores.board != nil {
			top = scores.board.Outline.Top
		}
		return f.app.recorder.rank(view.Version, top)
	})
}
