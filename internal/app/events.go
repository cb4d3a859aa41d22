package app

import (
	"context"
	"slices"

	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/sums/closeness"
)

// Events waits for the events of the versions after the given one, and returns those that there are.
// It returns none and false if the next is no longer held, or that version is none of this App's.
func (a *App) Events(ctx context.Context, after uint64) (events []results.Event, ok bool, err error) {
	for after <= a.Version() {
		events, ok, more := a.recorder.since(after, a.source.stored.Version)
		if len(events) > 0 || !ok {
			return events, ok, nil
		}
		select {
		case <-more:
		case <-ctx.Done():
			return nil, true, context.Cause(ctx)
		case <-a.session.Alive().Done():
			return nil, true, a.Fault()
		}
	}
	return nil, false, nil
}

// since also returns a channel that closes at the next event. What changed in the first version, or before, is unknown.
func (r *recorder) since(after, first uint64) (events []results.Event, ok bool, more <-chan struct{}) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.more == nil {
		r.more = make(chan struct{})
	}
	if len(r.recent) == 0 {
		return nil, after >= first, r.more
	}
	oldest := r.recent[0].Line.Version
	if after < first || after+1 < oldest {
		return nil, false, nil
	}
	return slices.Clone(r.recent[min(int(after+1-oldest), len(r.recent)):]), true, r.more
}

// moves returns how the top ten have changed since the last event that had them, or nil if nothing new is known.
func (r *recorder) moves(board *closeness.Board, version uint64) *results.TopMoves {
	if board == nil || board.Version > version || r.leaders != nil && board.Version <= r.leadersVersion {
		return nil
	}
	moves, now := &results.TopMoves{Version: board.Version, Moves: []results.Move{}}, []string{}
	rank := func(names []string, name string) *int {
		if i := slices.Index(names, name); i >= 0 {
			return new(i + 1)
		}
		return nil
	}
	for _, top := range board.Outline.Top {
		now = append(now, top.Vertex)
	}
	for i, name := range slices.Concat(now, r.leaders) {
		from, to := rank(r.leaders, name), rank(now, name)
		if i < len(now) && (from == nil || *from != *to) || to == nil {
			moves.Moves = append(moves.Moves, results.Move{Vertex: name, From: from, To: to})
		}
	}
	r.leaders, r.leadersVersion = now, board.Version
	return moves
}
