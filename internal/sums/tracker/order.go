package tracker

import (
	"context"
	"errors"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/search/dissect"
)

// orderTime is about what the order and the shortcuts take for each vertex (suite large). That is
// no more than a first sample would, whose scattered targets each need a search of their own.
const orderTime = 5 * time.Microsecond

// leastFill is about the fewest shortcuts that roads and meshes need for each edge.
const leastFill = 7

// mostShortcuts returns the shortcuts for each vertex up to which sweeps beat the engines, with the time to prepare
// them (suite roads). The engines are faster on unit weights, and a larger graph has more targets to pay for the preparation.
func mostShortcuts(vertices, laneBits int) float64 {
	if laneBits <= 8 {
		return min(10+float64(vertices)/2000, 80)
	}
	return min(14+float64(vertices)/800, 120)
}

// tooDense reports whether the number of edges alone speaks against sweeps, which saves looking for an order.
func tooDense(g *graph.Graph, laneBits int) bool {
	n, edges := g.NumVertices(), float64(g.NumEdges())
	if g.Directed() {
		edges /= 2 // most streets run both ways
	}
	return leastFill*edges > mostShortcuts(n, laneBits)*float64(n)
}

// orderIsDue reports whether sweeps are to be tried now. A budget must leave time to use them.
func (t *Tracker) orderIsDue(left time.Duration) bool {
	return !t.course.unsweepable && t.searchers.swept == 0 && left > time.Duration(t.graph.Bound())*orderTime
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
			_, err = t.ask(ctx, s, search.Job{Task: search.MeasureTo}, nil)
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
