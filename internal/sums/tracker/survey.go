package tracker

import (
	"context"
	"slices"
	"time"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/draw"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/wire"
)

// A job of a survey should take about jobTime, which is how long a batch, a pause or a reader may have to wait
// for it. It has at most jobGrowth times the targets of the last, since a short job foretells a long one badly.
// Workers idle at the end of each job, so one takes quietJobTime where no batch or query is expected.
const jobTime, quietJobTime, jobGrowth = 100 * time.Millisecond, 800 * time.Millisecond, 8

// survey has searchers finish the targets of one version in a uniformly random order. It needs no
// partition, and whatever it has finished is a uniform sample.
type survey struct {
	// searchers are those of the crew, or else the coordinator's own, which needs nothing shipped.
	searchers asker
	atHome    bool
	costs     costs
	bound     int
	jobTime   time.Duration
	// opening has what the searchers need before their first task, until they have been sent it.
	opening search.Job

	// waiting are the unfinished targets in the order drawn. The first held of them have been searched, and their
	// sums are still with the crew. The tracker's turn guards both.
	waiting []graph.Vertex
	held    int

	// last is the number of targets in the last job, and pace the least time that a target has taken.
	last int
	pace time.Duration
}

// home is a searcher in the coordinator's process.
type home struct{ searcher search.Searcher }

func (h *home) Ask(ctx context.Context, command func(worker int) wire.Command) ([]*wire.Event, error) {
	result, err := h.searcher.Run(ctx, command(0).Cover)
	return []*wire.Event{{Covered: result}}, err
}

// homeCosts describes the coordinator's own searcher. It takes no more threads and memory than the workers may.
func (t *Tracker) homeCosts() costs {
	workers := max(t.options.Workers, 1)
	c := costs{laneBits: t.laneBits, shallow: t.shallow, directed: t.graph.Directed(), workers: 1}
	c.fit(min(machine.Cores(), workers*max(t.options.Threads, 1)), t.room(int64(workers)*t.options.Memory, t.graph.Bound()))
	return c
}

// beginSurvey needs the graph's lock, and a tally table of the graph's version.
func (t *Tracker) beginSurvey(atHome bool) *survey {
	g := t.graph
	s := &survey{searchers: t.crew, atHome: atHome, bound: g.Bound(), jobTime: jobTime}
	if !t.changing && !t.live {
		s.jobTime = quietJobTime
	}
	if atHome {
		s.searchers, s.costs = new(home), t.homeCosts()
	} else {
		s.costs = t.crewCosts(s.bound)
	}
	s.opening.Step = &search.Step{Bound: s.bound, Threads: s.costs.threads, Narrow: s.costs.narrow}
	if atHome || !t.searchers.shipped {
		s.opening.Graph = search.Pack(g, t.options.Reverse, t.shallow)
	}

	t.turn.Lock()
	defer t.turn.Unlock()
	if t.tallies.finished() == 0 {
		t.tallies.scale = t.freshScale()
	}
	s.opening.Step.Scale, s.waiting = t.tallies.scale, slices.DeleteFunc(draw.Vertices(g, t.options.Seed), t.tallies.has)
	t.survey = s
	return s
}

// endSurvey hands the sums that the crew holds to the tally table, and lets go of the searchers.
func (t *Tracker) endSurvey() error {
	t.turn.Lock()
	defer t.turn.Unlock()
	err := t.gatherHeld()
	t.survey = nil
	return err
}

// ask deals some roots to the survey's searchers.
func (t *Tracker) ask(ctx context.Context, s *survey, job search.Job, roots []graph.Vertex) ([]*search.Result, error) {
	job.Graph, job.Step, job.Order, s.opening = s.opening.Graph, s.opening.Step, s.opening.Order, search.Job{}
	if !s.atHome {
		ctx = t.crew.Alive() // the crew would do the job anyway, and its answer would be lost
		if job.Graph != nil {
			t.searchers = follower{shipped: true}
		} else if job.Step != nil {
			job.Step.Lag = t.searchers.lag.take().Edges
		}
	}
	results, err := deal(ctx, s.searchers, s.costs.workers, job, len(roots), func(job *search.Job, lo, hi int) { job.Roots = roots[lo:hi] })
	if err != nil {
		return nil, err
	}
	if s.costs.learn(results); !s.atHome {
		t.searchers.swept = s.costs.swept
	}
	t.laneBits = s.costs.laneBits
	return results, nil
}

