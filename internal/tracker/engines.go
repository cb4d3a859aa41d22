package tracker

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/cover"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
	"github.com/tidegraph/tidegraph/shared"
)

// From shipAhead vertices on, the searchers get their graph with the first computation, which that delays by
// under 2% (suite updates). A smaller graph waits for the first batch.
const shipAhead = 1 << 16

// orders bring the engines to a version of the graph, by new parts or by a batch.
type orders struct {
	plan    *recombine.Plan
	loads   []wire.Load  // by worker, or nil
	batches []wire.Batch // by worker, or nil
	bound   int
	// keep says that the engines keep their tiles, and so their targets.
	keep bool
}

// replan partitions the graph as it is now.
func (t *Tracker) replan(keep bool) {
	options := t.options
	if options.Keep, options.Fixed = keep, t.forced == Tiles; options.Fixed {
		options.Strategy = shared.Update
	} else if !keep {
		options.Strategy = shared.Auto // no tile outlives a batch, whatever the strategy
	}
	plan, reason := lay(t.graph, options, t.changing)
	t.place, t.recomputed = nil, 0
	if config := plan.Setup(0).Table; config.CanFlood() {
		t.laneBits = 1
	} else if t.laneBits == 0 {
		t.laneBits = config.Metric.LaneBits
	}
	t.publish(func(s *state) {
		s.plan, s.layout, s.tiles, t.engines = plan, describe(plan, reason), keep, follower{shipped: true}
	})
}

// loads returns the orders of a plan that has just been made.
func (t *Tracker) loads() *orders {
	now := t.state()
	o := &orders{plan: now.plan, bound: t.graph.Bound(), keep: now.tiles}
	for worker := range max(t.options.Workers, 1) {
		o.loads = append(o.loads, wire.Load{Setup: o.plan.Setup(worker), Threads: t.options.Threads, Changing: t.changing, Yield: t.live})
	}
	return o
}

// follow returns the orders for the latest version. It keeps the partition while that suits the graph.
func (t *Tracker) follow(keep bool) *orders {
	t.mu.Lock()
	now, shipped, delta := t.published, t.engines.shipped, t.engines.lag.take()
	t.mu.Unlock()
	if shipped && now.tiles == keep && (keep && now.running || !keep && !t.widened(now.plan)) {
		if updates, ok := now.plan.Apply(delta); ok {
			o := &orders{plan: now.plan, bound: t.graph.Bound(), keep: keep}
			for worker, update := range updates {
				update.Restart = update.Restart || !keep
				o.batches = append(o.batches, wire.Batch{Update: update, Fingerprint: o.plan.Fingerprint(worker)})
			}
			t.publish(func(s *state) { s.layout = describe(s.plan, s.layout.Reason) })
			return o
		}
	}
	t.replan(keep)
	t.publish(func(s *state) { s.effort.Repartitioned, s.repartitions = true, s.repartitions+1 })
	return t.loads()
}

// widened reports whether the engines have left the narrowest lanes of a shallow graph. New
// engines would put off the few tiles that need wider ones, and be up to twice as fast.
func (t *Tracker) widened(plan *recombine.Plan) bool {
	const narrowest = 8
	statuses, _ := t.crew.Watch()
	config := plan.Setup(0).Table
	return config.Shallow && config.Metric.LaneBits == narrowest && statuses[0].Progress.LaneBits > narrowest
}

// obey sends orders, with the targets that the tally table lacks.
func (t *Tracker) obey(ctx context.Context, o *orders) error {
	t.turn.Lock()
	t.saved, t.bound, t.scale = nil, o.bound, o.plan.Setup(0).Table.Metric.Scale
	t.turn.Unlock()
	_, err := t.crew.Ask(ctx, func(worker int) wire.Command {
		if o.loads == nil {
			batch := &o.batches[worker]
			if !o.keep {
				batch.Assignment = new(o.plan.Unfinished(worker, t.tallies.has))
			}
			return wire.Command{Batch: batch}
		}
		load := &o.loads[worker]
		if t.tallies.complete || t.tallies.finished() > 0 {
			left := o.plan.Unfinished(worker, t.tallies.has)
			load.Setup.Table.Targets, load.Setup.Table.Sample = left.Targets, left.Sample
		}
		return wire.Command{Load: load}
	})
	return err
}

