package planner_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph/internal/sums/planner"
)

var (
	schedules = flag.Uint64("schedules", 4000, "how many schedules to simulate")
	onlySeed  = flag.Int64("seed", -1, "simulate only this schedule, and print its trace if it fails")
)

const (
	// promptly bounds how long a reader waits, and how far apart watched boards are. That is a rest of 1.3 s, the job
	// under way and a sample of up to 1.1 s each, and an estimate of up to 0.3 s.
	promptly = 3800 * ms
	// patience bounds any schedule, and mostSteps its events.
	patience  = time.Hour
	mostSteps = 200_000
)

func oneOf[T any](rng *rand.Rand, values ...T) T { return values[rng.IntN(len(values))] }

func randomTerrain(rng *rand.Rand) terrain {
	n := oneOf(rng, 0, 40, 300, 1500, 3000)
	t := terrain{
		graph: planner.Graph{Vertices: n, IDs: oneOf(rng, n, n, 500*n), Edges: oneOf(rng, n, n, 5*n), Directed: rng.IntN(2) == 0, Shallow: rng.IntN(3) == 0, LaneBits: oneOf(rng, 1, 16, 64)},
		pace:  oneOf(rng, ms/10, 2*ms), shortcuts: oneOf(rng, 5.0, 500), reach: oneOf(rng, 0.001, 0.05, 0.4), recomputed: oneOf(rng, 0, 0, 0.9),
	}
	if t.graph.LaneBits > 1 {
		t.pace *= 4
	}
	return t
}

func smallLimits() planner.Limits {
	limits := planner.DefaultLimits
	limits.SmallGraph, limits.LargeVertices, limits.ShallowSample, limits.DeepSample, limits.InterimShare = 100, 1000, 64, 8, 0.5
	return limits
}

func randomConfig(rng *rand.Rand) planner.Config {
	config := planner.Config{
		Workers: 1 + rng.IntN(3), Threads: 1 + rng.IntN(2), HomeCores: 2, Remote: rng.IntN(4) == 0, Memory: oneOf[int64](rng, 0, 0, 1<<30, 1<<30, 1<<10),
		Changing: rng.IntN(5) > 0, Live: rng.IntN(2) == 0, Forced: oneOf(rng, planner.NoWay, planner.NoWay, planner.NoWay, planner.Cover, planner.Restart, planner.Tiles),
		Engines: rng.IntN(6) > 0, Sweeps: rng.IntN(5) > 0, Leaders: rng.IntN(4) > 0, Limits: smallLimits(),
	}
	if !config.Engines && config.Forced == planner.Tiles {
		config.Forced = planner.NoWay
	}
	if rng.IntN(3) == 0 {
		config.Budget = oneOf(rng, ms, 500*ms, 3*time.Second, 20*time.Second)
	}
	return config
}

// newWorld begins with some targets finished, as from a checkpoint.
func newWorld(rng *rand.Rand, t terrain, config planner.Config, restored int) *world {
	w := &world{terrain: t, rng: rng, state: planner.New(config, 0), facts: planner.Facts{Graph: t.graph}, seen: map[string]bool{}, shown: knowledge{done: -1}}
	w.sums = w.emptySums()
	w.sums.add(w.sums.lacking()[:restored])
	w.sums.complete = restored > 0 && restored == t.graph.Vertices
	w.after(0, func() { w.tell(planner.Event{Kind: planner.TimePassed}) })
	w.after(w.some(ms, time.Second), func() { w.join(config.Workers) })
	return w
}

// join brings a crew, in place of any that there is.
func (w *world) join(workers int) {
	if w.rng.IntN(2) == 0 {
		w.lose()
	} else {
		w.failCrew() // the planner hears of the next crew first
	}
	w.crew++
	w.alive = true
	w.tell(planner.Event{Kind: planner.CrewArrived, Workers: workers})
}

func (w *world) failCrew() {
	if w.alive && w.job != nil && w.usesCrew(&w.job.Action) {
		w.cut(w.job)
	}
	if w.job != nil && w.job.Kind == planner.Seat {
		w.job.stopped = true
	}
	w.alive, w.seated, w.readerSince, w.saverSince = false, false, 0, 0
}

func (w *world) lose() {
	if w.alive {
		w.failCrew()
		w.tell(planner.Event{Kind: planner.CrewLost})
	}
}

func (w *world) send(edges int) {
	if w.concluded && w.announced == w.facts.Version {
		w.stale = w.now
	}
	w.announced++
	w.pending = min(w.pending+edges, 1000) // a net change is no larger than the graph
	w.tell(planner.Event{Kind: planner.BatchArrived, Version: w.announced})
}

func (w *world) pause(paused bool) {
	w.paused, w.stale = paused, w.now
	kind := planner.Resumed
	if paused {
		kind = planner.Paused
	}
	w.tell(planner.Event{Kind: kind})
}

