package driver

import (
	"cmp"
	"context"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/sums/planner"
)

// inbox has what the session's graph has been through, and the driver's has not.
type inbox struct {
	// subject is the version that it leads to.
	subject Subject
	// renumbered is nil, or a graph with other ids that comes before changes.
	renumbered *graph.Graph
	changes    netChange
}

// batch is the sums of an earlier version on their way to that of the graph. A nil batch is none.
type batch[B any] struct {
	sums Sums[B]
	// finished and complete describe the sums as they were set aside.
	finished int
	complete bool
	// edges have changed since the version of the sums.
	edges []graph.EdgeChange

	// patch is nil until it is needed. It has the first examined of shuffled, which are the edges in random order.
	patch    Patch
	shuffled []graph.EdgeChange
	examined int

	// resume runs the searches of the patch for one job, and reports whether there are more. Stop ends them early.
	// Both are nil before the first job. Err is how the searches have ended.
	resume func() (struct{}, bool)
	stop   func()
	err    error
}

func (b *batch[B]) facts() planner.Batch {
	if b == nil {
		return planner.Batch{}
	}
	facts := planner.Batch{Open: true, Finished: b.finished, Complete: b.complete, Edges: len(b.shuffled), Examined: b.examined}
	if b.patch != nil {
		facts.Sources, facts.Targets, facts.Pairs = b.patch.Size()
	}
	return facts
}

// abandon forgets the cover and its searches, but not the sums.
func (b *batch[B]) abandon() {
	if b == nil {
		return
	}
	if b.stop != nil {
		b.stop()
	}
	*b = batch[B]{sums: b.sums, finished: b.finished, complete: b.complete, edges: b.edges, shuffled: b.shuffled[:len(b.edges)]}
}

// take moves the graph to the version of the inbox, even if the crew is lost meanwhile.
func (w *work[B]) take(ctx context.Context, haltEngines bool) error {
	err := w.gatherHeld(ctx)
	if err == nil && haltEngines {
		err = w.recall(ctx)
	}
	if err != nil {
		w.salvage()
	}
	earlier, renumbered := w.sums, w.inbox.renumbered != nil
	delta := w.drainInbox()
	w.replaceSums(w.measure.Empty())
	w.concluded = false
	w.progress = Progress{Effort: Effort{Method: w.usualMethod()}, Repartitions: w.progress.Repartitions}
	w.home = team{}
	w.away.step = nil

	w.away.fallBehind(delta, w.subject.Graph.NumEdges())
	w.engines.fallBehind(delta, w.subject.Graph.NumEdges())
	if renumbered || w.away.outdated {
		w.away = team{}
	}
	if !renumbered {
		w.openBatch(earlier, delta.Edges)
		return err
	}
	w.progress.Method = results.Restart
	return cmp.Or(err, w.dropPlan(ctx))
}

// drainInbox brings the graph up to date, and returns its net change since any renumbering.
func (w *work[B]) drainInbox() graph.Delta {
	in, last := w.inbox, w.subject
	delta := in.changes.take()
	w.inbox = inbox{}
	w.subject = in.subject
	w.subject.Graph = in.renumbered
	if in.renumbered == nil {
		w.subject.Graph = last.Graph
		if len(delta.Added)+len(delta.Removed) == 0 {
			w.subject.Vertices = last.Vertices
		}
	}
	w.subject.Graph.Apply(changesOf(delta), machine.Cores())
	return delta
}

func (w *work[B]) openBatch(earlier Sums[B], edges []graph.EdgeChange) {
	const stream = 3 // of random numbers, apart from those of the sample and the engines
	shuffled := slices.Clone(edges)
	rng := rand.New(rand.NewPCG(w.config.Options.Seed, stream))
	rng.Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	w.batch = &batch[B]{sums: earlier, finished: earlier.Finished(), complete: earlier.Complete(), edges: edges, shuffled: shuffled}
}

func (w *work[B]) openPatch() Patch {
	if w.batch.patch == nil {
		w.batch.patch = w.batch.sums.Patch(w.subject.Graph)
	}
	return w.batch.patch
}

func (w *work[B]) examine(ctx context.Context, c planner.Searchers, count int) error {
	b := w.batch
	edges := b.shuffled[b.examined:][:count]
	b.examined += count
	return w.openPatch().Examine(w.searchers(ctx, c), edges)
}

// patch does one job's worth of the searches. They are a coroutine, so that a measure can write them as one plain function.
func (w *work[B]) patch(ctx context.Context, c planner.Searchers) error {
	b := w.batch
	if b.resume == nil {
		w.progress.Method = Cover
		b.resume, b.stop = iter.Pull(func(yield func(struct{}) bool) {
			s := w.searchers(ctx, c)
			s.yield = func() bool { return yield(struct{}{}) }
			b.err = w.applyPatch(s)
		})
	}
	if _, more := b.resume(); more || b.err != nil {
		return b.err
	}
	w.replaceSums(b.sums)
	w.closeBatch()
	return nil
}

func (w *work[B]) applyPatch(s *Searchers) error {
	if err := w.openPatch().Apply(s); err != nil {
		return err
	}
	w.batch.edges = nil // should the crew be lost now, only the repair is left
	return w.batch.sums.Repair(s)
}

func (w *work[B]) closeBatch() {
	if w.batch == nil {
		return
	}
	w.batch.abandon()
	w.batch = nil
	w.away.step = nil
}

// forget starts the sums over. With keep, that is a repair if the engines have kept their tiles.
func (w *work[B]) forget(keep bool) {
	w.closeBatch()
	w.replaceSums(w.measure.Empty())
	if !keep || !w.engines.keeps {
		w.progress.Method = results.Restart
	}
}
