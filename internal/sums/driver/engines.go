package driver

import (
	"cmp"
	"context"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/sums/planner"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
)

// engines is the plan and what the workers have of it. Its zero value has none.
type engines struct {
	plan *recombine.Plan
	// keeps says that the engines keep their tiles, and so their targets.
	keeps bool
	follower
	// place has each id's place among the plan's targets.
	place []int32
}

func (e *engines) facts() planner.Plan {
	if e.plan == nil {
		return planner.Plan{}
	}
	// Engines hold on to the memory of what they have had in flight: for each of a window, a tile and the room of a flood.
	const tilesEach = 3
	setup := e.plan.Setup(0)
	tiles := min(setup.MostTiles, tilesEach*setup.Window)
	return planner.Plan{Made: true, Loaded: e.shipped, Keeps: e.keeps, Bytes: e.plan.LeastMemory() * int64(tiles)}
}

// arrange sorts vertices as the plan orders its targets, if there is a plan.
func (e *engines) arrange(vertices []graph.Vertex) {
	if e.plan == nil {
		return
	}
	place := func(v graph.Vertex) int32 {
		if int(v) < len(e.place) {
			return e.place[v]
		}
		return int32(v)
	}
	slices.SortStableFunc(vertices, func(u, v graph.Vertex) int { return cmp.Compare(place(u), place(v)) })
}

// counts adds up the statuses of all engines.
type counts struct {
	planner.EngineReport
	targets, rounds int
}

func count(statuses []wire.Status) counts {
	c := counts{EngineReport: planner.EngineReport{Settled: true}}
	for worker := range statuses {
		status := &statuses[worker]
		c.Settled = c.Settled && status.Settled
		c.rounds = max(c.rounds, status.Rounds)
		if p := &status.Progress; p.Group == worker {
			c.Done += p.TargetsDone
			c.targets += p.Targets
			c.Repaired += p.Repaired
			c.Computed += p.Computed
		}
	}
	return c
}

// engineTotals needs settled engines that keep their tiles.
func (w *work[B]) engineTotals() results.Totals {
	statuses, _ := w.crew.Watch()
	var totals recombine.Totals
	for i := range statuses {
		totals.Add(statuses[i].Totals)
	}
	return results.Totals{Reached: totals.Reached, Farness: totals.Farness()}
}

// load gives the workers their parts, or else the changes since they had them.
func (w *work[B]) load(ctx context.Context) error {
	if err := w.gatherHeld(ctx); err != nil {
		return err
	}
	w.survey = nil
	w.home = team{}
	e := &w.engines
	if !e.shipped {
		e.shipped = true
		_, err := w.crew.Ask(ctx, w.loadCommand)
		return err
	}
	var updates []recombine.Update
	suits := !e.outdated && !w.enginesWidened()
	if suits {
		updates, suits = e.plan.Apply(e.lag.take())
	}
	if !suits {
		w.progress.Method = results.Restart
		return w.dropPlan(ctx)
	}
	w.layout = planLayout(e.plan, w.layout.Reason)
	_, err := w.crew.Ask(ctx, func(worker int) wire.Command {
		batch := &wire.Batch{Update: updates[worker], Fingerprint: e.plan.Fingerprint(worker)}
		if !e.keeps {
			batch.Update.Restart = true
			batch.Assignment = new(e.plan.Unfinished(worker, w.sums.Has))
		}
		return wire.Command{Batch: batch}
	})
	return err
}

func (w *work[B]) loadCommand(worker int) wire.Command {
	load := w.emptyLoad()
	load.Setup = new(w.engines.plan.Setup(worker))
	if w.sums.Finished() > 0 {
		left := w.engines.plan.Unfinished(worker, w.sums.Has)
		load.Setup.Table.Targets = left.Targets
		load.Setup.Table.Sample = left.Sample
	}
	return wire.Command{Load: load}
}

// enginesWidened reports whether engines that keep nothing have left the narrowest lanes of a shallow graph.
// New engines would put off the few tiles that need wider ones, and be up to twice as fast.
func (w *work[B]) enginesWidened() bool {
	const narrowest = int(kernel.Lane8)
	statuses, _ := w.crew.Watch()
	config := w.engines.plan.Setup(0).Table
	return !w.engines.keeps && config.Shallow && config.Metric.LaneBits == narrowest && statuses[0].Progress.LaneBits > narrowest
}

// dropPlan frees the engines. The graph has changed since it was last inspected, and may now suit another way.
func (w *work[B]) dropPlan(ctx context.Context) error {
	loaded := w.engines.shipped
	w.engines = engines{}
	w.inspect()
	w.progress.Repartitioned = true
	w.progress.Repartitions++
	if !loaded {
		return nil
	}
	return w.unload(ctx)
}

// withPieces returns a copy of the sums with the engines' finished work. With halt they drop it, and all their targets.
func (w *work[B]) withPieces(ctx context.Context, halt bool) (Sums[B], error) {
	command := func(int) wire.Command { return wire.Command{Piece: &wire.Piece{Halt: halt}} }
	pieces, err := ask(ctx, w.crew, command, func(e *wire.Event) *recombine.Piece { return e.Piece })
	if err != nil {
		return nil, err
	}
	w.noteEngineLanes()
	scale := w.engines.plan.Setup(0).Table.Metric.Scale
	return w.sums.(Tiled[B]).With(pieces, scale, w.subject.Graph.Bound())
}

func (w *work[B]) noteEngineLanes() {
	statuses, _ := w.crew.Watch()
	for i := range statuses {
		w.noteLanes(statuses[i].Progress.LaneBits)
	}
}

// recall stops the engines, and moves their finished work to the sums.
func (w *work[B]) recall(ctx context.Context) error {
	all, err := w.withPieces(ctx, true)
	if err == nil {
		w.replaceSums(all)
	}
	return err
}

func (w *work[B]) collect(ctx context.Context) error {
	command := func(int) wire.Command { return wire.Command{Report: &struct{}{}} }
	reports, err := ask(ctx, w.crew, command, func(e *wire.Event) *recombine.Report { return e.Report })
	if err != nil {
		return err
	}
	statuses, _ := w.crew.Watch()
	w.progress.add(count(statuses))
	w.noteEngineLanes()
	w.saved = nil
	return w.sums.(Tiled[B]).FinishWith(reports, w.subject.Graph.Bound())
}

func (w *work[B]) snapshotWithEngines(ctx context.Context) (Snapshot[B], error) {
	command := func(int) wire.Command { return wire.Command{Snapshot: &struct{}{}} }
	snapshots, err := ask(ctx, w.crew, command, func(e *wire.Event) *recombine.Snapshot { return e.Partial })
	if err != nil {
		return nil, err
	}
	return w.sums.(Tiled[B]).SnapshotWith(w.subject.Graph, snapshots)
}
