package planner

import (
	"math"
	"time"
)

// These are from the suites anytime and service.
const (
	// jobTime is how long a batch, a pause or a reader may have to wait for a job of a survey.
	jobTime = 100 * time.Millisecond
	// Workers idle at the end of each job, so one takes quietJobTime where no batch or query is expected.
	quietJobTime = 800 * time.Millisecond
	// A job has at most jobGrowth times the targets of the last, since a short job foretells a long one badly.
	jobGrowth = 8
)

const everyTarget = math.MaxInt

// survey is what is known of the speed of the searchers that last finished targets. Its zero value knows nothing.
type survey struct {
	searchers Searchers
	// last is the number of targets in the last job, and pace the least time that a target has taken.
	last int
	pace time.Duration
}

// follows reports whether the survey's speed holds for some searchers.
func (v *survey) follows(c *Searchers) bool {
	return v.pace > 0 && v.searchers.AtHome == c.AtHome && v.searchers.sweeps == c.sweeps
}

func (v *survey) learn(job *Action, took time.Duration) {
	if job.Count == 0 {
		return
	}
	pace := max(took/time.Duration(job.Count), 1)
	if v.follows(&job.Searchers) {
		pace = min(pace, v.pace)
	}
	*v = survey{searchers: job.Searchers, last: job.Count, pace: pace}
}

// leastJobTime returns how long the smallest job takes.
func (v *survey) leastJobTime() time.Duration {
	return time.Duration(v.searchers.scatteredRoots()) * v.pace
}

// jobSize returns how many targets to search next, which is 0 if no job would end within the budget.
func (s *State) jobSize(c *Searchers) int {
	unit, left := c.scatteredRoots(), s.timeLeft()
	if !s.survey.follows(c) {
		return unit
	}
	if time.Duration(unit)*s.survey.pace > left {
		return 0
	}
	wanted := jobTime
	if !s.Config.Changing && !s.Config.Live {
		wanted = quietJobTime
	}
	count := min(int(min(wanted, left/2)/s.survey.pace), jobGrowth*s.survey.last)
	return max(count/unit, 1) * unit
}

// search returns the next job of a survey, or none if the budget has no room for it.
func (s *State) search(c Searchers, most int) Action {
	count := min(s.jobSize(&c), most)
	if count == 0 {
		return Action{}
	}
	return Action{Kind: Search, Count: count, Hold: !c.AtHome && s.Phase == Surveying, Searchers: c}
}

// samplesFirst reports whether a sample is to come before a plan.
func (s *State) samplesFirst() bool {
	if s.isSmall() || s.tiles.wanted || s.Facts.Plan.Made || s.home().cramped {
		return false
	}
	return s.isLarge() || s.timeLeft() != endless
}

// lacksSample returns how many targets the first sample still needs. Sweeps need none, since they go in random order.
func (s *State) lacksSample() int {
	if !s.samplesFirst() || s.wayToFinish().way == Sweeps {
		return 0
	}
	size := s.Config.DeepSample
	if s.Facts.Graph.Shallow {
		size = s.Config.ShallowSample
	}
	return max(size-s.Facts.Finished, 0)
}
