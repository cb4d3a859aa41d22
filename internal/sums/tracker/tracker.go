package tracker

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/renumber"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
	"github.com/tidegraph/tidegraph/shared"
)

// The methods, as --method and the timeline name them.
const (
	Cover = "cover"
	Tiles = "tiles"
)

// Crew is one fixed set of workers. After its first fault, all that waits on it fails.
type Crew interface {
	Alive() context.Context
	Fail(error)
	// Ask sends each worker the command made for it, and returns their answers.
	Ask(ctx context.Context, command func(worker int) wire.Command) ([]*wire.Event, error)
	// Watch returns each worker's last status, and a channel that closes at the next, or at an Announce.
	Watch() ([]wire.Status, <-chan struct{})
	// Announce says that Progress has changed.
	Announce()
}

// Config says what a Tracker computes.
type Config struct {
	// Options has no Keep. Its Resume is the work to go on from.
	Options recombine.Options
	Formula closeness.Formula
	// Method is Cover or Tiles to force one, and otherwise empty.
	Method string
	// Changing says that batches are expected.
	Changing bool
	// Live keeps a Board ready at all times, and follows the batches on a copy of the graph, so that none ever waits for closeness.
	Live bool
	// Remote says that the workers may have cores of their own, beside those of this process.
	Remote bool
	// Budget only steers the work, which goes on until it is paused.
	Budget Budget
}

// Tracker is safe for concurrent use. Its locks come in the order of their fields.
type Tracker struct {
	options        recombine.Options
	formula        closeness.Formula
	forced         string
	changing, live bool
	remote         bool
	budget         Budget
	wanted         atomic.Bool // a board has been read since the last estimate
	// ended is closed when Run returns, because of fault.
	ended chan struct{}
	fault error

	// reading guards these fields. It is own if the tracker is live, and otherwise the session's lock for readers.
	reading sync.Locker
	own     sync.Mutex
	graph   *graph.Graph
	naming  naming
	// vertices are those of graph, or nil until needed. Readers fill them in under listing.
	vertices []graph.Vertex
	listing  sync.Mutex

	// stepping is held through a step of Run, and through Seat. It guards these fields:
	stepping   sync.Mutex
	searchers  follower // the graph of the cover method, which follows the tally table
	laneBits   int      // what the searchers last used
	shallow    bool     // shortest paths have few edges
	course     course
	fresh      scaled
	patch      patch
	worked     subject // the version of the tally table, if the tracker is live
	patience   patience
	tilesSave  float64 // see weighTiles
	recomputed int     // see tilesPay
	place      []int32 // by id: its place among the plan's targets; nil until needed

	// turn is held while sums are on their way from the engines. These fields change only with both it
	// and stepping held, or by a step while it is behind, since readers then leave them alone.
	// A reader may move the sums that a survey holds into the tally table, with the turn alone.
	turn    sync.Mutex
	crew    Crew
	tallies *tallyTable
	survey  *survey // of the tally table's version, or nil
	// saved is the tally table with the engines' work at the last checkpoint, or nil.
	saved *tallyTable
	// scale and bound are those of the engines' graph.
	scale float64
	bound int

	mu        sync.Mutex
	published state
	inbox     inbox
	pending   netChange // from the tally table's version to the latest
	engines   follower  // which follows the latest version
	changed   chan struct{}
	interrupt context.CancelCauseFunc // ends the present step of the course
}

// state is what others may know of a tracker at any moment.
type state struct {
	// reached is the version of the tally table and of running engines. It is below latest during a step.
	// Latest is that of the graph, and announced that of the session, which is ahead only for a live tracker.
	reached, latest, announced uint64
	renumbered                 bool // the ids at latest are not those at reached
	// board is the newest, and exactBoard the newest that is exact.
	board, exactBoard *Board
	paused            bool
	seat              Crew
	plan              *recombine.Plan // only for a step, or Seat; nil while the engines have no part in the computation
	layout            Layout
	// running says that the engines have targets, and tiles that they have all of them and keep them.
	running, tiles bool
	// complete, finished, restored and totals describe the tally table at reached.
	complete           bool
	finished, restored int
	vertices           int
	totals             results.Totals
	// interim is a sample of the latest version while its cover is being searched, or nil.
	interim *tallyTable
	// surveyed counts the targets of finished that a survey has done at reached. It has nothing to do before restsUntil.
	surveyed   int
	restsUntil time.Time
	// respite is how many targets the engines or a survey may finish before a batch interrupts them, unless it is awaited.
	respite      int
	awaited      uint64
	stepFor      uint64 // the version that the present step leads to
	effort       Effort
	repartitions int
}

func (s *state) behind() bool { return s.reached != s.latest }

