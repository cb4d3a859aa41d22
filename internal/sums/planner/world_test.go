package planner_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tidegraph/tidegraph/internal/sums/planner"
)

const ms = time.Millisecond

// ledger stands for sums. It says how often each target has been added.
type ledger struct {
	version  uint64
	counts   []uint8
	finished int
	complete bool
}

func (l ledger) with(targets []int) ledger {
	l.counts = slices.Clone(l.counts)
	l.add(targets)
	return l
}

func (l *ledger) add(targets []int) {
	for _, target := range targets {
		l.counts[target]++
	}
	l.finished += len(targets)
}

func (l *ledger) lacking() (targets []int) {
	for target, count := range l.counts {
		if count == 0 {
			targets = append(targets, target)
		}
	}
	return targets
}

// terrain is what the fake workers find when they work on a graph.
type terrain struct {
	graph planner.Graph
	// shortcuts is what an order would need for each vertex.
	shortcuts float64
	// pace is the time that one thread takes for a target, and reach the share of the vertices in the cover of one edge.
	pace  time.Duration
	reach float64
	// recomputed is the share of the kept tiles that a repair has to compute afresh.
	recomputed float64
}

// fakeEngines finish their targets of one version at a steady pace.
type fakeEngines struct {
	// run changes whenever they stop or start, which outdates their pending reports.
	run      int
	busy     bool
	version  uint64
	targets  []int
	done     int
	repaired bool
}

// world is a driver and its workers, without a graph. It does what the planner says, and panics at anything that a real
// driver could not do, or that would count a target twice or for the wrong version.
type world struct {
	terrain
	rng    *rand.Rand
	state  planner.State
	now    time.Duration
	agenda []appointment
	trace  []string

	announced uint64
	// pending counts the edges that the batches in the inbox have changed, and renumbered says that one has changed the ids.
	pending    int
	renumbered bool
	paused     bool
	// crew counts those that have arrived. Alive says that the last has not been lost, and seated that it has been greeted.
	crew          int
	alive, seated bool

	facts   planner.Facts
	sums    ledger
	saved   *ledger
	earlier ledger
	waiting []int
	engines fakeEngines
	// patchJobs is how many the patch still needs, or 0 before it has begun.
	patchJobs int
	ranked    bool
	adopt     func()

	job, preparation *running
	estimating       bool
	// noted is what the last snapshot had, and shown what the last board had.
	noted, shown knowledge
	// readerSince and saverSince are when somebody began to wait, or 0. Stale is since when the boards have shown nothing new.
	readerSince, saverSince, stale time.Duration
	concluded                      bool
	conclusions                    int
	seen                           map[string]bool
}

type knowledge struct {
	version uint64
	done    int
}

type appointment struct {
	at time.Duration
	do func()
}

// running is an action under way.
type running struct {
	planner.Action
	stopped bool
	// end tells the planner. Calls after the first do nothing.
	end func()
}

func require(ok bool, fault string) {
	if !ok {
		panic(fault)
	}
}

func (w *world) after(delay time.Duration, do func()) {
	at := w.now + delay
	i := slices.IndexFunc(w.agenda, func(a appointment) bool { return a.at > at })
	if i < 0 {
		i = len(w.agenda)
	}
	w.agenda = slices.Insert(w.agenda, i, appointment{at, do})
}

// step goes to the next moment at which something happens, and reports whether there is one.
func (w *world) step() bool {
	wake := w.state.Wake
	switch {
	case wake > 0 && (len(w.agenda) == 0 || wake < w.agenda[0].at):
		w.now = wake
		w.tell(planner.Event{Kind: planner.TimePassed})
	case len(w.agenda) > 0:
		next := w.agenda[0]
		w.agenda = w.agenda[1:]
		w.now = next.at
		next.do()
	default:
		return false
	}
	return true
}

func (w *world) tell(event planner.Event) {
	event.At = w.now
	var actions []planner.Action
	w.state, actions = w.state.Next(event)
	if w.trace != nil {
		w.trace = append(w.trace, fmt.Sprintf("%v: event %d leads to phase %d and %+v", w.now, event.Kind, w.state.Phase, actions))
	}
	for _, action := range actions {
		w.seen[fmt.Sprint("action ", action.Kind)] = true
		w.start(action)
	}
}

func (w *world) emptySums() ledger {
	return ledger{version: w.facts.Version, counts: make([]uint8, w.graph.Vertices)}
}

