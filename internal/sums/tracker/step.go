package tracker

import (
	"context"
	"math"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/shared"
)

// step takes closeness to a version. It holds all that it needs of the graph.
type step struct {
	delta           graph.Delta
	version         uint64
	bound, vertices int
	subject         subject // if the tracker is live
	// complete says that no target was unfinished before it.
	complete bool
	// interrupted is what it costs to stop engines that are at work, and finished how many targets a restart gives up.
	interrupted float64
	finished    int
	// orders bring the engines to the version. They are nil if the engines have nothing to do there.
	orders *orders
	// covering is nil unless the cover method is to be tried, at a cost of at most limit.
	covering *covering
	limit    float64
}

// cost returns what a step has taken from engines that were at work.
func (s *step) cost(patched bool) float64 {
	switch {
	case s.complete:
		return 0
	case patched:
		return s.interrupted + s.covering.spent
	}
	return s.interrupted + float64(s.finished)
}

// catchUp takes one step. If the cover method gives up, the version stays behind for the next.
func (t *Tracker) catchUp(crew Crew) error {
	t.reading.Lock()
	t.stepping.Lock()
	defer t.stepping.Unlock()
	if crew != t.crew {
		t.reading.Unlock()
		return nil
	}
	if err := t.endSurvey(); err != nil {
		t.reading.Unlock()
		return err
	}
	if t.live {
		t.drain()
	}
	s := t.prepare()
	t.reading.Unlock()

	patched, err := t.perform(crew.Alive(), s)
	if err != nil && !patched {
		t.publish(func(*state) {
			later := t.pending.take()
			t.pending.add(s.delta)
			t.pending.add(later)
		})
	}
	return err
}

// prepare takes all pending batches, and chooses how to follow them.
func (t *Tracker) prepare() *step {
	s, g := new(step), t.graph
	var was state
	t.publish(func(now *state) {
		was, s.delta, s.version, now.stepFor = *now, t.pending.take(), now.latest, now.latest
		now.renumbered = false
	})
	s.bound, s.vertices = g.Bound(), g.NumVertices()
	if t.live {
		s.subject = t.subject()
	}
	if was.renumbered {
		t.searchers = follower{}
		t.forget()
		s.orders = t.follow(t.forced == Tiles)
		return s
	}
	statuses, _ := t.crew.Watch()
	finished, complete := t.tallies.finished(), t.tallies.complete
	if was.running {
		finished, complete = finished+count(statuses).done, allDone(statuses)
	}

	if was.tiles && t.tilesPay(s, statuses) {
		t.searchers = follower{}
		if s.orders = t.follow(true); s.orders.loads != nil {
			t.forget()
		}
		return s
	}
	if was.running && !was.tiles && len(s.delta.Edges)+len(s.delta.Added) == 0 {
		return s // the engines' work holds for this version too
	}
	c := t.newCovering(s)
	if s.finished = finished; !complete {
		s.interrupted = c.costs.interruption()
	}
	s.limit = c.costs.restart(finished, complete)
	if t.forced == Cover || t.options.Strategy == shared.Update {
		s.limit = unlimited
	}
	keep := t.forced == Tiles || t.tilesAreDue(s)
	switch {
	case keep, t.options.Strategy == shared.Recompute, finished == 0 && s.limit != unlimited:
	case s.limit == unlimited, len(s.delta.Edges) == 0, !c.costs.cramped && c.costs.sides(len(s.delta.Edges)) < s.limit && t.patience.tries(len(s.delta.Edges)):
		s.covering = c
		t.publish(func(s *state) { s.effort.Method = Cover })
	}
	if s.covering == nil {
		t.searchers.fallBehind(s.delta, g.NumEdges())
		t.forget()
	} else {
		t.open(c, s)
	}
	// Engines that give up their tiles get new parts, which frees the memory.
	if s.complete = complete; s.covering == nil || !complete || was.tiles {
		s.orders = t.follow(keep)
	}
	return s
}

func (t *Tracker) newCovering(s *step) *covering {
	return &covering{Tracker: t, ctx: t.crew.Alive(), bound: s.bound, costs: t.crewCosts(s.bound)}
}

