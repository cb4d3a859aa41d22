package app

import (
	"context"
	"errors"
	"time"

	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
)

// verifier checks versions against plain serial algorithms, if Config.Verify asks for it.
type verifier struct {
	app        *App
	unverified uint64 // the first version whose closeness may still need a check
	// outcome is nil before the first check, and difference is what the last one found.
	outcome    *results.Verification
	difference error
	spent      time.Duration
}

// closeness checks the current version, if it is settled and unchecked.
func (v *verifier) closeness(ctx context.Context) error {
	a := v.app
	if status := a.session.Status(); !a.config.Verify || a.driver == nil || !status.Exact || status.Version < v.unverified {
		return nil
	}
	defer v.clock(time.Now())
	return a.read(ctx, true, func(view *coordinator.View, scores *scores) error {
		sources, err := checkSample(ctx, view, scores.board.Table, a.config.Plan.Seed)
		if err != nil && errors.Is(err, context.Cause(ctx)) {
			return err
		}
		checked := v.note(err)
		checked.Versions++
		checked.Sources, checked.Vertices, v.unverified = sources, len(scores.board.Table.Vertices), view.Version+1
		return err
	})
}

// updaters checks the current version.
func (v *verifier) updaters(ctx context.Context) error {
	if c := &v.app.config; !c.Verify || len(c.Selection.Specs) == 0 {
		return nil
	}
	defer v.clock(time.Now())
	return v.app.session.View(func(view *coordinator.View) error {
		difference, err := view.VerifyUpdaters(ctx)
		if err != nil {
			return err
		}
		checked := v.note(difference)
		checked.UpdaterVersions++
		checked.UpdatersDiffer = difference != nil
		return difference
	})
}

func (v *verifier) clock(began time.Time) { v.spent += time.Since(began) }

// note takes the outcome of a check, and returns the counts for the caller to add to.
func (v *verifier) note(difference error) *results.Verification {
	if v.outcome == nil {
		v.outcome = new(results.Verification)
	}
	v.difference, v.outcome.Passed = difference, difference == nil
	return v.outcome
}
