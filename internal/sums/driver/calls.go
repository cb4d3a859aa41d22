package driver

import (
	"context"
	"errors"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/sums/planner"
)

// readerNews is how often the planner is told that boards are being read. That is well within the time that it remembers.
const readerNews = time.Second

func (d *Driver[B]) send(kind planner.EventKind) {
	d.call(func() { d.tell(planner.Event{Kind: kind}) })
}

// Prepare waits until the graph is inspected, and partitioned if that comes before all else.
func (d *Driver[B]) Prepare(ctx context.Context) error {
	_, err := d.await(ctx, func(v *view[B]) bool { return v.phase != planner.Starting && v.phase != planner.Partitioning })
	return err
}

// Sample waits until all is done that needs no crew.
func (d *Driver[B]) Sample(ctx context.Context) error {
	_, err := d.await(ctx, func(v *view[B]) bool { return v.phase != planner.Starting && !v.busy })
	return err
}

// Seat puts a crew to work in place of the last, which must have failed. The work up to the last checkpoint is kept.
func (d *Driver[B]) Seat(ctx context.Context, crew Crew) error {
	statuses, _ := crew.Watch()
	d.call(func() {
		d.hearLoss()
		d.crew, d.lost = crew, false
		d.tell(planner.Event{Kind: planner.CrewArrived, Workers: len(statuses)})
	})
	if _, err := d.await(ctx, func(v *view[B]) bool { return v.crew == crew || crew.Alive().Err() != nil }); err != nil {
		return err
	}
	return context.Cause(crew.Alive())
}

// Advance takes the delta that has just made a version, and returns at once. The caller keeps the names from changing.
func (d *Driver[B]) Advance(version uint64, delta graph.Delta, names *graph.Names) {
	d.receive(subjectOf(version, names), func() { d.inbox.changes.add(delta) })
}

// Renumber is Advance to a version whose vertices have other ids. The sums start over there.
func (d *Driver[B]) Renumber(version uint64, g *graph.Graph, names *graph.Names) {
	own := g.Clone()
	d.receive(subjectOf(version, names), func() { d.inbox = inbox{renumbered: own} })
}

func (d *Driver[B]) receive(subject Subject, put func()) {
	if !d.config.Changing {
		d.fail(errors.New("a batch has come although none was expected; please report this fault"))
	}
	d.announced.Store(subject.Version)
	d.call(func() {
		put()
		d.inbox.subject = subject
		d.tell(planner.Event{Kind: planner.BatchArrived, Version: subject.Version})
	})
}

// Hurry says that no further batch is to be expected before the latest version is exact.
func (d *Driver[B]) Hurry() { d.send(planner.Hurried) }

// Pause holds back the next searches, or lets them go. It cuts preparations short. The engines have a command of their own for that.
func (d *Driver[B]) Pause(paused bool) {
	if paused {
		d.send(planner.Paused)
	} else {
		d.send(planner.Resumed)
	}
}

// Read makes a board of the session's version, from what is known now. The caller keeps g and names from changing.
func (d *Driver[B]) Read(ctx context.Context, g *graph.Graph, names *graph.Names) (*B, error) {
	subject, v := subjectOf(d.announced.Load(), names), d.view.Load()
	if v.exact.board != nil && v.exact.version == subject.Version {
		return v.exact.board, nil
	}
	subject.Graph = g
	subject.Vertices = verticesOf(g)
	if v.progress.Version != subject.Version {
		return d.measure.Empty().Snapshot(g)(subject), nil
	}
	o := d.request(ctx, planner.ReaderWaits, &d.readers)
	if o.err != nil {
		return nil, o.err
	}
	return o.snapshot(subject), nil
}

// Checkpoint stores the finished work, which then also outlasts the loss of a worker. It reports whether there was any.
func (d *Driver[B]) Checkpoint(ctx context.Context) (saved bool, err error) {
	o := d.request(ctx, planner.SaverWaits, &d.savers)
	if o.store == nil {
		return false, o.err
	}
	o.store()
	return true, nil
}

// request joins those who wait for a job, and returns its outcome.
func (d *Driver[B]) request(ctx context.Context, kind planner.EventKind, waiting *[]chan<- outcome[B]) outcome[B] {
	answered := make(chan outcome[B], 1)
	d.call(func() {
		*waiting = append(*waiting, answered)
		d.hearLoss()
		d.tell(planner.Event{Kind: kind})
	})
	select {
	case o := <-answered:
		return o
	case <-ctx.Done():
		return outcome[B]{err: context.Cause(ctx)}
	case <-d.alive.Done():
		return outcome[B]{err: context.Cause(d.alive)}
	}
}

// Latest returns the newest board of a Live driver. It waits only for the very first.
func (d *Driver[B]) Latest(ctx context.Context) (*B, error) {
	last, now := d.readAt.Load(), int64(time.Since(d.began))
	stale := last == 0 || now-last >= int64(readerNews)
	if stale && d.readAt.CompareAndSwap(last, now) {
		d.send(planner.BoardRead)
	}
	v, err := d.await(ctx, func(v *view[B]) bool { return v.latest.board != nil })
	return v.latest.board, err
}

// Exact waits until a Live driver has an exact board of the given version, or of a later one.
func (d *Driver[B]) Exact(ctx context.Context, version uint64) (*B, error) {
	v, err := d.await(ctx, func(v *view[B]) bool { return v.exact.board != nil && v.exact.version >= version })
	return v.exact.board, err
}

// LastExact returns the newest exact board of a Live driver, or nil.
func (d *Driver[B]) LastExact() *B { return d.view.Load().exact.board }
