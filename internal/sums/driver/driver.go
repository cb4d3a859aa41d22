package driver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/sums/planner"
)

// waitingCalls is how many calls may wait for the driver's goroutine before a caller has to. It is room for a burst of batches.
const waitingCalls = 256

var errClosed = errors.New("the analysis is closed")

// Driver is safe for concurrent use. B is the type of its measure's boards.
type Driver[B any] struct {
	config  Config
	measure Measure[B]
	began   time.Time
	alive   context.Context
	fail    context.CancelCauseFunc
	// running has the driver's goroutine and those of its actions.
	running sync.WaitGroup
	// calls are run by the driver's goroutine, in order.
	calls chan func()

	view atomic.Pointer[view[B]]
	// announced is the session's version, and readAt when the planner was last told of a reader of boards.
	announced atomic.Uint64
	readAt    atomic.Int64

	// The fields below belong to the driver's goroutine.
	state planner.State
	// work belongs to the job, while there is one. Report is how the last has left it.
	work   *work[B]
	report report
	inbox  inbox
	// crew is nil before the first. Lost is set once the planner has been told of its end.
	crew Crew
	lost bool
	// stoppable is the context of the actions that Stop cuts short.
	stoppable context.Context
	stop      context.CancelFunc
	// adopt takes over what the last preparation has made.
	adopt func()
	// snapshot is that of the job that has just ended, and subject its version.
	snapshot Snapshot[B]
	subject  Subject
	// readers and savers wait for the next Snapshot and the next Save.
	readers, savers []chan<- outcome[B]
	engines         counts
	boards          boards[B]
}

// Start begins work on a version of g, whose weights must not be negative, and goes on until Close or the end of ctx.
// Neither g nor names may change before Seat has returned. After that, Advance or Renumber must follow each change.
func Start[B any](ctx context.Context, measure Measure[B], g *graph.Graph, names *graph.Names, version uint64, config Config) *Driver[B] {
	config.Options.Workers = max(config.Options.Workers, 1)
	config.Options.Threads = max(config.Options.Threads, 1)
	config.Limits = cmp.Or(config.Limits, planner.DefaultLimits)
	d := &Driver[B]{config: config, measure: measure, began: time.Now(), calls: make(chan func(), waitingCalls)}
	d.alive, d.fail = context.WithCancelCause(ctx)
	d.stoppable, d.stop = context.WithCancel(d.alive)
	d.state = planner.New(plannerConfig(&config, measure.Empty(), d.began), version)
	d.work = &work[B]{config: &d.config, measure: measure, subject: subjectOf(version, names), workers: config.Options.Workers}
	d.work.subject.Graph = g
	d.announced.Store(version)
	d.view.Store(&view[B]{replaced: make(chan struct{})})
	d.spawn(d.run)
	return d
}

// Alive returns a context that ends with the driver, and has the cause.
func (d *Driver[B]) Alive() context.Context { return d.alive }

// Fail ends the driver with a cause, which all who wait on it are given.
func (d *Driver[B]) Fail(cause error) { d.fail(cause) }

// Close ends the driver, and waits until all its work has. It may be repeated, but not by two goroutines at once.
func (d *Driver[B]) Close() {
	d.fail(errClosed)
	d.running.Wait()
	d.spawn(d.work.batch.abandon) // the caller may be locked to its thread, which a coroutine does not allow
	d.running.Wait()
}

// spawn runs a function in a goroutine whose panic ends the driver, and not the program that it may be part of.
func (d *Driver[B]) spawn(f func()) {
	d.running.Go(func() {
		defer func() {
			if cause := recover(); cause != nil {
				d.fail(fmt.Errorf("the analysis has failed: %v; please report this fault\n%s", cause, debug.Stack()))
			}
		}()
		f()
	})
}

// call has the driver's goroutine run a function, unless the driver ends first. It does not wait for that.
func (d *Driver[B]) call(f func()) {
	select {
	case d.calls <- f:
	case <-d.alive.Done():
	}
}

func (d *Driver[B]) run() {
	d.tell(planner.Event{Kind: planner.TimePassed})
	for {
		reported := d.hearEngines()
		d.publish()
		var due <-chan time.Time
		if d.state.Wake > 0 {
			due = time.After(d.state.Wake - time.Since(d.began))
		}
		var lost <-chan struct{}
		if d.crew != nil && !d.lost {
			lost = d.crew.Alive().Done()
		}
		select {
		case call := <-d.calls:
			call()
		case <-reported:
		case <-lost:
			d.hearLoss()
		case <-due:
			d.tell(planner.Event{Kind: planner.TimePassed})
		case <-d.alive.Done():
			return
		}
	}
}

// tell gives the planner an event, and starts the actions that it returns.
func (d *Driver[B]) tell(event planner.Event) {
	if d.alive.Err() != nil {
		return
	}
	event.At = time.Since(d.began)
	var actions []planner.Action
	d.state, actions = d.state.Next(event)
	for _, action := range actions {
		d.start(action)
	}
}

// hearEngines tells the planner how far running engines have come. The channel closes when there may be more to tell.
func (d *Driver[B]) hearEngines() <-chan struct{} {
	if d.state.Phase != planner.Running {
		return nil
	}
	statuses, reported := d.crew.Watch()
	d.engines = count(statuses)
	if d.engines.EngineReport != d.state.Engines {
		d.tell(planner.Event{Kind: planner.EnginesReported, Engines: d.engines.EngineReport})
	}
	return reported
}

// hearLoss tells the planner if the crew has ended, and turns away all who wait for it.
func (d *Driver[B]) hearLoss() {
	if d.crew == nil || d.crew.Alive().Err() == nil {
		return
	}
	refusal := outcome[B]{err: context.Cause(d.crew.Alive())}
	answer(d.readers, refusal)
	answer(d.savers, refusal)
	d.readers, d.savers = nil, nil
	if !d.lost {
		d.lost = true
		d.tell(planner.Event{Kind: planner.CrewLost})
	}
}
