package planner

// Each job that examines edges has examineGrowth times as many as all before it (suite updates).
const examineGrowth = 7

// weighing is what has been learnt about the cover of the open batch, and of those before it.
type weighing struct {
	// spent is the price of the jobs for this batch so far.
	spent price

	// After a trial on failedEdges has failed, the next skips batches of half as many or more get none.
	failedEdges, skips int
	// failures counts the trials that have failed in a row.
	failures int
}

func (w *weighing) resembles(edges int) bool { return 2*edges >= w.failedEdges }

// learn keeps a stream of batches that are beyond the cover from paying each time to find that out.
func (w *weighing) learn(b *Batch, patched bool, restart price) {
	// A trial that costs a negligible share of a restart is always made. These are from suite updates.
	const negligible, mostDoublings = 0.02, 4
	switch {
	case patched && w.resembles(b.Edges):
		*w = weighing{}
	case !patched && w.spent > negligible*restart:
		*w = weighing{failedEdges: b.Edges, skips: 2<<min(w.failures, mostDoublings) - 1, failures: w.failures + 1}
	case !patched && b.Examined == 0 && w.resembles(b.Edges):
		w.skips = max(w.skips-1, 0)
	}
}

// interruptible reports whether there are batches to take, and the phase allows that.
func (s *State) interruptible() bool {
	return s.behind() && !s.paused && (s.Phase == Surveying || s.Phase == Leading || s.Phase == Running || s.Phase == Exact)
}

// mayTake is interruptible, once no estimate reads the graph.
func (s *State) mayTake() bool { return s.interruptible() && s.renewal.stage != estimating }

func (s *State) take() Action {
	if s.Phase == Exact {
		s.renewal.since = s.now
	}
	s.noteInterruption()
	return Action{Kind: Take, Engines: s.Phase == Running && !s.Facts.Plan.Keeps}
}

// wayToFollow compares the prices of following the open batch.
func (s *State) wayToFollow() Way {
	b, crew, prices := &s.Facts.Batch, s.crew(), noOffers()
	if s.Config.Forced != NoWay {
		return s.Config.Forced
	}
	leaving := s.leavingPrice()
	prices[Restart] = leaving + crew.restartPrice(b)
	prices[Tiles] = s.tilesPrice()
	skipped := s.weighing.skips > 0 && s.weighing.resembles(b.Edges)
	if b.Edges == 0 || !crew.cramped && !skipped {
		prices[Cover] = leaving + crew.coverPrice(b)
	}
	return prices.cheapest().way
}

// weigh returns the next action of the phase Weighing.
func (s *State) weigh() Action {
	b, crew, way := &s.Facts.Batch, s.crew(), s.wayToFollow()
	s.tiles.want(way == Tiles)
	switch {
	case s.Facts.Plan.Keeps && way != Tiles:
		return Action{Kind: DropPlan}
	case way != Cover:
		return Action{Kind: Forget, Keep: way == Tiles}
	case b.Finished == 0 && !b.Complete: // only a forced cover comes here
		s.Phase = Patching
		return s.patch()
	case b.Examined < b.Edges:
		count := min(max(examineGrowth*b.Examined, crew.probeEdges()), crew.JobRoots()/2, b.Edges-b.Examined)
		s.weighing.spent += crew.examinePrice(count)
		return Action{Kind: Examine, Count: count, Searchers: crew}
	}
	s.Phase = Patching
	rest := crew.coverPrice(b)
	s.weighing.spent += rest
	if rest > s.Config.InterimShare*crew.searchPrice(float64(s.Config.ShallowSample), true) {
		return Action{Kind: Search, Count: s.Config.ShallowSample, Searchers: crew}
	}
	return s.patch()
}

func (s *State) patch() Action { return Action{Kind: Patch, Searchers: s.crew()} }

// endBatch is told how the batch stood before its last job.
func (s *State) endBatch(b *Batch, patched bool) {
	crew := s.crew()
	restart := crew.restartPrice(b)
	paid := s.weighing.spent
	if !patched {
		paid += restart
	}
	s.weighCover(b, paid)
	s.deferBatches(b, paid)
	s.weighing.learn(b, patched, restart)
	s.survey = survey{}
	s.Phase = Surveying
}
