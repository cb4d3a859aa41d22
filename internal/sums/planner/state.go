package planner

import "time"

// Phase says what the work is busy with.
type Phase uint8

// The phases.
const (
	// Starting lasts until the graph has been inspected.
	Starting Phase = iota
	// Surveying has searchers finish targets in random order, for as long as no other way is cheaper.
	Surveying
	// Leading makes the leaders exact.
	Leading
	// Ordering and Partitioning wait for a preparation, and then adopt it.
	Ordering
	Partitioning
	// Loading has a new plan, which must reach the workers before the graph changes.
	Loading
	// Running leaves the unfinished targets and their sums to the engines.
	Running
	// Exact has concluded the graph's version.
	Exact
	// Weighing has the sums of an earlier version, and chooses how to bring them up to date.
	Weighing
	// Patching searches the cover.
	Patching
	// Lost waits for the next crew.
	Lost
)

// State is all that the planner knows. It is a plain value. Others may read its exported fields.
type State struct {
	Config Config
	Phase  Phase
	Facts  Facts
	// Engines counts only in the phase Running.
	Engines EngineReport
	// Wake is when TimePassed is due, or 0 if only other events matter.
	Wake time.Duration

	now time.Duration
	// announced is the newest version, and awaited the newest that Hurried has asked for.
	announced, awaited uint64
	// concluded says that the exact result of the graph's version has been made known.
	concluded, paused bool
	// seated says that there is a crew. Arrived is the size of one that has yet to be seated, or 0.
	seated  bool
	arrived int

	// job is the one under way, or Nothing. Last is the kind of the one before.
	job      Action
	jobBegan time.Duration
	last     Kind
	// preparing is set while a preparation runs.
	preparing bool
	// readerWaits and saverWaits are set until the job that answers them begins.
	readerWaits, saverWaits bool

	// budgetLapses is when the budget no longer counts, or 0 before there is a crew.
	budgetLapses time.Duration
	survey       survey
	leaders      leaders
	weighing     weighing
	tiles        tiles
	deferral     deferral
	renewal      renewal
}

// New returns the state before the first event, for a graph at the given version.
func New(config Config, version uint64) State {
	return State{Config: config, announced: version, deferral: deferral{patience: firstPatience}}
}

// Next returns the state after an event, and the actions to begin, in order.
func (s State) Next(event Event) (State, []Action) {
	s.now = event.At
	actions := s.hear(event)
	if s.job.Kind == Nothing {
		actions = s.beginWork(actions)
	}
	s.Wake = s.nextWake()
	return s, actions
}

// Busy reports whether a job or a preparation is under way.
func (s *State) Busy() bool { return s.job.Kind != Nothing || s.preparing }

// hear notes an event, and returns the actions that follow from it at once.
func (s *State) hear(event Event) []Action {
	switch event.Kind {
	case BatchArrived:
		s.announced = event.Version
	case Hurried:
		s.awaited = s.announced
	case Paused:
		s.paused = true
		return []Action{{Kind: Stop}}
	case Resumed:
		s.paused = false
	case CrewArrived:
		s.arrived = event.Workers
		if s.seated {
			return s.loseCrew()
		}
	case CrewLost:
		s.arrived = 0
		return s.loseCrew()
	case BoardRead:
		s.renewal.watchedUntil = s.now + watchTime
	case ReaderWaits:
		s.readerWaits = true
	case SaverWaits:
		s.saverWaits = true
	case EnginesReported:
		s.Engines = event.Engines
	case JobEnded:
		return s.endJob(event)
	case PreparationEnded:
		s.preparing = false
		if event.Stopped && s.Phase != Lost {
			s.Phase = s.plainPhase()
		}
	case EstimateEnded:
		s.renewal.end(s.now)
	}
	return nil
}

func (s *State) loseCrew() []Action {
	s.seated = false
	s.Phase = Lost
	s.survey = survey{}
	s.leaders = leaders{}
	return []Action{{Kind: Stop}}
}

// endJob takes the outcome of the job, and moves to the phase that follows it.
func (s *State) endJob(event Event) []Action {
	job, before := s.job, s.Facts
	s.job = Action{}
	s.last = job.Kind
	s.Facts = event.Facts
	if job.Kind == Take || job.Kind == Seat && !s.Facts.Complete { // even if they are stopped
		s.concluded = false
	}
	if event.Stopped || s.Phase == Lost {
		s.renewal.abandon()
		return nil
	}
	switch job.Kind {
	case Begin, Seat:
		s.startOver()
	case Search:
		s.survey.learn(&job, s.now-s.jobBegan)
	case Rank:
		s.Phase = Leading
	case Adopt:
		s.Phase = s.plainPhase()
	case Load:
		s.Engines = EngineReport{}
		s.Phase = s.plainPhase()
		if s.Facts.Plan.Loaded && !s.Facts.Complete {
			s.Phase = Running
		}
	case Collect:
		s.Phase = s.plainPhase()
	case Conclude:
		s.conclude()
	case Take:
		s.survey = survey{}
		s.leaders = leaders{}
		s.startOver()
	case Snapshot:
		return s.estimateIfRenewing()
	}
	if before.Batch.Open && !s.Facts.Batch.Open {
		s.endBatch(&before.Batch, job.Kind != Forget)
	}
	return nil
}

// plainPhase returns the phase that follows from the facts alone, while the engines are not at work.
func (s *State) plainPhase() Phase {
	switch {
	case s.Facts.Batch.Open:
		return Weighing
	case s.Facts.Plan.Made && !s.Facts.Plan.Loaded:
		return Loading
	case s.concluded:
		return Exact
	}
	return Surveying
}

// startOver goes on from the facts alone, as at the start, with each new crew and with each new version.
func (s *State) startOver() {
	s.Phase = s.plainPhase()
	s.weighing.spent = 0
	s.tiles.repairing = false
	s.deferral.finished = min(s.deferral.finished, s.Facts.Finished)
	if s.Facts.Finished > 0 || s.Facts.Complete {
		s.tiles.want(false) // the engines can keep only the tiles that they compute
	} else if s.Config.Forced == Tiles {
		s.tiles.want(true)
	}
}

func (s *State) conclude() {
	s.concluded = true
	s.weighRepair()
	if s.Phase == Surveying || s.Phase == Leading {
		s.Phase = Exact
	}
	s.renewal.posted(s.now)
	s.deferral.owed = 0
	if !s.behind() {
		s.deferral.patience = firstPatience
	}
}

// behind reports whether batches wait to be taken.
func (s *State) behind() bool { return s.Facts.Version != s.announced }

// done counts the finished targets of the graph's version, wherever their sums are.
func (s *State) done() int {
	if s.Phase == Running {
		return s.Facts.Finished + s.Engines.Done
	}
	return s.Facts.Finished
}

func (s *State) isSmall() bool { return s.Facts.Graph.Vertices < s.Config.SmallGraph }

func (s *State) isLarge() bool {
	return s.Facts.Graph.Vertices >= s.Config.LargeVertices || s.Facts.Graph.Edges >= s.Config.LargeEdges
}

// nextWake returns the first moment at which the passing of time alone may change a decision.
func (s *State) nextWake() time.Duration {
	var moments []time.Duration
	if s.wantsRenewal() {
		moments = append(moments, s.renewalTime())
	}
	if s.behind() {
		moments = append(moments, s.deferral.end())
	}
	if s.Config.Budget > 0 {
		moments = append(moments, s.budgetLapses)
	}
	var first time.Duration
	for _, moment := range moments {
		if moment > s.now && (first == 0 || moment < first) {
			first = moment
		}
	}
	return first
}
