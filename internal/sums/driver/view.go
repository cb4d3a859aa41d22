package driver

import (
	"context"

	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/sums/planner"
)

// Effort is the work done on the latest version, and on those that were taken together with it.
type Effort struct {
	// Method is Cover, Tiles or results.Restart.
	Method string
	// Lanes counts the single searches of the cover method, whether or not it then gave up.
	Lanes int
	// Repaired and Computed count tiles.
	Rounds, Repaired, Computed int
	Repartitioned              bool
}

func (e *Effort) add(c counts) {
	e.Rounds += c.rounds
	e.Repaired += c.Repaired
	e.Computed += c.Computed
}

// Progress is how far the sums have come on the latest version.
type Progress struct {
	Version uint64
	Exact   bool
	Totals  results.Totals // if Exact
	Effort
	// Restored counts the targets of TargetsDone that the present crew did not compute for this version.
	TargetsDone, Targets, Restored int
	Repartitions                   int // over all versions
}

// report is how a job has left the work.
type report struct {
	facts    planner.Facts
	progress Progress
	layout   Layout
	// usual is the method that the next batch is likely to take.
	usual string
	// kept is what Kept returns.
	kept int
	crew Crew
}

// posted is a board, or none.
type posted[B any] struct {
	board   *B
	version uint64
}

type boards[B any] struct{ latest, exact posted[B] }

// post makes a board the latest, unless it is an estimate and its version has been concluded meanwhile.
func (b *boards[B]) post(board *B, version uint64, exact bool) {
	if exact {
		b.exact = posted[B]{board, version}
	}
	if exact || b.exact.board == nil || b.exact.version < version {
		b.latest = posted[B]{board, version}
	}
}

// view is what others may know of a driver at one moment. It never changes.
type view[B any] struct {
	report
	boards[B]
	phase planner.Phase
	busy  bool
	// replaced is closed when there is a later view.
	replaced chan struct{}
}

// publish replaces the view if it has changed.
func (d *Driver[B]) publish() {
	old := d.view.Load()
	v := &view[B]{report: d.report, boards: d.boards, phase: d.state.Phase, busy: d.state.Busy(), replaced: old.replaced}
	if v.phase == planner.Running {
		v.progress.add(d.engines)
		v.progress.Targets = v.progress.TargetsDone + d.engines.targets
		v.progress.TargetsDone += d.engines.Done
	} else if !v.facts.Complete {
		v.progress.Exact = false // the sums were with engines that are lost
	}
	if *v == *old {
		return
	}
	v.replaced = make(chan struct{})
	d.view.Store(v)
	if d.crew != nil && (v.progress != old.progress || v.crew != old.crew) {
		d.crew.Announce()
	}
	close(old.replaced)
}

// await returns the first view that is as wanted. With an error it returns an empty one.
func (d *Driver[B]) await(ctx context.Context, wanted func(*view[B]) bool) (*view[B], error) {
	for {
		v := d.view.Load()
		if wanted(v) {
			return v, nil
		}
		select {
		case <-v.replaced:
		case <-ctx.Done():
			return new(view[B]), context.Cause(ctx)
		case <-d.alive.Done():
			return new(view[B]), context.Cause(d.alive)
		}
	}
}

// Progress costs next to nothing.
func (d *Driver[B]) Progress() Progress {
	v := d.view.Load()
	announced := d.announced.Load()
	if v.progress.Version == announced {
		return v.progress
	}
	return Progress{Version: announced, Effort: Effort{Method: v.usual}, Targets: v.progress.Targets, Repartitions: v.progress.Repartitions}
}

// Layout describes how the workers share the work.
func (d *Driver[B]) Layout() Layout { return d.view.Load().layout }

// Kept returns how many finished targets there were to go on from, at the start or when the last crew was seated.
func (d *Driver[B]) Kept() int { return d.view.Load().kept }