func (w *world) replaceSums(sums ledger) {
	w.sums, w.saved, w.waiting, w.facts.Held, w.ranked = sums, nil, nil, 0, false
}

func (w *world) some(least, most time.Duration) time.Duration {
	return least + time.Duration(w.rng.Int64N(int64(most-least)))
}

func (w *world) start(action planner.Action) {
	switch {
	case action.Kind == planner.Stop:
		w.cut(w.preparation)
		if w.job != nil && w.job.Searchers.AtHome {
			w.cut(w.job)
		}
	case action.Kind == planner.Estimate:
		w.startEstimate()
	case action.Prepares():
		w.startPreparation(action)
	default:
		w.startJob(action)
	}
}

// cut ends an action early, but not at once. One in four has just succeeded.
func (w *world) cut(r *running) {
	if r != nil && w.rng.IntN(4) > 0 {
		r.stopped = true
		w.after(w.some(ms, 20*ms), r.end)
	}
}

func once(f func()) func() {
	called := false
	return func() {
		if !called {
			called = true
			f()
		}
	}
}

func (w *world) startEstimate() {
	require(!w.estimating, "two estimates at once")
	require(w.state.Config.Live, "an estimate that nobody can read")
	require(w.noted.version == w.facts.Version, "an estimate from the snapshot of another version")
	w.estimating = true
	noted := w.noted
	w.after(w.some(10*ms, 300*ms), func() {
		w.estimating = false
		if noted != w.shown {
			w.shown, w.stale = noted, w.now
		}
		w.tell(planner.Event{Kind: planner.EstimateEnded})
	})
}

func (w *world) startPreparation(action planner.Action) {
	require(w.preparation == nil && w.job == nil, "a preparation begins beside other work")
	require(!w.paused, "a preparation begins during a pause")
	require(!w.facts.Plan.Made && !w.facts.Batch.Open, "a preparation that is not needed")
	r := &running{Action: action}
	r.end = once(func() {
		w.preparation = nil
		if r.stopped {
			w.adopt = nil
		}
		w.tell(planner.Event{Kind: planner.PreparationEnded, Stopped: r.stopped})
	})
	w.adopt = func() { w.facts.Plan = planner.Plan{Made: true, Keeps: action.Keep} }
	if action.Kind == planner.Order {
		require(w.seated, "an order without a crew")
		require(w.facts.Held == 0, "an order loses the sums that the searchers hold")
		w.adopt = func() {
			w.facts.Unsweepable = w.shortcuts > action.MostShortcuts
			if !w.facts.Unsweepable {
				w.facts.Shortcuts, w.facts.Shipped = w.shortcuts, true
			}
		}
	}
	w.preparation = r
	w.after(w.some(10*ms, 6*time.Second), r.end)
}

// usesCrew reports whether a job fails when the crew is lost.
func (w *world) usesCrew(a *planner.Action) bool {
	switch a.Kind {
	case planner.Begin, planner.Adopt, planner.Conclude, planner.Forget:
		return false
	case planner.Search, planner.Lead:
		return !a.Searchers.AtHome || w.facts.Held > 0
	case planner.Snapshot, planner.Save, planner.Rank, planner.Take:
		return a.Engines || w.facts.Held > 0
	}
	return true
}

func (w *world) startJob(action planner.Action) {
	require(w.job == nil, "two jobs at once")
	allowedInPause := []planner.Kind{planner.Begin, planner.Seat, planner.Adopt, planner.Collect, planner.Conclude, planner.Snapshot, planner.Save}
	require(!w.paused || slices.Contains(allowedInPause, action.Kind), "work during a pause")
	if w.usesCrew(&action) {
		require(w.alive && (w.seated || action.Kind == planner.Seat), "a job for a crew that is not there")
		require(w.preparation == nil || w.preparation.Kind != planner.Order, "a job for a crew that prepares sweeps")
	}
	took := w.some(ms, 60*ms)
	switch action.Kind {
	case planner.Search, planner.Lead:
		took = ms + time.Duration(action.Count)*w.pace/time.Duration(action.Searchers.Workers*action.Searchers.Threads)
	case planner.Take:
		require(w.preparation == nil && !w.estimating, "the graph changes while it is read")
	case planner.Snapshot:
		w.readerSince = 0
	case planner.Save:
		w.saverSince = 0
	}
	// As in the driver, a job takes the inbox as it is now.
	version, edges, renumbered := w.announced, w.pending, w.renumbered
	if action.Kind == planner.Take {
		w.pending, w.renumbered = 0, false
	}
	r := &running{Action: action}
	r.end = once(func() {
		w.job = nil
		if action.Kind == planner.Take {
			w.take(r, version, edges, renumbered)
		} else if !r.stopped {
			w.do(&action)
		}
		w.facts.Finished, w.facts.Complete = w.sums.finished+w.facts.Held, w.sums.complete
		w.tell(planner.Event{Kind: planner.JobEnded, Facts: w.facts, Stopped: r.stopped})
	})
	w.job = r
	w.after(took, r.end)
}