// surveying reports whether unfinished targets are left to the course of proceed.
func (s *state) surveying() bool { return s.plan == nil && !s.complete }

// inRespite reports whether the work on an earlier version is to go on for now. Respites grow with
// what the last interruption cost, so no stream of batches can keep closeness from ever finishing.
func (s *state) inRespite(statuses []wire.Status) bool {
	if s.surveying() {
		return s.awaited <= s.reached && s.surveyed < s.respite
	}
	return s.running && s.awaited <= s.reached && count(statuses).done < s.respite && !allDone(statuses)
}

// Hurry says that no further batch is to be expected before the latest version is exact.
func (t *Tracker) Hurry() { t.publish(func(s *state) { s.awaited = s.announced }) }

// New plans the closeness of a version of g, whose weights must not be negative. Once Run has begun, g and
// names may change only under the session's lock, and Advance or Renumber must follow before that is let go.
func New(g *graph.Graph, names *graph.Names, version uint64, config Config) *Tracker {
	t := &Tracker{
		graph: g, naming: naming{names, *names}, options: config.Options, formula: config.Formula, forced: config.Method,
		changing: config.Changing, live: config.Live, remote: config.Remote, budget: config.Budget,
		interrupt: func(error) {}, changed: make(chan struct{}), ended: make(chan struct{}),
	}
	if t.live {
		t.graph = renumber.Clone(g)
	}
	t.tallies, t.options.Resume = restore(config.Options.Resume, g, t.options.Reverse), nil
	t.published = state{reached: version, latest: version, announced: version, effort: Effort{Method: results.Restart}}
	t.replan(t.forced == Tiles && t.tallies.finished() == 0)
	t.noteRestored()
	return t
}

func (t *Tracker) state() state {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.published
}

// publish changes the state, and wakes all who wait on it.
func (t *Tracker) publish(change func(*state)) {
	t.mu.Lock()
	change(&t.published)
	crew := t.published.seat
	close(t.changed)
	t.changed = make(chan struct{})
	t.mu.Unlock()
	if crew != nil {
		crew.Announce()
	}
}

func (t *Tracker) watch() (state, <-chan struct{}) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.published, t.changed
}

func (t *Tracker) usualMethod(tiles bool) string {
	switch {
	case t.options.Strategy == shared.Recompute:
		return results.Restart
	case tiles:
		return Tiles
	}
	return Cover
}

// Pause holds back the next searches, or lets them go. It cuts planning short. The engines have a command of their own for that.
func (t *Tracker) Pause(paused bool) {
	t.publish(func(s *state) {
		if s.paused, s.restsUntil = paused, (time.Time{}); paused {
			t.interrupt(errPaused)
		}
	})
}

func (t *Tracker) awaitResume(ctx context.Context) error {
	for {
		state, changed := t.watch()
		if !state.paused {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// Run follows the versions until ctx ends. A fault fails the crew, and Run goes on once another has its Seat.
func (t *Tracker) Run(ctx context.Context, reading sync.Locker) {
	var estimating sync.WaitGroup
	defer func() {
		estimating.Wait()
		t.fault = context.Cause(ctx)
		close(t.ended)
	}()
	if t.reading = reading; t.live {
		t.reading = &t.own
		estimating.Go(func() { t.estimate(ctx) })
	}
	for ctx.Err() == nil {
		state, changed := t.watch()
		var reported <-chan struct{}
		var rested <-chan time.Time
		if rest := time.Until(state.restsUntil); rest > 0 {
			rested = time.After(rest)
		}
		if crew := state.seat; crew != nil && crew.Alive().Err() == nil {
			var statuses []wire.Status
			statuses, reported = crew.Watch()
			if step := t.due(&state, statuses); step != nil {
				if err := step(crew); err != nil {
					crew.Fail(err)
				}
				continue
			}
		}
		select {
		case <-changed:
		case <-reported:
		case <-rested:
		case <-ctx.Done():
		}
	}
}

// due returns what is to be done next, or nil.
func (t *Tracker) due(s *state, statuses []wire.Status) func(Crew) error {
	switch {
	case !s.behind() && s.running && allDone(statuses) && (!s.tiles || t.lacksBoard(s)):
		return t.collect
	case s.reached != s.announced && !s.paused && !s.inRespite(statuses):
		return t.catchUp
	case s.surveying() && !s.paused && time.Now().After(s.restsUntil):
		return t.proceed
	}
	return nil
}

// lacksBoard reports whether a live tracker has yet to post the exact board of the version that it has reached.
func (t *Tracker) lacksBoard(s *state) bool {
	return t.live && (s.exactBoard == nil || s.exactBoard.Version != s.reached)
}

func allDone(statuses []wire.Status) bool {
	for i := range statuses {
		if !statuses[i].Settled {
			return false
		}
	}
	return true
}
