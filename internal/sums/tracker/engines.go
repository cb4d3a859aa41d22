package tracker

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/internal/results"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
	"github.com/tidegraph/tidegraph/shared"
)

// orders bring the engines to a version of the graph, by new parts or by a batch.
type orders struct {
	plan    *recombine.Plan // nil if the engines are to have no part
	loads   []wire.Load     // by worker, or nil
	batches []wire.Batch    // by worker, or nil
	bound   int
	// keep says that the engines keep their tiles, and so their targets.
	keep bool
}

// replan starts afresh on the graph as it is now. It partitions the graph, unless something else may come first; see course.
func (t *Tracker) replan(keep bool) {
	g := t.graph
	t.shallow = g.NumVertices() < smallGraph || isShallow(g)
	config := dvr.Config{Metric: dvr.NewMetric(g, t.options.LaneBits), Shallow: t.shallow}
	t.fresh = scaled{config.Metric.Scale, g.Fingerprint()}
	t.course = course{unsweepable: t.shallow || !t.automatic() || tooDense(g, config.Metric.LaneBits)}
	if keep || g.NumVertices() < smallGraph || t.course.unsweepable && !t.samplesFirst() {
		_ = t.partition(context.Background(), keep) // only the end of the context fails it
		return
	}
	if t.laneBits = config.Metric.LaneBits; config.CanFlood() {
		t.laneBits = 1
	}
	t.publish(func(s *state) {
		s.plan, s.layout, s.tiles, t.engines = nil, describeSample(g, max(t.options.Workers, 1)), false, follower{shipped: true}
	})
}

// partition makes a plan for the engines.
func (t *Tracker) partition(ctx context.Context, keep bool) error {
	options := t.options
	if options.Keep, options.Fixed = keep, t.forced == Tiles; options.Fixed {
		options.Strategy = shared.Update
	} else if !keep {
		options.Strategy = shared.Auto // no tile outlives a batch, whatever the strategy
	}
	plan, reason, err := t.lay(ctx, options)
	if err != nil {
		return err
	}
	config := plan.Setup(0).Table
	if t.place, t.recomputed, t.shallow = nil, 0, config.Shallow; config.CanFlood() {
		t.laneBits = 1
	} else if t.laneBits == 0 {
		t.laneBits = config.Metric.LaneBits
	}
	t.publish(func(s *state) {
		s.plan, s.layout, s.tiles, t.engines = plan, describe(plan, reason), keep, follower{shipped: true}
	})
	return nil
}

// scaled is the scale of the graph with some fingerprint.
type scaled struct {
	scale       float64
	fingerprint uint64
}

// freshScale returns the scale that a fresh run on the graph would take.
func (t *Tracker) freshScale() float64 {
	if t.fresh.fingerprint != t.graph.Fingerprint() {
		t.fresh = scaled{dvr.NewMetric(t.graph, 0).Scale, t.graph.Fingerprint()}
	}
	return t.fresh.scale
}

// loads returns the orders of a plan that has just been made.
func (t *Tracker) loads() *orders {
	now := t.state()
	o := &orders{plan: now.plan, bound: t.graph.Bound(), keep: now.tiles}
	for worker := range max(t.options.Workers, 1) {
		load := wire.Load{Threads: t.options.Threads, Changing: t.changing, Yield: t.live}
		if o.plan != nil {
			load.Setup = new(o.plan.Setup(worker))
		}
		o.loads = append(o.loads, load)
	}
	return o
}

