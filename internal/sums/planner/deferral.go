package planner

import (
	"math"
	"time"
)

const (
	// Work that a batch has interrupted is next left alone until it has done deferralShare times what that cost (suite paper).
	deferralShare = 4
	// firstPatience is the longest that a batch waits for that at first. A person takes it for a prompt answer.
	firstPatience = time.Second
)

// deferral keeps a stream of batches from interrupting the work so often that it never ends. Its patience
// grows by deferralShare each time that it runs out, until the sums have caught up with the graph.
type deferral struct {
	// owed is how many targets are to be added to finished before the next batch is taken.
	owed     price
	finished int
	since    time.Duration
	patience time.Duration
}

func (d *deferral) end() time.Duration { return d.since + d.patience }

// deferBatches begins the deferral that follows a batch, for which some price was paid.
func (s *State) deferBatches(b *Batch, paid price) {
	d := &s.deferral
	d.since = s.now
	d.finished = s.Facts.Finished
	crew := s.crew()
	switch {
	case s.Config.Live && s.behind():
		d.owed = math.Inf(1) // where the next batch waits already, more will follow
	case b.Complete, s.Facts.Plan.Keeps && s.Engines.Settled:
		d.owed = 0
	case s.Facts.Plan.Keeps: // the repair may have to begin again
		d.owed = deferralShare * (float64(s.Engines.Done) + crew.interruptionPrice())
	default:
		d.owed = deferralShare * (paid + crew.interruptionPrice())
	}
}

// deferred reports whether batches have to wait, unless the patience has run out.
func (s *State) deferred() bool {
	return s.awaited <= s.Facts.Version && float64(s.done()-s.deferral.finished) < s.deferral.owed
}

func (s *State) batchIsDue() bool { return !s.deferred() || s.now >= s.deferral.end() }

// noteInterruption is called as batches are taken.
func (s *State) noteInterruption() {
	if s.deferred() && s.now >= s.deferral.end() {
		s.deferral.patience *= deferralShare
	}
}
