package cli

import (
	"context"
	"errors"

	"github.com/tidegraph/tidegraph/internal/coordinator"
	"github.com/tidegraph/tidegraph/internal/results"
)

// verifyCloseness checks the current version, if --verify asks for it and it is settled and unchecked.
func (r *run) verifyCloseness(ctx context.Context) error {
	if !r.flags.verify || !r.settings.closeness {
		return nil
	}
	if status := r.session.Status(); !status.Exact || status.Version < r.unverified {
		return nil
	}
	return r.session.ReadExact(ctx, func(snapshot *coordinator.Snapshot) error {
		sources, err := coordinator.Verify(ctx, snapshot, r.settings.direction, r.settings.plan.Seed)
		if err != nil && errors.Is(err, context.Cause(ctx)) {
			return err
		}
		checked := r.verified(err)
		checked.Versions++
		checked.Sources, checked.Vertices = sources, len(snapshot.Vertices)
		r.unverified = snapshot.Version + 1
		return err
	})
}

// verifyUpdaters checks the current version, if --verify asks for it.
func (r *run) verifyUpdaters(ctx context.Context) error {
	if !r.flags.verify || len(r.settings.updaters) == 0 {
		return nil
	}
	return r.session.View(func(view *coordinator.View) error {
		difference, err := view.VerifyUpdaters(ctx)
		if err != nil {
			return err
		}
		checked := r.verified(difference)
		checked.UpdaterVersions++
		checked.UpdatersDiffer = difference != nil
		return difference
	})
}

// verified notes the outcome of a check, and returns the tally for the caller to add to.
func (r *run) verified(difference error) *results.Verification {
	if r.verification == nil {
		r.verification = new(results.Verification)
	}
	r.difference, r.verification.Passed = difference, difference == nil
	return r.verification
}