func (w *world) do(a *planner.Action) {
	b := &w.facts.Batch
	switch a.Kind {
	case planner.Seat:
		w.seat()
	case planner.Search:
		w.search(a)
	case planner.Rank:
		w.gather()
		w.ranked, w.facts.Contested = true, w.rng.IntN(4) > 0
	case planner.Lead:
		require(w.ranked && w.facts.Held == 0 && a.Count > 0, "leaders are searched without a line")
		w.facts.Contested = w.rng.IntN(4) > 0
	case planner.Adopt:
		require(w.adopt != nil, "what has not been made is adopted")
		w.adopt()
		w.adopt = nil
	case planner.Load:
		w.load()
	case planner.DropPlan:
		w.dropPlan()
	case planner.Ship:
		require(w.facts.Held == 0, "shipping loses the sums that the searchers hold")
		w.facts.Shipped = true
	case planner.Collect:
		require(w.engines.busy && w.engines.done == len(w.engines.targets), "engines that are not settled are collected")
		w.replaceSums(w.withEngines())
		w.sums.complete, w.engines.busy = true, false
	case planner.Conclude:
		all := w.sums
		if a.Engines {
			require(w.facts.Plan.Keeps && !w.state.Config.Live, "sums that are needed stay with the engines")
			all = w.withEngines()
		}
		require((all.complete || a.Engines) && !b.Open && all.version == w.facts.Version, "sums that are not whole are concluded")
		require(!slices.ContainsFunc(all.counts, func(count uint8) bool { return count != 1 }), "some target is not counted once")
		w.concluded, w.stale = true, w.now
		w.conclusions++
	case planner.Examine:
		require(b.Open && a.Count > 0 && b.Examined+a.Count <= b.Edges, "edges that are not there are examined")
		b.Examined += a.Count
		b.Targets = min(b.Targets+int(w.reach*float64(a.Count*w.graph.Vertices)), b.Finished)
	case planner.Patch:
		w.patch()
	case planner.Forget:
		*b = planner.Batch{}
		w.replaceSums(w.emptySums())
	case planner.Snapshot, planner.Save:
		w.note(a)
	}
}

func (w *world) seat() {
	if w.crew > 1 {
		w.salvage()
		w.dropPlan()
		w.concluded = w.concluded && w.sums.complete
		w.facts.Batch.Examined, w.facts.Batch.Targets, w.patchJobs = 0, 0, 0
	}
	w.seated = w.alive
	w.stale = w.now
}

func (w *world) salvage() {
	if w.saved != nil {
		w.sums = *w.saved
	}
	w.replaceSums(w.sums)
	w.facts.Shipped, w.facts.Shortcuts = false, 0
}

func (w *world) gather() {
	w.sums.add(w.waiting[:w.facts.Held])
	w.waiting, w.facts.Held = w.waiting[w.facts.Held:], 0
}

func (w *world) search(a *planner.Action) {
	require(!w.sums.complete, "a survey of complete sums")
	require(!a.Hold || !w.facts.Batch.Open, "the searchers hold sums during a batch")
	if w.waiting == nil {
		w.waiting = w.sums.lacking()
	}
	w.facts.Shipped = w.facts.Shipped || !a.Searchers.AtHome
	w.facts.Held = min(w.facts.Held+a.Count, len(w.waiting))
	if a.Hold && w.facts.Held < len(w.waiting) {
		return
	}
	w.gather()
	if len(w.waiting) == 0 {
		w.sums.complete, w.facts.Batch, w.patchJobs = true, planner.Batch{}, 0
	}
}

func (w *world) dropPlan() {
	w.facts.Plan = planner.Plan{}
	w.engines = fakeEngines{run: w.engines.run + 1}
}

