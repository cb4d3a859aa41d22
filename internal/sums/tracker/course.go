package tracker

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/tidegraph/tidegraph/internal/base/machine"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/recombine"
)

// The suites anytime and large set these.
const (
	// A graph with so many vertices or edges is large: planning it takes long enough to be worth a sample first.
	largeVertices, largeEdges = 1 << 16, 1 << 20
	// The first sample of a shallow graph is that of a plan. In a deep graph each target costs a search of its own.
	shallowSample, deepSample = 1024, 32
	// The engines are started if they would finish within the budget at enginesGain times the pace of a survey, or in a
	// deep graph deepEnginesGain times. Their targets are neighbours, which is faster but says less about the rest.
	enginesGain, deepEnginesGain = 1.5, 15.0
	// A budget that has been over for so long has been dealt with by whoever set it, and no longer counts.
	budgetGrace = time.Second
	// endless is the time left where there is no budget.
	endless = time.Duration(math.MaxInt64)
)

var errPaused = errors.New("closeness is paused")

// Budget is the time that closeness is expected to have. The zero value is no limit.
type Budget struct {
	Start, End time.Time
	// lapses is when it no longer counts. It is zero until there is a crew, which whoever set the budget can pause.
	lapses time.Time
}

func (b Budget) whole() time.Duration { return b.End.Sub(b.Start) }

func (b Budget) left() time.Duration {
	if b.End.IsZero() || !b.lapses.IsZero() && time.Now().After(b.lapses) {
		return endless
	}
	return time.Until(b.End)
}

// beginGrace is called whenever a crew has been seated.
func (b *Budget) beginGrace() {
	if b.lapses.IsZero() {
		b.lapses = time.Now().Add(max(time.Until(b.End), 0) + budgetGrace)
	}
}

// EstimateTime foretells how long it takes to turn the finished targets of g into estimates.
func EstimateTime(g *graph.Graph) time.Duration {
	const perVertex, perEdge = 450 * time.Nanosecond, 20 * time.Nanosecond
	return time.Duration(g.Bound())*perVertex + time.Duration(g.NumEdges())*perEdge
}

func isLarge(g *graph.Graph) bool {
	return g.NumVertices() >= largeVertices || g.NumEdges() >= largeEdges
}

// course is how far a computation without a plan has come on its way, which is
//
//  1. an order for sweeps, if the graph is deep, after which a survey does all targets;
//  2. failing that a first sample in the coordinator, on a large graph or under a budget;
//  3. exact sums for the leaders;
//  4. a plan for the engines, or more of the sample if the budget would end before those do.
type course struct {
	// unsweepable says that no order is to be tried, or none again.
	unsweepable bool
	// led counts the searches for leaders on this version, and final says that the budget has seen its last.
	led   int
	final bool
}

// samplesFirst reports whether the graph is to have a sample before anything else.
func (t *Tracker) samplesFirst() bool { return isLarge(t.graph) || t.budget.left() != endless }

// lacksSample returns how many targets the first sample still needs.
func (t *Tracker) lacksSample(finished int) int {
	c := t.homeCosts()
	switch {
	case !t.samplesFirst() || c.cramped || t.searchers.swept > 0 || t.orderIsDue(t.budget.left()):
		return 0
	case t.shallow:
		return max(shallowSample-finished, 0)
	}
	return max(deepSample-finished, 0)
}

// Sample takes the first sample, if the graph is to have one. It needs no workers, and comes before Seat and Run.
// Whatever it has finished when ctx ends is kept.
func (t *Tracker) Sample(ctx context.Context) {
	for now := t.state(); now.plan == nil && !t.tallies.complete; {
		lacks := t.lacksSample(t.tallies.finished())
		if lacks == 0 {
			return
		}
		if t.survey == nil {
			t.beginSurvey(true)
		}
		count := min(t.survey.nextJob(t.budget.left()), lacks)
		if count == 0 {
			return
		}
		if t.measure(ctx, t.survey, count) != nil {
			t.survey = nil
			return
		}
	}
}

// proceed takes the next step of the course.
func (t *Tracker) proceed(crew Crew) error {
	ctx, release := t.untilPaused(crew.Alive())
	defer release()
	t.reading.Lock()
	t.stepping.Lock()
	defer t.stepping.Unlock()
	var next func(context.Context) error
	var err error
	if now := t.state(); crew == t.crew && now.surveying() {
		next, err = t.choose(ctx, &now)
	}
	t.reading.Unlock()
	if next != nil && err == nil {
		err = next(ctx)
	}
	if errors.Is(err, errPaused) {
		return t.endSurvey()
	}
	return err
}

