package app

import (
	"context"
	"errors"
	"io"

	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
)

// Stop is what ends a run early but lets it write the results that it has.
type Stop string

// The reasons to stop.
const (
	budgetSpent Stop = "budget"
	Interrupt   Stop = "interrupt"
)

func (s Stop) Error() string { return "stopped by the " + string(s) + " before there were any results" }

// run is an App on its way from Start to its result files.
type run struct {
	*App
	feed     *feed
	verifier verifier
	stopped  Stop // empty unless the run ended early
}

// Run starts the App, follows its batches to their end, and writes the results. It writes what it has when
// interrupted ends with the cause Interrupt, and nothing more when ctx does. A summary comes with
// any error that leaves the results valid for their version, or that they are the evidence of.
func (a *App) Run(ctx, interrupted context.Context) (summary *results.Summary, err error) {
	if err := a.Start(ctx, interrupted); err != nil {
		return nil, err
	}
	r := &run{App: a, verifier: verifier{app: a, unverified: a.source.stored.Version}}
	if err := r.analyse(ctx, interrupted); err != nil {
		return nil, err
	}
	if err := a.recorder.file.Close(); err != nil {
		return nil, err
	}
	exact := r.stopped == "" && r.verifier.difference == nil // even if a worker is lost just now
	var missing []string
	if err := a.read(ctx, exact, func(view *coordinator.View, scores *scores) (err error) {
		missing = unnamed(a.config.Selection.Sources, view.Names)
		summary, err = r.report(ctx, view, scores)
		return err
	}); err != nil {
		return nil, err
	}
	switch {
	case r.verifier.difference != nil:
		return summary, r.verifier.difference
	case r.feed.rejected != nil:
		return summary, Refusef("%w; its batch and all later ones were left out, and the results are for version %d", r.feed.rejected, summary.Version)
	case r.feed.unread || a.config.Serving:
		return summary, nil // the rest of the stream may hold the sources
	}
	return summary, a.source.neverAppeared(&a.config, missing)
}

// analyse follows the batches and closeness to their end, or until the run must stop.
func (r *run) analyse(ctx, interrupted context.Context) error {
	var release func()
	r.feed, release = newFeed(interrupted, r.App, &r.verifier)
	defer release()
	c, name := &r.config, "updates"
	if r.driver != nil {
		name = "closeness"
	}
	err := r.phases.run(ctx, name, r.feed.follow)
	if c.Verify {
		r.phases.split("verify", r.verifier.spent)
	}
	if reason, ok := errors.AsType[Stop](err); ok {
		r.stopped, err = reason, nil
	}
	if err == nil && c.Serving && r.feed.rejected == nil {
		err = r.serve(ctx)
	}
	if err != nil && r.verifier.difference == nil {
		return err
	}
	if err := r.conclude(ctx); err != nil {
		return err
	}
	if r.stopped != "" && r.feed.unread {
		c.noticef("stopped by the %s at version %d; the rest of %s was not read", string(r.stopped), r.Version(), c.Stream.Name())
	}
	if r.stopped != "" && c.Verify && r.driver != nil && r.verifier.unverified <= r.Version() {
		c.noticef("closeness of version %d was not verified: the run stopped first", r.Version())
	}
	return nil
}

// serve leaves the batches to Submit until the run is interrupted, and then checks the last version.
func (r *run) serve(ctx context.Context) error {
	if r.stopped == budgetSpent {
		if err := r.session.Pause(ctx, true); err != nil {
			return err
		}
		r.config.noticef("the budget is spent, so closeness is paused; POST /api/resume continues it")
	}
	<-r.feed.interrupted.Done()
	if cause := context.Cause(r.feed.interrupted); !errors.Is(cause, Interrupt) {
		return cause
	}
	if r.stopped = Interrupt; r.stopBatches(ctx) != nil {
		return context.Cause(ctx)
	}
	return errors.Join(r.verifier.updaters(ctx), r.verifier.closeness(ctx))
}

// conclude lets the batches under way finish, and saves what closeness has done.
func (r *run) conclude(ctx context.Context) error {
	if err := r.stopBatches(ctx); err != nil {
		return err
	}
	if err := r.session.Conclude(ctx); err != nil {
		return err
	}
	if err := r.feed.rankStep(ctx); err != nil || r.config.State == nil {
		return err
	}
	return errors.Join(r.session.Checkpoint(ctx), r.commits.PinSource())
}

func (r *run) stopBatches(ctx context.Context) error {
	_, err := background(func() (struct{}, error) {
		r.commits.Stop()
		return struct{}{}, nil
	}).wait(ctx)
	return err
}

// report writes the result files. summary.json comes last, so whoever sees it change finds the others complete.
func (r *run) report(ctx context.Context, view *coordinator.View, scores *scores) (*results.Summary, error) {
	dir := r.config.Output.Dir
	if dir != "" {
		if err := r.phases.run(ctx, "write", func(ctx context.Context) error { return r.writeFiles(ctx, view, scores) }); err != nil {
			return nil, err
		}
	}
	summary := r.summary(view, scores)
	summary.Stopped, summary.Verification = string(r.stopped), r.verifier.outcome
	if r.feed.rejected != nil {
		summary.Updates.Rejected = r.feed.rejected.Error()
	}
	if dir == "" {
		return summary, nil
	}
	if r.config.Output.has(HTMLExport) {
		if err := r.writeReport(ctx, view, scores, summary); err != nil {
			return nil, err
		}
	}
	return summary, dir.Write(results.SummaryFile, func(w io.Writer) error { return results.WriteJSON(w, summary) })
}
