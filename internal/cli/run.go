package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/coordinator"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/service"
	"github.com/tidegraph/tidegraph/internal/store"
	"github.com/tidegraph/tidegraph/internal/terminal"
	"github.com/tidegraph/tidegraph/internal/tracker"
)

// run is one execution of run or serve. Each step fills in the fields that later ones read.
type run struct {
	serving        bool
	flags          runFlags
	settings       settings
	path           string
	stdout, stderr io.Writer

	started      time.Time
	phases       []results.Phase
	phasesLock   sync.Mutex   // the service reads them
	store        *store.Store // nil without --state
	timeline     *results.Timeline
	timelineGap  atomic.Bool // the last line could not be written
	origin       uint64      // identifies the graph file, for the store
	steps        stepLines
	stored       *store.State     // what the run goes on from
	service      *service.Service // nil without --http
	sequencer    *service.Sequencer
	input        *format.Result
	tracker      *tracker.Tracker
	session      *coordinator.Session
	stopped      stopReason // why the run ended early, if it did
	unread       bool       // the stream may hold more
	rejected     error      // the fault in the batch that ended the stream
	verification *results.Verification
	unverified   uint64 // the first version that may still need a check
	difference   error  // what verification found
}

// execute writes what it has when interrupted ends, and nothing more when ctx does.
func (r *run) execute(ctx, interrupted context.Context) (err error) {
	r.started = time.Now()
	r.timeline = results.NewTimeline(results.Dir(r.flags.output.dir))
	defer func() { _ = r.timeline.Close() }() // only after another fault
	bar := terminal.NewProgress(r.stderr)
	defer bar.Hide()
	if r.flags.http.addr != "" {
		var url string
		if r.service, url, err = r.flags.http.start(); err != nil {
			return err
		}
		defer r.service.Close()
		r.notice("the status page is at %s", url)
	}
	opening, stop := launch(ctx, r.flags.cluster.starter(r.settings.plan.Workers, r.settings.localEnv(), r.stderr))
	defer stop()

	loaded, err := r.prepare(interrupted, opening)
	if err != nil {
		return err
	}
	if err := r.phase(interrupted, "ship", func(ctx context.Context) error { return r.ship(ctx, opening, loaded, bar) }); err != nil {
		return err
	}
	if err := r.analyse(ctx, interrupted, loaded); err != nil {
		return err
	}
	if err := r.timeline.Close(); err != nil {
		return err
	}
	// Results that fail the check are still written: they are the evidence.
	read := r.session.Read
	if r.stopped == "" && r.difference == nil {
		read = r.session.ReadExact // even if a worker is lost just now
	}
	if err := read(ctx, func(snapshot *coordinator.Snapshot) error { return r.report(ctx, snapshot) }); err != nil {
		return err
	}
	switch {
	case r.difference != nil:
		return r.difference
	case r.rejected != nil:
		return usageErrorf("%w; its batch and all later ones were left out, and the results are for version %d", r.rejected, r.session.Status().Version)
	case r.unread || r.serving:
		return nil // the rest of the stream may hold the sources
	}
	return r.neverAppeared(unnamed(r.settings.sources, r.input.Names))
}

// ship puts the workers to work, and opens the way for batches and queries.
func (r *run) ship(ctx context.Context, opening *task[*coordinator.Session], loaded time.Time, bar *terminal.Progress) (err error) {
	if r.session, err = opening.wait(ctx); err != nil {
		return err
	}
	if err := r.saveSettings(); err != nil {
		return err
	}
	notice := func(text string) { r.notice("%s", text) }
	if err := r.session.Load(ctx, coordinator.Job{
		Graph: r.input.Graph, Names: r.input.Names, Closeness: r.tracker, Threads: r.settings.plan.Threads,
		Updaters: r.settings.updaters, Version: r.stored.Version, Loaded: loaded, Notice: notice, Checkpointed: r.saveCheckpoint,
		Observe: func(status coordinator.Status) { showProgress(bar, &status) },
		Record:  r.record,
	}); err != nil {
		return err
	}
	r.sequencer = service.NewSequencer(r.session, r.store, r.stored.Version, r.stored.Keys, notice)
	if r.service != nil {
		r.service.Attach(r.backend())
	}
	return r.pinSource()
}

