package driver

import (
	"context"
	"fmt"

	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/sums/planner"
)

// outcome is what a job hands back, beside its report.
type outcome[B any] struct {
	err error
	// snapshot comes from Snapshot, store from a Save that had something to save, and board from Conclude if the driver is live.
	snapshot Snapshot[B]
	store    func()
	board    *B
}

// answer needs channels that have room.
func answer[B any](waiting []chan<- outcome[B], o outcome[B]) {
	for _, waiter := range waiting {
		waiter <- o
	}
}

func (d *Driver[B]) start(action planner.Action) {
	switch action.Kind {
	case planner.Stop:
		d.stop()
		d.stoppable, d.stop = context.WithCancel(d.alive)
	case planner.Estimate:
		d.startEstimate()
	case planner.Order:
		d.startPreparation(d.work.order(d.alive, action))
	case planner.Partition:
		d.startPreparation(d.work.partition(action.Keep))
	default:
		d.startJob(action)
	}
}

// startJob hands over what the job needs of the driver's own state, and then the work.
func (d *Driver[B]) startJob(action planner.Action) {
	w, ctx := d.work, d.alive
	var waiting []chan<- outcome[B]
	switch action.Kind {
	case planner.Seat:
		w.crew = d.crew
	case planner.Adopt:
		d.adopt()
		d.adopt = nil
	case planner.Take:
		w.inbox, d.inbox = d.inbox, inbox{}
	case planner.Snapshot:
		waiting, d.readers = d.readers, nil
	case planner.Save:
		waiting, d.savers = d.savers, nil
	}
	if action.Searchers.AtHome {
		ctx = d.stoppable
	}
	d.spawn(func() {
		o := w.do(ctx, action)
		report := w.report()
		d.call(func() {
			d.endJob(ctx, o, report)
			answer(waiting, o)
		})
	})
}

func (d *Driver[B]) endJob(ctx context.Context, o outcome[B], report report) {
	d.report = report
	if o.board != nil {
		d.boards.post(o.board, report.facts.Version, true)
	}
	d.snapshot, d.subject = o.snapshot, d.work.subject
	stopped := d.stoppedBy(ctx, o.err)
	d.tell(planner.Event{Kind: planner.JobEnded, Facts: report.facts, Stopped: stopped})
	d.snapshot, d.subject = nil, Subject{}
}

// stoppedBy judges how an action has ended. An error is a fault unless the action was stopped or its crew is lost.
// The error itself is no guide to that, since code that is cut short may return any.
func (d *Driver[B]) stoppedBy(ctx context.Context, err error) bool {
	if err == nil {
		return false
	}
	d.hearLoss()
	if ctx.Err() == nil && d.state.Phase != planner.Lost {
		d.fail(err)
	}
	return true
}

// preparation makes something from the graph, until ctx ends. The function that it returns gives that to the work.
type preparation func(ctx context.Context) (adopt func(), err error)

func (d *Driver[B]) startPreparation(prepare preparation) {
	ctx := d.stoppable
	d.spawn(func() {
		adopt, err := prepare(ctx)
		d.call(func() {
			d.adopt = adopt
			stopped := d.stoppedBy(ctx, err)
			d.tell(planner.Event{Kind: planner.PreparationEnded, Stopped: stopped})
		})
	})
}

// startEstimate collects garbage twice: what the snapshot has left, for this board, and what the board has left, for the next snapshot.
func (d *Driver[B]) startEstimate() {
	snapshot, subject := d.snapshot, d.subject
	d.spawn(func() {
		machine.ReuseMemory()
		board := snapshot(subject)
		d.call(func() {
			d.boards.post(board, subject.Version, false)
			d.spawn(machine.ReuseMemory)
			d.tell(planner.Event{Kind: planner.EstimateEnded})
		})
	})
}

// do runs a job.
func (w *work[B]) do(ctx context.Context, action planner.Action) (o outcome[B]) {
	switch action.Kind {
	case planner.Begin:
		w.begin()
	case planner.Seat:
		o.err = w.seat(ctx)
	case planner.Search:
		o.err = w.search(ctx, action.Searchers, action.Count, action.Hold)
	case planner.Rank:
		o.err = w.rank(ctx)
	case planner.Lead:
		w.contested, o.err = w.sums.(Ranking).Lead(w.searchers(ctx, action.Searchers), action.Count)
	case planner.Adopt: // startJob has done it, and only the report is wanted
	case planner.Load:
		o.err = w.load(ctx)
	case planner.DropPlan:
		o.err = w.dropPlan(ctx)
	case planner.Ship:
		o.err = w.ship(ctx)
	case planner.Collect:
		o.err = w.collect(ctx)
	case planner.Conclude:
		o.board = w.conclude(action.Engines)
	case planner.Take:
		o.err = w.take(ctx, action.Engines)
	case planner.Examine:
		o.err = w.examine(ctx, action.Searchers, action.Count)
	case planner.Patch:
		o.err = w.patch(ctx, action.Searchers)
	case planner.Forget:
		w.forget(action.Keep)
	case planner.Snapshot:
		o.snapshot, o.err = w.snapshot(ctx, action.Engines)
	case planner.Save:
		o.store, o.err = w.save(ctx, action.Engines)
	default:
		panic(fmt.Sprintf("the driver has no job of kind %d", action.Kind))
	}
	return o
}
