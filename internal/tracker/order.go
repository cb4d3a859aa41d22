package tracker

import (
	"context"
	"errors"
	"time"

	"github.com/tidegraph/tidegraph/internal/results"

	"github.com/tidegraph/tidegraph/internal/cover"
	"github.com/tidegraph/tidegraph/internal/dissect"
)

// orderTargets is how many scattered targets of a deep graph take as long as its order and its shortcuts (suite large).
const orderTargets = 200

// mostShortcuts returns the shortcuts for each vertex up to which sweeps beat the engines, with the time to prepare
// them. The engines are faster on unit weights, and a larger graph has more targets to pay for the preparation.
func mostShortcuts(vertices, laneBits int) float64 {
	if laneBits <= 8 {
		return min(8+float64(vertices)/4000, 50)
	}
	return min(12+float64(vertices)/1000, 120)
}

// orderIsDue reports whether sweeps are to be tried now. A budget must leave time to use them.
func (t *Tracker) orderIsDue(left time.Duration) bool {
	if t.course.unsweepable || t.searchers.swept > 0 {
		return false
	}
	s := t.survey
	return s == nil || left > orderTargets*s.pace
}

// order looks for an order of elimination, and has the crew prepare to sweep by it.
func (t *Tracker) order() (func(context.Context) error, error) {
	if err := t.endSurvey(); err != nil {
		return nil, err
	}
	t.searchers = follower{}
	s := t.beginSurvey(false)
	home := t.homeCosts()
	options := dissect.Options{Threads: home.threads, Seed: t.options.Seed, MostWork: mostShortcuts(t.graph.NumVertices(), t.laneBits)}
	return func(ctx context.Context) (err error) {
		if !s.costs.cramped {
			s.opening.Order, err = dissect.Order(ctx, s.opening.Graph.Degrees, s.opening.Graph.Heads, options)
		}
		if s.opening.Order != nil {
			_, err = t.ask(ctx, s, cover.Job{Task: cover.MeasureTo}, nil)
		}
		if err != nil && !errors.Is(err, dissect.ErrSeparators) {
			return err
		}
		if t.course.unsweepable = s.costs.swept == 0; t.course.unsweepable {
			return t.endSurvey()
		}
		t.publish(func(s *state) { s.layout.Method, s.layout.Reason = results.Sweeps, "the graph has small separators" })
		return nil
	}, nil
}
