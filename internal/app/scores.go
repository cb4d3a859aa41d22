package app

import (
	"context"

	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
	"github.com/tidegraph/tidegraph/internal/sums/closeness"
)

// scores is the closeness that goes with a version. Without closeness it is exact, and has no board.
type scores struct {
	results.Stamp
	board *closeness.Board
}

func scoresOf(version uint64, board *closeness.Board) *scores {
	if board == nil {
		return &scores{Stamp: results.Stamp{Version: version, Exact: true}}
	}
	return &scores{results.Stamp{Version: version, Exact: board.Exact && board.Version == version, ClosenessVersion: &board.Version}, board}
}

// freshScores gathers closeness as it is after the current round.
func (a *App) freshScores(ctx context.Context, view *coordinator.View) (_ *scores, err error) {
	var board *closeness.Board
	if a.driver != nil {
		board, err = a.driver.Read(ctx, view.Graph, view.Names)
	}
	return scoresOf(view.Version, board), err
}

// query answers from the latest version, with the latest scores that are ready. They are of that version or an earlier one.
func query[T any](ctx context.Context, a *App, answer func(*coordinator.View, *scores) (T, error)) (value T, err error) { // any answer will do
	var board *closeness.Board
	if a.driver != nil {
		if _, err := a.driver.Latest(ctx); err != nil { // only the first is waited for, and not under the lock
			return value, err
		}
	}
	err = a.session.View(func(view *coordinator.View) (err error) {
		if a.driver != nil {
			board, err = a.driver.Latest(ctx)
		}
		if err == nil {
			value, err = answer(view, scoresOf(view.Version, board))
		}
		return err
	})
	return value, err
}

// read passes a version with its fresh scores to use. Batches wait until use returns; rounds do not.
// With exact it first waits until closeness is exact, which it resumes if need be.
func (a *App) read(ctx context.Context, exact bool, use func(*coordinator.View, *scores) error) error {
	for {
		var done bool
		err := a.session.View(func(view *coordinator.View) error {
			// This runs again if a worker is lost during use, and closeness may no longer be exact then.
			if done = false; exact && !a.session.Status().Exact {
				return nil
			}
			scores, err := a.freshScores(ctx, view)
			if done = err == nil && (scores.Exact || !exact); done {
				return use(view, scores)
			}
			return err
		})
		if done || err != nil {
			return err
		}
		if a.session.Status().Paused {
			if err := a.session.Pause(ctx, false); err != nil {
				return err
			}
		}
		if err := a.session.Settle(ctx); err != nil {
			return err
		}
	}
}
