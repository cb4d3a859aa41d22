package planner

import (
	"math"
	"time"
)

// endless is the time left where there is no budget.
const endless = time.Duration(math.MaxInt64)

// A budget that has been over for budgetGrace, with a crew to pause, has been dealt with by whoever set it.
const budgetGrace = time.Second

// These are from the suites anytime and large.
const (
	// The engines finish targets at enginesGain times the pace of a survey, or in a deep graph deepEnginesGain times.
	// Their targets are neighbours, which is faster but says less about the rest.
	enginesGain, deepEnginesGain = 1.5, 15.0
	// orderVertexTime is about what the order and the shortcuts take for each vertex.
	orderVertexTime = 5 * time.Microsecond
	// Estimates take about so long for each vertex and each edge.
	estimateVertexTime, estimateEdgeTime = 450 * time.Nanosecond, 20 * time.Nanosecond
)

func (g *Graph) orderTime() time.Duration { return time.Duration(g.IDs) * orderVertexTime }

// EstimateTime foretells how long it takes to turn the finished targets into estimates.
func (g *Graph) EstimateTime() time.Duration {
	return time.Duration(g.IDs)*estimateVertexTime + time.Duration(g.Edges)*estimateEdgeTime
}

func (s *State) timeLeft() time.Duration {
	lapsed := s.budgetLapses > 0 && s.now >= s.budgetLapses
	if s.Config.Budget == 0 || lapsed {
		return endless
	}
	return s.Config.BudgetStart + s.Config.Budget - s.now
}

// budgetEndsFirst reports whether the engines could not finish within the time left, as far as the survey shows.
func (s *State) budgetEndsFirst() bool {
	left := s.timeLeft()
	if left == endless {
		return false
	}
	if s.survey.pace == 0 {
		return true
	}
	gain := enginesGain
	if !s.Facts.Graph.Shallow {
		gain = deepEnginesGain
	}
	coreTime := float64(s.unfinished()) * float64(s.survey.pace) * float64(s.survey.searchers.slots())
	return coreTime/gain/float64(s.crewCores()) > float64(left)
}

func (s *State) unfinished() int { return max(s.Facts.Graph.Vertices-s.Facts.Finished, 0) }

// crewCores returns how many of the crew's passes really run at once. Workers on this machine share its cores.
func (s *State) crewCores() int {
	crew := s.crew()
	if s.Config.Remote {
		return crew.slots()
	}
	return min(crew.slots(), s.home().Threads)
}

// fastestSearchers returns those that finish the most targets within the budget.
// Sending the graph to the crew is taken to cost one job at home for each worker.
func (s *State) fastestSearchers() Searchers {
	home, crew := s.home(), s.crew()
	if s.survey.follows(&crew) {
		return crew
	}
	if !s.survey.follows(&home) || crew.cramped {
		return home
	}
	left := s.timeLeft()
	shipping := time.Duration(crew.Workers) * s.survey.leastJobTime()
	if left > shipping && float64(left-shipping)*float64(s.crewCores()) > float64(left)*float64(home.slots()) {
		return crew
	}
	return home
}
