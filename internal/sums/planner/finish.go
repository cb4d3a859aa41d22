package planner

// wayToFinish compares the prices of finishing all targets.
func (s *State) wayToFinish() choice {
	g, crew, prices := &s.Facts.Graph, s.crew(), noOffers()
	if s.tiles.wanted || s.Facts.Plan.Made {
		return choice{way: Engines}
	}
	if crew.sweeps {
		return choice{way: Sweeps} // the searchers themselves give up shortcuts that have grown too many
	}
	if s.mayOrder() && !crew.cramped {
		prices[Sweeps] = g.leastShortcuts() * g.shortcutPrice()
	}
	if s.Config.Engines {
		prices[Engines] = float64(g.Vertices)
	} else {
		prices[Searches] = crew.searchPrice(float64(g.Vertices), true)
	}
	return prices.cheapest()
}

// mayOrder reports whether an order for sweeps is worth looking for. A budget must leave time to use it.
func (s *State) mayOrder() bool {
	f := &s.Facts
	return s.Config.Sweeps && !f.Unsweepable && !f.Graph.Shallow && !s.isSmall() && s.timeLeft() > f.Graph.orderTime()
}

// proceed returns the next action of the phase Surveying, or none if the budget has no room for one.
func (s *State) proceed() Action {
	if lacks := s.lacksSample(); lacks > 0 {
		return s.search(s.home(), lacks)
	}
	chosen := s.wayToFinish()
	switch {
	case chosen.way == Sweeps && s.Facts.Shortcuts == 0:
		return s.order(chosen.limit)
	case s.leadersAreDue():
		return s.rank()
	case chosen.way != Engines:
		return s.search(s.crew(), everyTarget)
	case s.samplesFirst() && s.budgetEndsFirst():
		return s.search(s.fastestSearchers(), everyTarget)
	case !s.Facts.Plan.Made:
		return s.partition()
	case s.Facts.Plan.Keeps != s.tiles.wanted:
		return Action{Kind: DropPlan}
	}
	return Action{Kind: Load}
}

func (s *State) order(limit price) Action {
	if s.Facts.Held > 0 {
		return Action{Kind: Search, Searchers: s.crew()} // an order resets the searchers, so their sums must come in first
	}
	s.Phase = Ordering
	s.survey = survey{}
	return Action{Kind: Order, Count: s.homeThreads(), MostShortcuts: limit / s.Facts.Graph.shortcutPrice(), Searchers: s.crew()}
}

func (s *State) partition() Action {
	s.Phase = Partitioning
	return Action{Kind: Partition, Keep: s.tiles.wanted}
}

// prepareAhead readies what the next batch will need, as after resuming or after a loss.
func (s *State) prepareAhead() Action {
	if !s.Config.Changing || s.behind() {
		return Action{}
	}
	chosen := s.wayToFinish()
	switch {
	case chosen.way == Sweeps && s.Facts.Shortcuts == 0:
		return s.order(chosen.limit)
	case s.plansAhead():
		return s.partition()
	}
	return s.shipAhead()
}

// plansAhead reports whether exact sums are to have a plan, whose order of targets speeds up the cover.
// On a large graph that would hold up the next batch for too long.
func (s *State) plansAhead() bool {
	return s.Config.Changing && !s.Facts.Plan.Made && !s.isLarge() && s.wayToFinish().way == Engines
}

// shipAhead spares the first batch the sending of a large graph. That delays the engines by under 2% (suite updates).
func (s *State) shipAhead() Action {
	covers := s.Config.Forced == NoWay || s.Config.Forced == Cover
	if s.Config.Changing && covers && s.isLarge() && !s.Facts.Shipped && !s.Facts.Plan.Keeps {
		return Action{Kind: Ship, Searchers: s.crew()}
	}
	return Action{}
}