// follow returns the orders for the latest version. It keeps the partition while that suits the graph.
func (t *Tracker) follow(keep bool) *orders {
	t.mu.Lock()
	now, shipped, delta := t.published, t.engines.shipped, t.engines.lag.take()
	t.mu.Unlock()
	if shipped && now.plan == nil && !keep {
		return &orders{bound: t.graph.Bound()}
	}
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

func (t *Tracker) scaleOf(o *orders) float64 {
	if o.plan == nil {
		return t.fresh.scale
	}
	return o.plan.Setup(0).Table.Metric.Scale
}

// obey sends orders, with the targets that the tally table lacks.
func (t *Tracker) obey(ctx context.Context, o *orders) error {
	t.turn.Lock()
	t.saved, t.bound, t.scale = nil, o.bound, t.scaleOf(o)
	t.turn.Unlock()
	if o.loads == nil && o.batches == nil {
		return nil
	}
	_, err := t.crew.Ask(ctx, func(worker int) wire.Command {
		if o.loads == nil {
			batch := &o.batches[worker]
			if !o.keep {
				batch.Assignment = new(o.plan.Unfinished(worker, t.tallies.has))
			}
			return wire.Command{Batch: batch}
		}
		load := &o.loads[worker]
		if o.plan != nil && (t.tallies.complete || t.tallies.finished() > 0) {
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
	defer t.budget.beginGrace()
	statuses, _ := crew.Watch()
	first := t.crew == nil && len(statuses) == max(t.options.Workers, 1)
	t.turn.Lock()
	t.crew, t.options.Workers, t.tallies, t.saved, t.searchers = crew, len(statuses), cmp.Or(t.saved, t.tallies), nil, follower{}
	if !first {
		t.survey = nil
	}
	t.turn.Unlock()
	t.publish(func(s *state) { s.seat, s.running = nil, false })
	now := t.state()
	if !first {
		t.replan(t.forced == Tiles && t.tallies.finished() == 0 && !now.behind())
		t.noteRestored()
		t.publish(func(s *state) { s.surveyed = 0 })
	}
	o := t.loads()
	if now.behind() { // the tally table must catch up before the engines add to it
		for _, load := range o.loads {
			if load.Setup != nil {
				load.Setup.Table.Targets, load.Setup.Table.Sample = nil, 0
			}
		}
		t.scale = t.scaleOf(o)
		_, err := crew.Ask(ctx, func(worker int) wire.Command { return wire.Command{Load: &o.loads[worker]} })
		t.publish(func(s *state) { s.seat = crew })
		return err
	}
	if err := t.obey(ctx, o); err != nil {
		return err
	}
	if t.tallies.complete { // otherwise the engines of a large graph come later
		if err := t.shipAhead(ctx, t.packAhead()); err != nil {
			return err
		}
	}
	if t.live {
		t.worked = t.subject()
	}
	t.arrive(now.latest, t.graph.NumVertices(), o)
	t.publish(func(s *state) { s.seat = crew })
	return nil
}

// packAhead returns the graph that the searchers are to get with the first computation, which that delays by
// under 2% (suite updates). It returns nil for one that can wait for the first batch.
func (t *Tracker) packAhead() *search.Graph {
	if !t.changing || !isLarge(t.graph) || t.searchers.shipped || t.forced == Tiles || t.options.Strategy == shared.Recompute {
		return nil
	}
	return search.Pack(t.graph, t.options.Reverse, t.shallow)
}

func (t *Tracker) shipAhead(ctx context.Context, g *search.Graph) error {
	if g == nil {
		return nil
	}
	_, err := t.crew.Ask(ctx, func(int) wire.Command { return wire.Command{Cover: &search.Job{Graph: g}} })
	t.searchers.shipped = err == nil
	return err
}

func (t *Tracker) noteRestored() {
	restored := t.graph.NumVertices() - t.tallies.unfinished(t.graph)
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
	t.postTallies(0, func(s *state) {
		if s.running = false; s.reached == s.announced {
			s.effort.add(count(statuses))
		}
	})
	return nil
}

// postTallies publishes the tally table, with so many more targets whose sums are on their way, and another change.
func (t *Tracker) postTallies(held int, change func(*state)) {
	l := t.tallies
	var totals results.Totals
	if l.complete {
		totals = l.totals()
	}
	board := t.exactBoard(l)
	t.publish(func(s *state) {
		s.post(board)
		s.complete, s.finished, s.totals = l.complete, l.finished()+held, totals
		change(s)
	})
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
	plan := t.state().plan
	if plan == nil {
		return
	}
	if t.place == nil {
		next := int32(0)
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