func (w *world) read() {
	if w.seated && w.readerSince == 0 {
		w.readerSince = w.now
	}
	w.tell(planner.Event{Kind: planner.ReaderWaits})
}

func (w *world) save() {
	if w.seated && w.saverSince == 0 {
		w.saverSince = w.now
	}
	w.tell(planner.Event{Kind: planner.SaverWaits})
}

// watch reads a board every second, as the status page does, until all is exact at the given moment or later.
func (w *world) watch(until time.Duration) {
	w.tell(planner.Event{Kind: planner.BoardRead})
	if w.now < until || !w.isExact() {
		w.after(time.Second, func() { w.watch(until) })
	}
}

func (w *world) isExact() bool { return w.concluded && w.facts.Version == w.announced }

// disturb plans one thing that users or machines do.
func (w *world) disturb(at time.Duration) {
	rng, config := w.rng, w.state.Config
	w.after(at, func() {
		if w.crew == 0 {
			return
		}
		switch draw := rng.IntN(20); {
		case draw < 9 && config.Changing:
			w.renumbered = w.renumbered || rng.IntN(20) == 0
			w.send(oneOf(rng, 0, 1, 1, 8, 8, 500, 1000))
		case draw < 10:
			w.tell(planner.Event{Kind: planner.Hurried})
		case draw < 12:
			w.lose()
			w.after(w.some(ms, time.Second), func() { w.join(1 + rng.IntN(3)) })
		case draw < 13:
			w.join(1 + rng.IntN(4))
		case draw < 15:
			w.pause(true)
			w.after(w.some(ms, 2*time.Second), func() { w.pause(false) })
		case draw < 18:
			w.read()
		default:
			w.save()
		}
	})
}

// endBudget does what a run does when its budget ends, and then goes on as a server that is told to.
func (w *world) endBudget() {
	if !w.seated {
		w.after(100*ms, w.endBudget)
		return
	}
	w.pause(true)
	w.read()
	w.after(2*promptly, func() { w.pause(false) })
}

// owesBoards reports whether somebody who watches may expect to see progress.
func (w *world) owesBoards() bool {
	config := &w.state.Config
	budgeted := config.Budget > 0 && w.now < config.Budget+2*promptly
	keptPlan := w.preparation != nil && w.preparation.Keep
	cramped := config.Memory > 0 && config.Memory < 1<<20
	return config.Live && w.seated && !w.paused && !w.concluded && !budgeted && !keptPlan && !cramped
}

// run goes on until nothing more happens, or until done. It checks the promises that concern time.
func (w *world) run(watched bool, done func() bool) {
	for steps := 0; !done() && w.step(); steps++ {
		require(w.now < patience && steps < mostSteps, "the work never ends")
		require(w.readerSince == 0 || w.now-w.readerSince < promptly, "a reader gets no board")
		require(w.saverSince == 0 || w.now-w.saverSince < promptly, "a checkpoint is not taken")
		if !watched || !w.owesBoards() {
			w.stale = w.now
		}
		require(w.now-w.stale < promptly, "the boards do not follow the progress")
	}
}

func never() bool { return false }

// simulate runs the schedule of a seed, and returns its fault, if any.
func simulate(seed uint64, traced bool, play func(*rand.Rand) (*world, func())) (w *world, fault string) {
	w, finish := play(rand.New(rand.NewPCG(seed, 0)))
	if traced {
		w.trace = []string{}
	}
	defer func() {
		if cause := recover(); cause != nil {
			fault = fmt.Sprintf("at %v in phase %d: %v\n%s", w.now, w.state.Phase, cause, strings.Join(w.trace, "\n"))
		}
	}()
	finish()
	return w, ""
}

// eachSeed returns all that the schedules have been through.
func eachSeed(t *testing.T, count uint64, play func(*rand.Rand) (*world, func())) map[string]bool {
	t.Helper()
	first, seen := uint64(0), map[string]bool{}
	if *onlySeed >= 0 {
		first, count = uint64(*onlySeed), 1
	}
	for seed := first; seed < first+count; seed++ {
		w, fault := simulate(seed, *onlySeed >= 0, play)
		if fault != "" {
			t.Fatalf("go test -run %s -seed %d fails %s", t.Name(), seed, fault)
		}
		for what := range w.seen {
			seen[what] = true
		}
	}
	return seen
}