// crewCosts describes the crew's searchers, on a graph with so many ids.
func (t *Tracker) crewCosts(bound int) costs {
	c := costs{laneBits: t.laneBits, shallow: t.shallow, directed: t.graph.Directed(), workers: t.options.Workers, swept: t.searchers.swept}
	memory := t.options.Memory
	if plan := t.state().plan; plan != nil { // the engines keep the memory of the tiles and floods that they had in flight
		setup := plan.Setup(0)
		memory -= plan.LeastMemory() * int64(min(setup.MostTiles, 3*setup.Window))
	}
	c.fit(max(t.options.Threads, 1), t.room(memory, bound))
	return c
}

// room returns the bytes for each id in so much memory, unless memory has no limit.
func (t *Tracker) room(memory int64, bound int) int64 {
	if t.options.Memory == 0 {
		return 1 << 40
	}
	return memory / int64(max(bound, 1))
}

// open readies the first job of a covering, which takes the searchers to its two graphs.
func (t *Tracker) open(c *covering, s *step) {
	if len(s.delta.Edges)+len(t.tallies.doubts)+len(t.tallies.worn) == 0 {
		return
	}
	c.opening.Step = &search.Step{
		Lag: t.searchers.lag.take().Edges, Batch: s.delta.Edges, Bound: s.bound,
		Threads: c.costs.threads, Narrow: c.costs.narrow,
	}
	if !t.searchers.shipped {
		t.searchers.shipped = true
		c.opening.Graph, c.opening.Step.Lag = search.Pack(t.graph, t.options.Reverse, c.costs.shallow), undone(s.delta.Edges)
	}
}

// forget gives up all finished work.
func (t *Tracker) forget() {
	t.turn.Lock()
	defer t.turn.Unlock()
	t.tallies, t.saved = new(tallyTable), nil
	t.publish(func(s *state) {
		s.running, s.complete, s.finished, s.restored, s.effort.Method = false, false, 0, 0, results.Restart
	})
}

// perform reports whether the tally table has taken the step's delta, even if there is an error.
func (t *Tracker) perform(ctx context.Context, s *step) (patched bool, err error) {
	if s.covering != nil {
		if err := t.recall(ctx, s.complete); err != nil {
			return false, err
		}
		if patched, err = t.tryCover(s); err != nil {
			return patched, err
		}
		if !patched {
			if t.forget(); s.orders == nil {
				return true, nil
			}
		}
	}
	if s.orders != nil {
		if err := t.obey(ctx, s.orders); err != nil {
			return true, err
		}
	}
	if s.orders != nil {
		t.publish(func(now *state) {
			// Where the next batch is waiting already, more will follow, and any interruption would be one of many.
			if now.respite = int(respiteShare * s.cost(patched)); t.live && now.announced != s.version {
				now.respite = math.MaxInt
			}
		})
	}
	t.bound, t.worked, t.course.led, t.course.final = s.bound, s.subject, 0, false
	t.publish(func(s *state) { s.surveyed = 0 })
	t.tallies.grow(s.bound)
	t.arrive(s.version, s.vertices, s.orders)
	return true, nil
}

// tryCover patches the tally table, unless starting over turns out to be cheaper.
func (t *Tracker) tryCover(s *step) (patched bool, err error) {
	c, l := s.covering, t.tallies
	l.grow(s.bound)
	if c.opening.Step == nil {
		return true, nil
	}
	if l.scale == 0 {
		l.scale = t.scale
	}
	c.opening.Step.Scale, c.opening.Step.Strata = l.scale, l.strata
	defer func() {
		if t.weighTiles(s, patched); c.opening.Step != nil { // no job went out
			t.searchers = follower{}
		}
	}()
	if l.finished() == 0 {
		_, err := c.ask(search.Job{}, 0, func(*search.Job, int, int) {})
		return true, err
	}
	worthwhile, err := c.find(s.delta.Edges, s.limit)
	if t.patience.learn(len(s.delta.Edges), worthwhile, c.spent/s.limit); err != nil || !worthwhile {
		return false, err
	}
	t.patch.reset(s.bound)
	if err := c.search(&t.patch); err != nil {
		return false, err
	}
	l.apply(&t.patch)
	return true, c.mend(&t.patch)
}

// arrive says that the tally table, and the engines if they have orders, are at a version.
func (t *Tracker) arrive(version uint64, vertices int, o *orders) {
	t.postTallies(0, func(s *state) {
		s.reached, s.vertices, s.interim, s.restsUntil = version, vertices, nil, time.Time{}
		if s.reached != s.announced {
			s.effort = Effort{Method: s.effort.Method}
		}
		if o != nil {
			s.running, s.tiles = !s.complete && o.plan != nil, o.keep
		}
	})
}