// choose does the part of a step that needs the graph, and returns the rest, if there is any.
func (t *Tracker) choose(ctx context.Context, now *state) (func(context.Context) error, error) {
	s, left := t.survey, t.budget.left()
	more := func(most int) (func(context.Context) error, error) {
		count := min(s.nextJob(left), most)
		if count == 0 {
			t.publish(func(now *state) { now.respite, now.restsUntil = 0, t.budget.lapses })
			return nil, nil
		}
		return func(ctx context.Context) error { return t.measure(ctx, s, count) }, nil
	}
	switch lacks := t.lacksSample(now.finished); {
	case now.behind() && s != nil && s.costs.swept > 0:
		return more(math.MaxInt)
	case now.behind(): // all else needs the graph as it was
		t.publish(func(now *state) { now.respite = 0 })
		return nil, nil
	case lacks > 0:
		if s == nil {
			s = t.beginSurvey(true)
		}
		return more(lacks)
	case t.orderIsDue(left):
		return t.order()
	case s == nil && t.searchers.swept > 0:
		t.beginSurvey(false)
		return nil, nil
	case s == nil && left != endless && !t.homeCosts().cramped:
		t.beginSurvey(true)
		return nil, nil
	case s != nil && t.leadersAreDue(now, left):
		return t.lead(ctx)
	case s != nil && s.costs.swept > 0:
		return more(math.MaxInt)
	case s == nil || !t.budgetEndsFirst(now, left):
		return t.startEngines(ctx)
	case s.atHome && t.crewIsFaster(left):
		t.beginSurvey(false)
		return nil, nil
	}
	return more(math.MaxInt)
}

// budgetEndsFirst reports whether the engines could not finish within the time left, as far as the survey shows.
func (t *Tracker) budgetEndsFirst(now *state, left time.Duration) bool {
	s, gain := t.survey, enginesGain
	if !t.shallow {
		gain = deepEnginesGain
	}
	crew := t.crewCosts(s.bound)
	needed := float64(now.vertices-now.finished) * float64(s.pace) * float64(s.costs.slots()) / (gain * float64(t.cores(&crew)))
	return left != endless && (s.pace == 0 || needed > float64(left))
}

// cores returns how many of the crew's passes really run at once. Workers on this machine share its cores.
func (t *Tracker) cores(crew *costs) int {
	if t.remote {
		return crew.slots()
	}
	return min(crew.slots(), t.homeCosts().threads)
}

// crewIsFaster reports whether the survey would gain by shipping the graph to the crew, which is taken to cost
// one pass for each worker.
func (t *Tracker) crewIsFaster(left time.Duration) bool {
	s := t.survey
	crew := t.crewCosts(s.bound)
	shipping := time.Duration(crew.workers*s.unit()) * s.pace
	return s.pace > 0 && !crew.cramped && float64(left-shipping)*float64(t.cores(&crew)) > float64(left)*float64(s.costs.slots())
}

// startEngines plans the targets that the survey has left.
func (t *Tracker) startEngines(ctx context.Context) (func(context.Context) error, error) {
	if err := t.endSurvey(); err != nil {
		return nil, err
	}
	if isLarge(t.graph) {
		machine.ReleaseMemory()
	}
	if err := t.partition(ctx, false); err != nil {
		return nil, err
	}
	o, ahead := t.loads(), t.packAhead()
	return func(context.Context) error {
		ctx := t.crew.Alive()
		if err := t.obey(ctx, o); err != nil {
			return err
		}
		t.publish(func(s *state) { s.running = true })
		return t.shipAhead(ctx, ahead)
	}, nil
}

// untilPaused returns a context that also ends, with errPaused, when closeness is paused.
func (t *Tracker) untilPaused(ctx context.Context) (_ context.Context, release func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.interrupt = cancel; t.published.paused {
		cancel(errPaused)
	}
	return ctx, func() { cancel(nil) }
}

// automatic reports whether the layout is the tracker's to choose.
func (t *Tracker) automatic() bool { return t.options.Groups == recombine.AutoGroups }
