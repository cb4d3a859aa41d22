package driver

import (
	"context"

	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/sums/planner"
	"github.com/tidegraph/tidegraph/internal/wire"
)

// work is all that jobs act on.
type work[B any] struct {
	config  *Config
	measure Measure[B]
	// crew is nil before the first Seat. Seated is the last that has been greeted, and workers its size.
	crew, seated Crew
	workers      int

	// subject has the graph. Its Vertices are nil until a board needs them.
	subject Subject
	inbox   inbox
	shape   shape

	// sums are always those of the graph's version. While there is a batch they have only a sample, for estimates.
	sums Sums[B]
	// saved is the sums with the work of the running engines at the last checkpoint, or nil.
	saved                Sums[B]
	concluded, contested bool
	survey               *survey   // nil until the sums need one
	batch                *batch[B] // nil unless the sums of an earlier version are on their way

	home, away team
	engines    engines

	progress Progress
	layout   Layout
}

func (w *work[B]) begin() {
	if w.config.Changing {
		w.subject.Graph = w.subject.Graph.Clone()
	}
	w.progress.Method = results.Restart
	w.replaceSums(w.measure.Restore(w.subject.Graph))
	w.inspect()
}

// replaceSums goes on from other sums of the graph's version.
func (w *work[B]) replaceSums(sums Sums[B]) {
	w.sums = sums
	w.saved = nil
	w.survey = nil
	w.progress.Restored = min(sums.Finished(), w.subject.Graph.NumVertices())
}

// salvage goes on from what the loss of the crew has left.
func (w *work[B]) salvage() {
	if w.saved != nil {
		w.sums = w.saved
	}
	w.replaceSums(w.sums)
	w.concluded = w.concluded && w.sums.Complete()
	w.away = team{}
	w.batch.abandon()
}

func (w *work[B]) seat(ctx context.Context) error {
	statuses, _ := w.crew.Watch()
	if w.seated != nil {
		w.salvage()
	}
	if w.seated != nil || len(statuses) != w.workers {
		w.workers = len(statuses)
		w.engines = engines{}
		w.layout.KeptTiles = 0
		if !w.sums.Complete() {
			w.layout = w.sampleLayout()
		}
	}
	w.seated = w.crew
	return w.unload(ctx)
}

// unload leaves the workers without engines, ready to search.
func (w *work[B]) unload(ctx context.Context) error {
	_, err := w.crew.Ask(ctx, func(int) wire.Command { return wire.Command{Load: w.emptyLoad()} })
	return err
}

func (w *work[B]) emptyLoad() *wire.Load {
	return &wire.Load{Threads: w.config.Options.Threads, Changing: w.config.Changing, Yield: w.config.Live}
}

// wholeSubject returns the subject with its vertices.
func (w *work[B]) wholeSubject() Subject {
	if w.subject.Vertices == nil {
		w.subject.Vertices = verticesOf(w.subject.Graph)
	}
	return w.subject
}

// conclude returns the exact board, or nil if nobody would read it.
func (w *work[B]) conclude(withEngines bool) *B {
	w.concluded = true
	w.home = team{}
	if withEngines {
		w.progress.Totals = w.engineTotals()
		return nil
	}
	w.progress.Totals = w.sums.Totals()
	if !w.config.Live {
		return nil
	}
	return w.sums.Snapshot(w.subject.Graph)(w.wholeSubject())
}

func (w *work[B]) snapshot(ctx context.Context, withEngines bool) (Snapshot[B], error) {
	g := w.wholeSubject().Graph
	if withEngines {
		return w.snapshotWithEngines(ctx)
	}
	if err := w.gatherHeld(ctx); err != nil {
		return nil, err
	}
	return w.sums.Snapshot(g), nil
}

func (w *work[B]) save(ctx context.Context, withEngines bool) (store func(), err error) {
	if err := w.gatherHeld(ctx); err != nil {
		return nil, err
	}
	all := w.sums
	if withEngines {
		if all, err = w.withPieces(ctx, false); err != nil {
			return nil, err
		}
		w.saved = all
	}
	if w.batch != nil || all.Finished() == 0 {
		return nil, nil
	}
	return all.Checkpoint(w.subject.Graph), nil
}

func (w *work[B]) rank(ctx context.Context) error {
	if err := w.gatherHeld(ctx); err != nil {
		return err
	}
	w.contested = w.sums.(Ranking).Rank(w.wholeSubject())
	return nil
}

// usualMethod returns that of a batch, until it proves to need another.
func (w *work[B]) usualMethod() string {
	switch {
	case w.engines.keeps:
		return Tiles
	case w.config.forced() == planner.Restart:
		return results.Restart
	}
	return Cover
}

func (w *work[B]) report() report {
	g := w.subject.Graph
	facts := planner.Facts{
		Version: w.subject.Version,
		Graph: planner.Graph{
			Vertices: g.NumVertices(), IDs: g.Bound(), Edges: g.NumEdges(),
			Directed: g.Directed(), Shallow: w.shape.shallow, LaneBits: w.shape.laneBits,
		},
		Finished: w.sums.Finished(), Complete: w.sums.Complete(), Contested: w.contested,
		Batch: w.batch.facts(), Plan: w.engines.facts(),
		Shipped: w.away.shipped, Shortcuts: w.away.shortcuts, Unsweepable: w.shape.unsweepable,
	}
	if w.survey != nil {
		facts.Held = w.survey.held
		facts.Finished += facts.Held
	}
	progress := w.progress
	progress.Version = facts.Version
	progress.Exact = w.concluded
	progress.Targets = g.NumVertices()
	progress.TargetsDone = min(facts.Finished, progress.Targets)
	kept := min(max(progress.Restored, facts.Batch.Finished), progress.Targets)
	return report{facts: facts, progress: progress, layout: w.layout, usual: w.usualMethod(), kept: kept, crew: w.seated}
}
