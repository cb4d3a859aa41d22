package tracker

import (
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
)

// Effort is the work done on the latest version, and on those that were taken together with it.
type Effort struct {
	// Method is Cover, Tiles or results.Restart.
	Method string
	// Lanes counts the single searches of the cover method, whether or not it then gave up.
	Lanes int
	// Repaired and Computed count tiles.
	Rounds, Repaired, Computed int
	Repartitioned              bool
}

// Progress is how far closeness has come on the latest version.
type Progress struct {
	Version uint64
	Exact   bool
	Totals  results.Totals // if Exact
	Effort
	// Restored counts the targets of TargetsDone that the present crew did not compute.
	TargetsDone, Targets, Restored int
	Repartitions                   int // over all versions
}

// counts adds up the statuses of all engines.
type counts struct {
	done, targets, rounds, repaired, computed int
	totals                                    recombine.Totals
}

func count(statuses []wire.Status) (c counts) {
	for worker := range statuses {
		status := &statuses[worker]
		if p := &status.Progress; p.Group == worker {
			c.done, c.targets = c.done+p.TargetsDone, c.targets+p.Targets
			c.repaired, c.computed = c.repaired+p.Repaired, c.computed+p.Computed
		}
		c.rounds = max(c.rounds, status.Rounds)
		c.totals.Add(status.Totals)
	}
	return c
}

func (e *Effort) add(c counts) {
	e.Rounds, e.Repaired, e.Computed = e.Rounds+c.rounds, e.Repaired+c.repaired, e.Computed+c.computed
}

// Progress costs next to nothing. It takes the last status of each worker.
func (t *Tracker) Progress(statuses []wire.Status) Progress {
	s := t.state()
	p := Progress{Version: s.announced, Effort: s.effort, Targets: s.vertices, Repartitions: s.repartitions}
	switch {
	case s.reached != s.announced:
		if s.interim != nil {
			p.TargetsDone = s.interim.finished()
		}
	case s.complete:
		p.Exact, p.Totals, p.TargetsDone, p.Restored = true, s.totals, s.vertices, s.restored
	case !s.running:
		p.TargetsDone, p.Restored = s.finished, s.finished-s.surveyed
	case s.seat != nil:
		c := count(statuses)
		p.add(c)
		p.TargetsDone, p.Targets, p.Restored = s.finished+c.done, s.finished+c.targets, s.finished-s.surveyed
		if s.tiles && allDone(statuses) && !t.lacksBoard(&s) {
			p.Exact, p.Totals = true, results.Totals{Reached: c.totals.Reached, Farness: c.totals.Farness()}
		}
	}
	return p
}

// Layout describes the present plan.
func (t *Tracker) Layout() Layout { return t.state().layout }

// Restored returns how many finished targets the last crew, or the first, began with.
func (t *Tracker) Restored() int { return t.state().restored }
