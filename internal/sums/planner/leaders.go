package planner

import "time"

// These are from suite large.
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

// leaders is the search for those of one version.
type leaders struct {
	// sought says that there has been one, and final that the budget has seen its last.
	sought, final bool
	searchers     Searchers
	// count is the size of the next job, and allowed how many vertices may still be searched.
	count, allowed int
}

// leadersAreDue reports whether it is time to search from the vertices that may be among the most central.
func (s *State) leadersAreDue() bool {
	if !s.Config.Leaders || s.survey.pace == 0 || s.leaders.final || s.Facts.Plan.Made || s.tiles.wanted {
		return false
	}
	g, left := &s.Facts.Graph, s.timeLeft()
	if s.endIsNear() {
		soonExact := time.Duration(s.unfinished())*s.survey.pace < left
		return !soonExact && left > g.EstimateTime()
	}
	early := left == endless || s.Config.Budget-left < s.Config.Budget/earlyShare
	sampled := s.Facts.Shortcuts == 0 || s.Facts.Finished >= g.Vertices/sweptSample
	return !s.leaders.sought && early && sampled && s.isLarge()
}

// endIsNear also holds if the next job of the survey would leave no time for another.
func (s *State) endIsNear() bool {
	job := s.survey.leastJobTime()
	return s.timeLeft() < max(s.Config.Budget/lastShare, job+job/2)+s.Facts.Graph.EstimateTime()
}

// fewestLeaders returns the size of the smallest job for them.
func (c *Searchers) fewestLeaders() int { return min(c.scatteredRoots(), c.FewRoots()) }

// rank begins a search for the leaders, from no more of them than there are finished targets.
func (s *State) rank() Action {
	c := s.survey.searchers
	count := c.fewestLeaders()
	s.leaders = leaders{sought: true, final: s.endIsNear(), searchers: c, count: count, allowed: max(s.Facts.Finished, count)}
	return Action{Kind: Rank}
}

// lead returns the next job for the leaders, or else goes on with the survey.
func (s *State) lead() Action {
	l := &s.leaders
	if !s.Facts.Contested || l.allowed == 0 || s.timeLeft() < 0 {
		s.Phase = Surveying
		return s.advance()
	}
	count := min(l.count, l.allowed, max(s.jobSize(&l.searchers), l.searchers.fewestLeaders()))
	l.count = count * leaderGrowth
	l.allowed -= count
	return Action{Kind: Lead, Count: count, Searchers: l.searchers}
}
