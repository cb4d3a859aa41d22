package planner

import "time"

// These are rules of thumb, whose effect the part renewal of suite beside measures.
const (
	// Boards count as watched for watchTime after one is read. The status page reads them far more often.
	watchTime = 5 * time.Second
	// Estimates take at most one part in watchedShare of the time, or in unwatchedShare.
	watchedShare, unwatchedShare = 10, 40
	// Whatever that share, watched boards are to be no more than watchedGap apart. That leaves a
	// reader time to see one within two seconds of the last.
	watchedGap = 1300 * time.Millisecond
	// Fewer than leastSample targets say no more than the searches that an estimate makes for itself.
	leastSample = 8
)

// stage is how far a renewal has come.
type stage uint8

const (
	idle       stage = iota
	sampling         // it may add targets, and then needs a snapshot
	noting           // the snapshot is being taken
	estimating       // the Estimate is under way
)

// renewal is the making of estimated boards for a live driver.
type renewal struct {
	stage stage
	// hasBoard says that some board has been posted. Since is when, or when the work began again after an exact one.
	hasBoard bool
	since    time.Duration
	// began is the start of the present renewal, and took the length of the last.
	began, took time.Duration
	// version and done say what the last estimate was made from.
	version      uint64
	done         int
	watchedUntil time.Duration
}

func (r *renewal) posted(now time.Duration) {
	r.hasBoard = true
	r.since = now
}

func (r *renewal) snapshotBegins() {
	if r.stage == sampling {
		r.stage = noting
	}
}

func (r *renewal) abandon() {
	if r.stage != estimating {
		r.stage = idle
	}
}

func (r *renewal) end(now time.Duration) {
	r.stage = idle
	r.took = now - r.began
	r.posted(now)
}

func (s *State) watched() bool { return s.now < s.renewal.watchedUntil }

// hasNews reports whether an estimate would differ from the last.
func (s *State) hasNews() bool {
	r := &s.renewal
	return !r.hasBoard || r.version != s.Facts.Version || r.done != s.done()
}

// wantsRenewal reports whether another estimate is to be made, at renewalTime.
func (s *State) wantsRenewal() bool {
	if !s.Config.Live || !s.seated || s.Facts.Complete || s.renewal.stage != idle {
		return false
	}
	if s.renewal.hasBoard && s.interruptible() && s.batchIsDue() {
		return false // one estimate after another would keep the batch out
	}
	return s.hasNews() || s.sideSample().Kind != Nothing
}

func (s *State) renewalTime() time.Duration {
	r := &s.renewal
	if !r.hasBoard {
		return 0
	}
	rest := unwatchedShare * r.took
	if s.watched() {
		rest = min(watchedShare*r.took, watchedGap-r.took)
	}
	least := s.Config.LeastRenewal
	if r.version == s.Facts.Version {
		least -= r.took // a new version gets the whole of it, in which it may well become exact
	}
	return r.since + max(rest, least, 0)
}

// beginRenewal returns the job that is to come before the snapshot, if there is one.
func (s *State) beginRenewal() Action {
	s.renewal.stage = sampling
	s.renewal.began = s.now
	if s.renewal.hasBoard {
		if s.hasNews() && s.Facts.Finished >= leastSample {
			return Action{}
		}
		return s.sideSample()
	}
	// On a large graph the first estimate would take longer to make a worse sample for itself.
	if s.Phase == Surveying && s.isLarge() && s.Facts.Finished < leastSample && !s.paused && !s.tiles.wanted {
		return s.sampleBy(s.home())
	}
	return Action{}
}

// sideSample returns a job that finishes some targets for somebody who watches, in a phase that finishes none by itself.
func (s *State) sideSample() Action {
	if !s.watched() || s.paused || s.tiles.wanted {
		return Action{}
	}
	switch {
	case s.Phase == Ordering, s.Phase == Partitioning:
		return s.sampleBy(s.home())
	case s.Phase == Leading:
		return s.sampleBy(s.leaders.searchers)
	case s.Phase == Patching, s.Phase == Weighing && s.Facts.Batch.Examined > 0:
		return s.sampleBy(s.crew())
	}
	return Action{}
}

// sampleAhead takes the sample of the second estimate during the first. The second is the slowest, since it
// shares the cores with a preparation and cannot yet use the memory of an earlier board.
func (s *State) sampleAhead() Action {
	r := &s.renewal
	if r.hasBoard || r.stage != estimating || r.done != s.done() || s.Facts.Complete {
		return Action{}
	}
	return s.sideSample()
}

func (s *State) sampleBy(c Searchers) Action {
	sample := s.search(c, everyTarget)
	if c.cramped || sample.Kind == Nothing {
		return Action{}
	}
	sample.Count = max(sample.Count, leastSample-s.Facts.Finished)
	return sample
}

// estimateIfRenewing follows a snapshot.
func (s *State) estimateIfRenewing() []Action {
	r := &s.renewal
	if r.stage != noting {
		return nil
	}
	if s.Facts.Complete {
		r.stage = idle
		return nil
	}
	r.stage = estimating
	r.version = s.Facts.Version
	r.done = s.done()
	return []Action{{Kind: Estimate}}
}
