package driver

import (
	"context"
	"errors"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/draw"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/search/dissect"
	"github.com/tidegraph/tidegraph/internal/sums/planner"
)

// survey has searchers finish the targets of one version in a uniformly random order. It needs no
// partition, and whatever it has finished is a uniform sample.
type survey struct {
	// waiting are the targets that the sums lack, in the order drawn.
	// The first held of them have been searched, and their sums are still with the holders.
	waiting []graph.Vertex
	held    int
	holders planner.Searchers
}

// search finishes so many more targets, or all that are left.
func (w *work[B]) search(ctx context.Context, c planner.Searchers, count int, hold bool) error {
	if c.AtHome {
		// This job may be stopped, but the crew's answer must not be lost.
		if err := w.gatherHeld(context.WithoutCancel(ctx)); err != nil {
			return err
		}
	}
	if w.survey == nil {
		drawn := draw.Vertices(w.subject.Graph, w.config.Options.Seed)
		w.survey = &survey{waiting: slices.DeleteFunc(drawn, w.sums.Has)}
	}
	s := w.survey
	end := min(s.held+count, len(s.waiting))
	job := search.Job{Task: w.measure.Pass(), Scattered: true, Hold: hold && end < len(s.waiting)}
	results, err := w.deal(ctx, c, job, end-s.held, shareRoots(s.waiting[s.held:end]))
	if err != nil {
		return err
	}
	if job.Hold {
		s.held = end
		s.holders = c
		return nil
	}
	if err := w.sums.Add(s.waiting[:end], results, w.teamOf(c).step); err != nil {
		return err
	}
	s.waiting = s.waiting[end:]
	s.held = 0
	if len(s.waiting) == 0 {
		w.sums.Finish(w.subject.Graph.Bound())
		w.closeBatch() // the sample for its estimates has overtaken it
	}
	return nil
}

// gatherHeld adds the targets that searchers hold to the sums.
func (w *work[B]) gatherHeld(ctx context.Context) error {
	if w.survey == nil || w.survey.held == 0 {
		return nil
	}
	return w.search(ctx, w.survey.holders, 0, false)
}

// order looks for an order of elimination, and has the crew prepare to sweep by it. Only the end of alive cuts the crew short.
func (w *work[B]) order(alive context.Context, action planner.Action) preparation {
	g, crew, workers, shallow := w.subject.Graph, w.crew, w.workers, w.shape.shallow
	options := dissect.Options{Threads: action.Count, Seed: w.config.Options.Seed, MostWork: action.MostShortcuts}
	job := search.Job{Task: w.measure.Pass(), Step: w.nextStep(action.Searchers, new(netChange))}
	return func(ctx context.Context) (adopt func(), err error) {
		job.Graph = search.Pack(g, w.config.Options.Reverse, shallow)
		job.Order, err = dissect.Order(ctx, job.Graph.Degrees, job.Graph.Heads, options)
		if errors.Is(err, dissect.ErrSeparators) {
			return func() { w.shape.unsweepable = true }, nil
		}
		if err != nil {
			return nil, err
		}
		answers, err := runAway(alive, crew, workers, job, 0, shareRoots(nil))
		if err != nil {
			return nil, err
		}
		sweepers := team{follower: follower{shipped: true}, step: job.Step, shortcuts: leastShortcuts(answers)}
		return func() { w.adoptSweepers(sweepers) }, nil
	}
}

func (w *work[B]) adoptSweepers(sweepers team) {
	w.away = sweepers
	w.home = team{}
	w.shape.unsweepable = sweepers.shortcuts == 0
	if !w.shape.unsweepable {
		w.layout = w.sampleLayout()
		w.layout.Method = results.Sweeps
		w.layout.Reason = "the graph has small separators"
	}
}
