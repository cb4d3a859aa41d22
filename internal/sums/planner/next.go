package planner

import "fmt"

// beginWork appends the next job, and any preparation that is to run beside it.
func (s *State) beginWork(actions []Action) []Action {
	action := s.nextAction()
	if action.Prepares() {
		s.preparing = true
		actions = append(actions, action)
		action = s.nextAction()
	}
	if action.Kind == Nothing {
		return actions
	}
	s.job = action
	s.jobBegan = s.now
	return append(actions, action)
}

// nextAction puts those who wait first. The work has a turn after each snapshot, so that readers cannot hold it up.
func (s *State) nextAction() Action {
	switch {
	case s.Phase == Starting:
		return Action{Kind: Begin}
	case s.arrived > 0 && !s.preparing && s.Phase != Partitioning:
		return s.seat()
	case s.Phase == Lost:
		return Action{}
	}
	action := s.closingJob()
	if action.Kind == Nothing && s.last != Snapshot {
		action = s.answer()
	}
	if action.Kind == Nothing && !s.paused {
		action = s.advance()
	}
	if action.Kind == Nothing {
		action = s.answer()
	}
	return action
}

func (s *State) seat() Action {
	if s.budgetLapses == 0 {
		s.budgetLapses = max(s.Config.BudgetStart+s.Config.Budget, s.now) + budgetGrace
	}
	s.Config.Workers = s.arrived
	s.arrived = 0
	s.seated = true
	s.Phase = Starting
	return Action{Kind: Seat}
}

// closingJob returns a job that only brings in work that is done. Not even a pause holds those back.
func (s *State) closingJob() Action {
	settled := s.Phase == Running && s.Engines.Settled
	switch {
	case (s.Phase == Ordering || s.Phase == Partitioning) && !s.preparing:
		return Action{Kind: Adopt}
	case settled && s.needsSums():
		return Action{Kind: Collect}
	case (settled || s.Facts.Complete) && !s.concluded:
		return Action{Kind: Conclude, Engines: settled}
	}
	return Action{}
}

// needsSums reports whether those of settled engines are to be collected. That would double the time of a small repair,
// so engines that keep their tiles also keep their sums until somebody asks.
func (s *State) needsSums() bool {
	return !s.Facts.Plan.Keeps || s.Config.Live || s.readerWaits || s.saverWaits
}

// answer returns the job that a checkpoint, a reader or the next board waits for.
func (s *State) answer() Action {
	engines := s.Phase == Running
	readersTurn := s.readerWaits && s.last == Save
	if s.saverWaits && !readersTurn {
		s.saverWaits = false
		return Action{Kind: Save, Engines: engines}
	}
	if s.wantsRenewal() && s.now >= s.renewalTime() {
		if sample := s.beginRenewal(); sample.Kind != Nothing {
			return sample
		}
	}
	if s.readerWaits || s.renewal.stage == sampling {
		s.readerWaits = false
		s.renewal.snapshotBegins()
		return Action{Kind: Snapshot, Engines: engines}
	}
	return Action{}
}

// advance returns the next step towards the exact sums of the newest version.
func (s *State) advance() Action {
	if !s.seated {
		return s.beforeCrew()
	}
	if s.mayTake() && s.batchIsDue() {
		return s.take()
	}
	switch s.Phase {
	case Surveying:
		action := s.proceed()
		if action.Kind == Nothing && s.mayTake() {
			return s.take() // the budget has no room for the work that the batch has waited for
		}
		return action
	case Leading:
		return s.lead()
	case Ordering, Partitioning:
		return s.sampleAhead()
	case Loading:
		return Action{Kind: Load}
	case Running:
		return s.shipAhead()
	case Exact:
		return s.prepareAhead()
	case Weighing:
		return s.weigh()
	case Patching:
		return s.patch()
	}
	panic(fmt.Sprintf("the planner has no step for phase %d", s.Phase))
}

// beforeCrew does the first thing that needs no worker, while the workers start.
func (s *State) beforeCrew() Action {
	switch {
	case s.Phase == Exact && s.plansAhead():
		return s.partition()
	case s.Phase != Surveying:
		return Action{}
	case s.lacksSample() > 0:
		return s.search(s.home(), s.lacksSample())
	case !s.samplesFirst() && s.wayToFinish().way == Engines:
		return s.partition()
	}
	return Action{}
}
