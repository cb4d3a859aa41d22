package tracker

import (
	"context"
	"maps"
	"time"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search"
)

const (
	// Sweeps finish one target in sweptSample before the leaders are sought. Neighbours on roads
	// score much alike, so wider intervals would put too many of them in reach of the top.
	sweptSample = 32
	// Under a budget the leaders are sought when one part in lastShare of it is left, and also
	// after the first sample if that has taken less than one part in earlyShare.
	lastShare, earlyShare = 3, 16
	// Each job for leaders has leaderGrowth times as many as the last.
	leaderGrowth = 4
)

// leadersAreDue reports whether it is time to search from the vertices that may be among the most central.
func (t *Tracker) leadersAreDue(now *state, left time.Duration) bool {
	s, whole := t.survey, t.budget.whole()
	if s.pace == 0 || t.course.final {
		return false
	}
	if t.endIsNear(left) {
		soonExact := time.Duration(now.vertices-now.finished)*s.pace < left
		return !soonExact && left > EstimateTime(t.graph)
	}
	early := left == endless || whole-left < whole/earlyShare
	return t.course.led == 0 && early && isLarge(t.graph) && (s.costs.swept == 0 || now.finished >= now.vertices/sweptSample)
}

// endIsNear also holds if the next job of the survey would leave no time for another.
func (t *Tracker) endIsNear(left time.Duration) bool {
	job := time.Duration(t.survey.unit()) * t.survey.pace
	return left < max(t.budget.whole()/lastShare, job+job/2)+EstimateTime(t.graph)
}

// lead makes exact the vertices whose intervals reach the top of the ranking, the highest first. Each
// raises the bar for the rest. It searches from no more of them than there are finished targets.
func (t *Tracker) lead(ctx context.Context) (func(context.Context) error, error) {
	s, finished := t.survey, t.state().finished
	t.course.led++
	t.course.final = t.endIsNear(t.budget.left())
	board, err := t.read(t.crew.Alive())
	if err != nil {
		return nil, err
	}
	return func(context.Context) error {
		table, found := board.Table, map[graph.Vertex]closeness.Sums{}
		race := table.Race()
		count := min(s.unit(), s.costs.slots()*search.NarrowLanes)
		for limit := max(finished, count); limit > 0 && race.Open(); count *= leaderGrowth {
			if count = min(count, limit, max(s.nextJob(t.budget.left()), count/leaderGrowth)); t.budget.left() < 0 || ctx.Err() != nil {
				break
			}
			roots := race.Next(count)
			results, err := t.ask(ctx, s, search.Job{Task: search.SumSources}, roots)
			if err != nil {
				return err
			}
			if err := enter(found, roots, results, t.tallies.scale); err != nil {
				return err
			}
			for _, v := range roots {
				race.Settle(v, found[v])
			}
			limit -= count
			t.keepLeaders(found)
		}
		return nil
	}, nil
}

// enter notes the sums that SumSources has found for some roots.
func enter(found map[graph.Vertex]closeness.Sums, roots []graph.Vertex, results []*search.Result, scale float64) error {
	for _, result := range results {
		if len(result.Sums)%2 != 0 || len(result.Sums) > 2*len(roots) {
			return errMisfit
		}
		for sums := result.Sums; len(sums) > 0; sums, roots = sums[2:], roots[1:] {
			sums[0].Add(&sums[1])
			found[roots[0]] = closeness.Sums(sums[0].Sums(scale))
		}
	}
	if len(roots) > 0 {
		return errMisfit
	}
	return nil
}

func (t *Tracker) keepLeaders(found map[graph.Vertex]closeness.Sums) {
	t.turn.Lock()
	defer t.turn.Unlock()
	leaders := maps.Clone(found)
	maps.Copy(leaders, t.tallies.leaders)
	t.tallies.leaders = leaders
}