// Seat puts a crew to work in place of the last, which must have failed. The work up to the last checkpoint
// is kept. It returns once the workers have their parts. The caller keeps the graph from changing.
func (t *Tracker) Seat(ctx context.Context, crew Crew) error {
	defer t.hold()()
	t.stepping.Lock()
	defer t.stepping.Unlock()
	statuses, _ := crew.Watch()
	first := t.crew == nil && len(statuses) == max(t.options.Workers, 1)
	t.turn.Lock()
	t.crew, t.options.Workers, t.tallies, t.saved, t.searchers = crew, len(statuses), cmp.Or(t.saved, t.tallies), nil, follower{}
	t.turn.Unlock()
	t.publish(func(s *state) { s.seat, s.running = nil, false })
	now := t.state()
	if !first {
		t.replan(t.forced == Tiles && t.tallies.finished() == 0 && !now.behind())
		t.noteRestored()
	}
	o := t.loads()
	if now.behind() { // the tally table must catch up before the engines add to it
		for worker := range o.loads {
			table := &o.loads[worker].Setup.Table
			table.Targets, table.Sample = nil, 0
		}
		t.scale = o.loads[0].Setup.Table.Metric.Scale
		_, err := crew.Ask(ctx, func(worker int) wire.Command { return wire.Command{Load: &o.loads[worker]} })
		t.publish(func(s *state) { s.seat = crew })
		return err
	}
	if err := t.obey(ctx, o); err != nil {
		return err
	}
	if t.changing && t.graph.NumVertices() >= shipAhead && t.forced != Tiles && t.options.Strategy != shared.Recompute {
		job := &cover.Job{Graph: cover.Pack(t.graph, t.options.Reverse, o.loads[0].Setup.Table.Shallow)}
		if _, err := crew.Ask(ctx, func(int) wire.Command { return wire.Command{Cover: job} }); err != nil {
			return err
		}
		t.searchers.shipped = true
	}
	if t.live {
		t.worked = t.subject()
	}
	t.arrive(now.latest, t.graph.NumVertices(), o)
	t.publish(func(s *state) { s.seat = crew })
	return nil
}

func (t *Tracker) noteRestored() {
	restored := 0
	for v := range graph.Vertex(t.graph.Bound()) {
		if t.graph.Has(v) && t.tallies.has(v) {
			restored++
		}
	}
	t.publish(func(s *state) { s.restored = restored })
}

// collect takes over the sums of engines that are done. If they keep their tiles, it only copies the sums for a board.
func (t *Tracker) collect(crew Crew) error {
	t.stepping.Lock()
	defer t.stepping.Unlock()
	if crew != t.crew {
		return nil
	}
	if !t.state().tiles {
		return t.recall(crew.Alive(), true)
	}
	t.turn.Lock()
	defer t.turn.Unlock()
	all, err := t.completed(crew.Alive())
	if err == nil {
		board := t.exactBoard(all)
		t.publish(func(s *state) { s.post(board) })
	}
	return err
}

// completed returns a copy of the tally table with the sums of engines that are done.
func (t *Tracker) completed(ctx context.Context) (*tallyTable, error) {
	reports, err := t.gatherReports(ctx)
	if err != nil {
		return nil, err
	}
	all := t.tallies.clone()
	return all, all.finish(reports, t.bound)
}

// recall stops the engines, if they are running, and moves their sums to the tally table. It is told whether they are done.
func (t *Tracker) recall(ctx context.Context, done bool) error {
	t.turn.Lock()
	defer t.turn.Unlock()
	if !t.state().running {
		return nil
	}
	statuses, _ := t.crew.Watch()
	if !done {
		if err := t.gatherPieces(ctx, t.tallies, true); err != nil {
			return err
		}
	} else {
		reports, err := t.gatherReports(ctx)
		if err == nil {
			err = t.tallies.finish(reports, t.bound)
		}
		if err != nil {
			return err
		}
	}
	l := t.tallies
	t.saved, l.rounded = nil, l.rounded || slices.ContainsFunc(statuses, func(s wire.Status) bool { return s.Progress.LaneBits == 64 })
	totals, board := l.totals(), t.exactBoard(l)
	t.publish(func(s *state) {
		if s.post(board); s.reached == s.announced {
			s.effort.add(count(statuses))
		}
		s.running, s.complete, s.finished, s.totals = false, l.complete, l.finished(), totals
	})
	return nil
}

// gatherPieces adds the engines' finished work to a tally table. With halt they drop it, and all their targets.
func (t *Tracker) gatherPieces(ctx context.Context, l *tallyTable, halt bool) error {
	events, err := t.crew.Ask(ctx, func(int) wire.Command { return wire.Command{Piece: &wire.Piece{Halt: halt}} })
	for worker, event := range events {
		if event.Piece == nil {
			return fmt.Errorf("worker %d did not send its finished work", worker)
		}
		if err := l.absorb(event.Piece, t.scale, t.bound); err != nil {
			return err
		}
	}
	return err
}

func (t *Tracker) gatherReports(ctx context.Context) ([]recombine.Report, error) {
	events, err := t.crew.Ask(ctx, func(int) wire.Command { return wire.Command{Report: &struct{}{}} })
	reports := make([]recombine.Report, len(events))
	for worker, event := range events {
		if event.Report == nil {
			return nil, fmt.Errorf("worker %d did not report its sums", worker)
		}
		reports[worker] = *event.Report
	}
	return reports, err
}

// byNeighbourhood sorts vertices as the plan orders its targets, so that those in one pass lie close together.
func (t *Tracker) byNeighbourhood(vertices []graph.Vertex) {
	if t.place == nil {
		plan, next := t.state().plan, int32(0)
		for worker := range t.options.Workers {
			if setup := plan.Setup(worker); setup.Group == worker {
				for _, v := range setup.Table.Targets {
					t.place = append(t.place, make([]int32, max(int(v)+1-len(t.place), 0))...)
					t.place[v], next = next, next+1
				}
			}
		}
	}
	place := func(v graph.Vertex) int {
		if int(v) < len(t.place) {
			return int(t.place[v])
		}
		return int(v)
	}
	slices.SortStableFunc(vertices, func(u, v graph.Vertex) int { return place(u) - place(v) })
}