// unit returns the fewest targets that keep all of the searchers' threads busy.
func (s *survey) unit() int {
	if !s.costs.shallow && s.costs.swept == 0 {
		return s.costs.slots() // see scatteredRootCost
	}
	return s.costs.slots() * s.costs.lanes()
}

// nextJob returns how many targets to search next, which is 0 if no job would end within the time left.
func (s *survey) nextJob(left time.Duration) int {
	unit := s.unit()
	if s.pace == 0 {
		return unit
	}
	if time.Duration(unit)*s.pace > left {
		return 0
	}
	return max(min(int(min(s.jobTime, left/2)/s.pace), jobGrowth*s.last)/unit, 1) * unit
}

// measure finishes so many more targets, or all that are left.
func (t *Tracker) measure(ctx context.Context, s *survey, count int) (err error) {
	if !s.atHome { // a reader must not ask for the held sums in the middle of a job
		t.turn.Lock()
		defer t.turn.Unlock()
	}
	roots := s.waiting[s.held:]
	roots = roots[:min(count, len(roots))]
	began := time.Now()
	results, err := t.ask(ctx, s, search.Job{Task: search.MeasureTo, Hold: !s.atHome}, roots)
	if err != nil {
		return err
	}
	if pace := max(time.Since(began)/time.Duration(max(len(roots), 1)), 1); s.pace == 0 || pace < s.pace {
		s.pace = pace
	}
	if s.atHome {
		t.turn.Lock()
		defer t.turn.Unlock()
	}
	s.last, s.held, t.tallies.rounded = len(roots), s.held+len(roots), t.tallies.rounded || s.costs.laneBits == 64
	switch {
	case s.atHome:
		err = t.takeHeld(results)
	case s.held == len(s.waiting):
		err = t.gatherHeld()
	}
	if err != nil {
		return err
	}
	if len(s.waiting) == 0 {
		_ = t.tallies.finish(nil, s.bound) // only a report can be at fault
		t.survey = nil
	}
	t.postTallies(s.held, func(now *state) { now.surveyed += len(roots) })
	return nil
}

// gatherHeld moves the sums that the crew holds for a survey to the tally table. It needs the turn.
func (t *Tracker) gatherHeld() error {
	s := t.survey
	if s == nil || s.held == 0 {
		return nil
	}
	results, err := deal(t.crew.Alive(), t.crew, s.costs.workers, search.Job{Task: search.MeasureTo}, 0, func(*search.Job, int, int) {})
	if err != nil {
		return err
	}
	return t.takeHeld(results)
}

func (t *Tracker) takeHeld(results []*search.Result) error {
	s := t.survey
	err := t.tallies.addSingly(s.waiting[:s.held], results, s.bound)
	s.waiting, s.held = s.waiting[s.held:], 0
	return err
}

// addSingly adds targets that were each a draw of their own, with the shifts of MeasureTo. Once some targets have been
// finished in groups, the rest are no longer a uniform sample of all, and so they join those.
func (l *tallyTable) addSingly(targets []graph.Vertex, results []*search.Result, bound int) error {
	stratum := search.Sampled
	if l.accounts[search.Grouped].Targets > 0 {
		stratum = search.Grouped
	}
	account := &l.accounts[stratum]
	account.Targets, account.Draws = account.Targets+len(targets), account.Draws+len(targets)
	l.grow(bound)
	for _, v := range targets {
		l.strata[v] = stratum
	}
	for _, result := range results {
		for i := range result.Shifts {
			s := &result.Shifts[i]
			if int(s.Vertex) >= len(account.Tallies) {
				return errMisfit
			}
			moments := [3]float64{float64(s.Reached), s.Farness[0], s.Squares}
			account.Tallies[s.Vertex].Add(&dvr.Tally{Farness: s.Farness, Harmonic: s.Harmonic, Longest: s.Now, Reached: int64(s.Reached), Moments: moments})
		}
	}
	return nil
}