func TestSchedulesEndExact(t *testing.T) {
	seen := eachSeed(t, *schedules, func(rng *rand.Rand) (*world, func()) {
		terrain, config := randomTerrain(rng), randomConfig(rng)
		w := newWorld(rng, terrain, config, oneOf(rng, 0, 0, 0, terrain.graph.Vertices/3, terrain.graph.Vertices))
		span := oneOf(rng, 2*time.Second, 15*time.Second, time.Minute)
		for range rng.IntN(40) {
			w.disturb(w.some(0, span))
		}
		if config.Budget > 0 && rng.IntN(4) > 0 {
			w.after(config.Budget, w.endBudget)
		}
		watched := config.Live && rng.IntN(3) > 0
		if watched {
			w.after(0, func() { w.watch(span) })
		}
		return w, func() {
			w.run(watched, never)
			require(w.isExact(), "the work has stopped before it is exact")
			require(w.readerSince+w.saverSince == 0, "somebody is left waiting")
		}
	})
	for kind := planner.Begin; kind <= planner.Stop && *onlySeed < 0; kind++ {
		if !seen[fmt.Sprint("action ", kind)] {
			t.Errorf("no schedule has an action of kind %d", kind)
		}
	}
}

func TestNoStreamKeepsTheWorkFromEnding(t *testing.T) {
	eachSeed(t, *schedules/10, func(rng *rand.Rand) (*world, func()) {
		config := randomConfig(rng)
		config.Changing, config.Budget = true, 0
		w := newWorld(rng, randomTerrain(rng), config, 0)
		gap, edges := oneOf(rng, 30*ms, 300*ms, 1500*ms), oneOf(rng, 1, 8, 500)
		var stream func()
		stream = func() {
			w.send(edges)
			w.after(gap, stream)
		}
		w.after(time.Second, stream)
		return w, func() { w.run(false, func() bool { return w.conclusions >= 2 }) }
	})
}

func TestABatchDoesNotWaitForALongSurvey(t *testing.T) {
	eachSeed(t, *schedules/10, func(rng *rand.Rand) (*world, func()) {
		roads := terrain{graph: planner.Graph{Vertices: 20_000, IDs: 20_000, Edges: 25_000, LaneBits: 16}, shortcuts: 5, pace: oneOf(rng, 8*ms, 20*ms), reach: 0.4}
		config := planner.Config{Workers: 2, Threads: 1, HomeCores: 2, Changing: true, Live: true, Engines: true, Sweeps: true, Limits: smallLimits()}
		w := newWorld(rng, roads, config, 0)
		w.after(0, func() { w.watch(time.Minute) })
		first := w.some(10*time.Second, 40*time.Second)
		w.after(first, func() { w.send(500) })
		w.after(first+w.some(0, 2*time.Second), func() { w.send(1) })
		return w, func() {
			w.run(false, func() bool { return w.facts.Version == 2 })
			require(w.now < first+2*time.Second+promptly+time.Second, "the second batch has waited for the survey")
		}
	})
}

func TestABudgetThatIsTooShortGoesToASample(t *testing.T) {
	eachSeed(t, *schedules/10, func(rng *rand.Rand) (*world, func()) {
		social := terrain{graph: planner.Graph{Vertices: 20_000, IDs: 20_000, Edges: 90_000, Shallow: true, LaneBits: 64}, pace: 8 * ms}
		config := planner.Config{Workers: 2, Threads: 1, HomeCores: 2, Remote: rng.IntN(2) == 0, Engines: true, Leaders: true, Limits: smallLimits()}
		config.Budget = oneOf(rng, 5*time.Second, 20*time.Second)
		w := newWorld(rng, social, config, 0)
		return w, func() {
			w.run(false, func() bool { return len(w.agenda) == 0 })
			require(w.now <= config.Budget+150*ms, "the budget is overrun by more than the smallest job")
			require(w.sums.finished+w.facts.Held > int(config.Budget/social.pace), "under half of the budget has gone to the sample")
			require(w.seen[fmt.Sprint("action ", planner.Rank)] && !w.facts.Plan.Made, "there is a plan, or no search for the leaders")
		}
	})
}

func TestTilesAreKeptWhileTheyPayWhateverIsLost(t *testing.T) {
	eachSeed(t, *schedules/10, func(rng *rand.Rand) (*world, func()) {
		mesh := terrain{graph: planner.Graph{Vertices: 900, IDs: 900, Edges: 1800, LaneBits: 16}, shortcuts: 500, pace: ms, reach: 0.4}
		config := planner.Config{Workers: 2, Threads: 1, HomeCores: 2, Changing: true, Live: rng.IntN(2) == 0, Engines: true, Sweeps: true, Limits: smallLimits()}
		w := newWorld(rng, mesh, config, 0)
		sendUntil := func(keeps bool, lossAt int, fault string) {
			for batch := 0; w.facts.Plan.Keeps != keeps; batch++ {
				require(batch < 20, fault)
				if batch == lossAt {
					w.after(w.some(0, 100*ms), func() { w.join(2) })
				}
				w.send(8)
				w.run(false, never)
			}
		}
		return w, func() {
			w.run(false, never)
			sendUntil(true, rng.IntN(6), "tiles are never kept")
			w.join(2)
			w.run(false, never)
			sendUntil(true, -1, "tiles are not kept again after a loss")
			w.recomputed = 0.9
			sendUntil(false, -1, "tiles that do not pay are kept")
		}
	})
}