func (w *world) load() {
	plan := &w.facts.Plan
	require(plan.Made && !w.facts.Batch.Open, "engines are loaded without a plan, or during a batch")
	w.gather()
	require(!plan.Keeps || w.sums.finished == 0, "engines that keep their tiles would count some targets again")
	if plan.Loaded && w.rng.IntN(10) == 0 {
		w.dropPlan()
		return
	}
	w.engines = fakeEngines{run: w.engines.run + 1, busy: !w.sums.complete, version: w.facts.Version, targets: w.sums.lacking(), repaired: plan.Loaded && plan.Keeps}
	plan.Loaded, w.waiting = true, nil
	w.seen[fmt.Sprintf("keeps %v, repaired %v, crew %v", plan.Keeps, w.engines.repaired, w.crew > 1)] = true
	w.runEngines(w.engines.run)
}

func (w *world) runEngines(run int) {
	const round = 200 * ms
	w.after(round, func() {
		e := &w.engines
		if e.run != run || !e.busy || !w.alive {
			return
		}
		if !w.paused {
			e.done = min(e.done+4*int(round/w.pace), len(e.targets))
		}
		report := planner.EngineReport{Done: e.done, Settled: e.done == len(e.targets), Computed: 100}
		if e.repaired {
			report.Computed = int(100 * w.recomputed)
			report.Repaired = 100 - report.Computed
		}
		if !report.Settled {
			w.runEngines(run)
		}
		if w.state.Phase == planner.Running {
			w.tell(planner.Event{Kind: planner.EnginesReported, Engines: report})
		}
	})
}

func (w *world) withEngines() ledger {
	require(w.engines.busy && w.engines.version == w.sums.version, "the work of engines on another version is taken")
	return w.sums.with(w.engines.targets[:w.engines.done])
}

func (w *world) note(a *planner.Action) {
	w.gather()
	all := w.sums
	if a.Engines {
		all = w.withEngines()
	}
	require(a.Engines || !w.engines.busy || w.engines.version != w.facts.Version, "the work of the engines is left out")
	require(len(all.counts) == 0 || slices.Max(all.counts) <= 1, "some target is counted twice")
	require(!w.concluded || w.sums.complete || !w.alive, "a reader gets an estimate of a version that is exact")
	if a.Kind == planner.Snapshot {
		w.noted = knowledge{all.version, all.finished}
	} else if a.Engines {
		w.saved = &all
	}
}

func (w *world) take(r *running, version uint64, edges int, renumbered bool) {
	require(!w.facts.Batch.Open, "a batch is taken in the middle of another")
	require(version > w.facts.Version, "no batch is there to be taken")
	require(w.facts.Plan.Made == w.facts.Plan.Loaded, "the graph changes under a plan that the workers lack")
	switch {
	case r.stopped:
		w.salvage()
	case r.Engines:
		w.sums = w.withEngines()
		w.engines.busy = false
	default:
		require(!w.engines.busy || w.facts.Plan.Keeps, "engines go on with an earlier version")
		w.gather()
	}
	w.earlier, w.facts.Version, w.concluded = w.sums, version, false
	w.replaceSums(w.emptySums())
	if renumbered {
		w.dropPlan()
		w.facts.Shipped, w.facts.Shortcuts, w.facts.Unsweepable = false, 0, false
		return
	}
	if edges >= 1000 { // the searchers have fallen too far behind, or given up their shortcuts
		w.facts.Shipped, w.facts.Shortcuts = w.rng.IntN(2) == 0, 0
	}
	w.facts.Batch = planner.Batch{Open: true, Finished: w.earlier.finished, Complete: w.earlier.complete, Edges: edges}
}

func (w *world) patch() {
	b := &w.facts.Batch
	require(b.Open && (b.Examined == b.Edges || b.Finished == 0), "a cover that is not whole is searched")
	require(!w.facts.Plan.Keeps, "a patch leaves kept tiles behind")
	if w.patchJobs == 0 {
		w.patchJobs = 1 + b.Targets/20
	}
	w.facts.Shipped = true
	w.patchJobs--
	if w.patchJobs == 0 {
		*b = planner.Batch{}
		w.earlier.version = w.facts.Version
		w.shown.done = -1 // as many targets of these sums are other ones than the sample had
		w.replaceSums(w.earlier)
	}
}
