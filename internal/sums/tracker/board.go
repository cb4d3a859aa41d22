package tracker

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
)

// Board is the closeness of one version, ready to be read. It never changes.
type Board struct {
	results.Stamp
	Table   *results.ClosenessTable
	Outline *results.Closeness

	names *graph.Names
	order func() []graph.Vertex // all vertices, best first
}

// subject is the version that a board is to describe.
type subject struct {
	version  uint64
	vertices []graph.Vertex
	naming   naming
}

// subject needs the graph's lock.
func (t *Tracker) subject() subject {
	t.listing.Lock()
	defer t.listing.Unlock()
	if t.vertices == nil {
		t.vertices = make([]graph.Vertex, 0, t.graph.NumVertices())
		for v := range graph.Vertex(t.graph.Bound()) {
			if t.graph.Has(v) {
				t.vertices = append(t.vertices, v)
			}
		}
	}
	return subject{t.state().latest, t.vertices, t.naming}
}

func (t *Tracker) newBoard(of subject, scores scores) *Board {
	table := &results.ClosenessTable{Vertices: of.vertices, Name: of.naming.frozen.Name, Sums: scores.sums, Estimates: scores.estimates, Formula: t.formula}
	if t.options.Reverse {
		table.Direction = closeness.In
	}
	return &Board{
		Stamp: results.Stamp{Version: of.version, Exact: scores.estimates == nil}, Table: table, Outline: table.Outline(),
		names: of.naming.live, order: sync.OnceValue(table.Order),
	}
}

// Top returns the k most central vertices. Beyond those of the Outline, the first call sorts all.
func (b *Board) Top(k int) []results.Ranked {
	if k <= len(b.Outline.Top) {
		return b.Outline.Top[:k:k]
	}
	order := b.order()
	return b.Table.Ranked(order[:min(k, len(order))])
}

// Score returns that of a vertex. One that the version lacks has the score of a vertex without edges.
// The caller holds the session's lock.
func (b *Board) Score(name string) results.Score {
	v, named := b.names.Lookup(name)
	if _, present := slices.BinarySearch(b.Table.Vertices, v); !named || !present {
		return results.Score{}
	}
	return b.Table.Score(v)
}

// post makes a board the latest, unless that is of a later version or is exact for the same.
func (s *state) post(b *Board) {
	if b == nil {
		return
	}
	if old := s.board; old == nil || old.Version < b.Version || old.Version == b.Version && !old.Exact {
		s.board = b
	}
	if b.Exact {
		s.exactBoard = b
	}
}

// exactBoard returns the board of a complete tally table, or nil if there is none or nobody would read it.
func (t *Tracker) exactBoard(tallies *tallyTable) *Board {
	if !t.live || !tallies.complete {
		return nil
	}
	return t.newBoard(t.worked, scores{sums: tallies.sums()})
}

// Latest returns the newest board of a Live tracker. It waits only for the very first.
func (t *Tracker) Latest(ctx context.Context) (*Board, error) {
	t.wanted.Store(true)
	return t.await(ctx, func(s *state) *Board { return s.board })
}

// Exact waits until a Live tracker has an exact board of the given version, or of a later one.
func (t *Tracker) Exact(ctx context.Context, version uint64) (*Board, error) {
	return t.await(ctx, func(s *state) *Board {
		if b := s.exactBoard; b != nil && b.Version >= version {
			return b
		}
		return nil
	})
}

// LastExact returns the newest exact board of a Live tracker, or nil.
func (t *Tracker) LastExact() *Board { return t.state().exactBoard }

func (t *Tracker) await(ctx context.Context, find func(*state) *Board) (*Board, error) {
	for {
		state, changed := t.watch()
		if b := find(&state); b != nil {
			return b, nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-t.ended:
			return nil, t.fault
		}
	}
}

// An estimate is made no sooner than leastEstimateAge after the last, and takes at most one part in estimateShare of the time.
const leastEstimateAge, estimateShare = 250 * time.Millisecond, 10

// estimate posts estimates until ctx ends: one at the start, and more while they are read and a version takes long.
func (t *Tracker) estimate(ctx context.Context) {
	for last, wait := t.state().latest, time.Duration(0); ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
		s, began := t.state(), time.Now()
		slow := s.latest == last && (s.running && !s.behind() || s.interim != nil)
		if last = s.latest; s.board == nil || slow && (s.board.Version < s.latest || !s.board.Exact) && t.wanted.Swap(false) {
			t.own.Lock()
			b, _ := t.read(ctx) // if a worker is lost just now, there is a next time
			t.own.Unlock()
			t.publish(func(s *state) { s.post(b) })
		}
		wait = max(leastEstimateAge, estimateShare*time.Since(began))
	}
}