func (r *run) backend() *service.Backend {
	b := &service.Backend{
		Session: r.session, Summary: r.summary, RawNames: r.flags.output.rawNames,
		Changes: format.ChangeOptions{Unweighted: r.flags.input.unweighted, AllowNegative: r.settings.negative},
	}
	if r.serving {
		b.Sequencer = r.sequencer
	}
	if r.settings.closeness {
		b.Table = r.table
	}
	return b
}

// analyse follows the batches and closeness to their end, or until the run must stop.
func (r *run) analyse(ctx, interrupted context.Context, loaded time.Time) error {
	f, release := newFeed(interrupted, r, loaded)
	defer release()
	name := "updates"
	if r.settings.closeness {
		name = closenessAnalysis
	}
	err := r.phase(ctx, name, f.follow)
	if reason, ok := errors.AsType[stopReason](err); ok {
		r.stopped = reason
	} else if err != nil && r.difference == nil {
		return err
	}
	if r.serving && r.difference == nil && r.rejected == nil {
		if err := f.serve(ctx); err != nil && r.difference == nil {
			return err
		}
	}
	if err := r.conclude(ctx); err != nil {
		return err
	}
	if r.flags.verify {
		r.phasesLock.Lock()
		r.phases[len(r.phases)-1].Seconds -= f.verifying.Seconds()
		r.phases = append(r.phases, results.Phase{Name: "verify", Seconds: f.verifying.Seconds()})
		r.phasesLock.Unlock()
	}
	status := r.session.Status()
	if r.unread = f.unread; r.stopped != "" && r.unread {
		r.notice("stopped by the %s at version %d; the rest of %s was not read", string(r.stopped), status.Version, r.flags.updates.name())
	}
	if r.stopped != "" && r.flags.verify && r.settings.closeness && r.unverified <= status.Version {
		r.notice("closeness of version %d was not verified: the run stopped first", status.Version)
	}
	return nil
}

// conclude lets the batches under way finish, and saves what closeness has done.
func (r *run) conclude(ctx context.Context) error {
	if err := r.stopBatches(ctx); err != nil {
		return err
	}
	if err := r.session.Conclude(ctx); err != nil {
		return err
	}
	if err := r.annotate(ctx); err != nil || r.store == nil {
		return err
	}
	return errors.Join(r.session.Checkpoint(ctx), r.pinSource())
}

func (r *run) stopBatches(ctx context.Context) error {
	_, err := background(func() (struct{}, error) {
		r.sequencer.Stop()
		return struct{}{}, nil
	}).wait(ctx)
	return err
}

// showProgress keeps the bar hidden for quick versions, which would only make it flicker.
func showProgress(bar *terminal.Progress, status *coordinator.Status) {
	const noticeable = 200 * time.Millisecond
	if status.Exact || status.Paused || status.Elapsed < noticeable {
		bar.Hide()
		return
	}
	left, _ := status.TimeLeft()
	bar.Show(fmt.Sprintf("closeness of version %d", status.Version), status.TargetsDone, status.Targets, left)
}

func (r *run) notice(format string, args ...any) {
	_, _ = fmt.Fprintf(r.stderr, "notice: %s\n", terminal.Safe(fmt.Sprintf(format, args...)))
}

// phase runs a step and records its time.
func (r *run) phase(ctx context.Context, name string, step func(context.Context) error) error {
	if r.service != nil {
		r.service.SetPhase(name)
	}
	began := time.Now()
	err := step(ctx)
	r.phasesLock.Lock()
	defer r.phasesLock.Unlock()
	r.phases = append(r.phases, results.Phase{Name: name, Seconds: time.Since(began).Seconds()})
	return err
}
