package coordinator

import (
	"slices"
	"sync"
	"time"

	"github.com/tidegraph/tidegraph/internal/results"
)

// Line is a version's line of the timeline, with the updaters' entries not yet in words.
type Line struct {
	results.Version
	Hosted Updaters
}

// timeline turns the workers' statuses into one line for each version. A line is
// recorded the moment its version has all its results, or else when the next one
// overtakes closeness. Updaters are never overtaken.
type timeline struct {
	mu        sync.Mutex
	record    func(Line) error
	onwards   func(Status)
	status    Status
	placement placement
	// closeness and updaters say which entries a line has.
	closeness, updaters bool

	line    Line // of the newest version
	pending bool // line is not yet recorded
	awaited bool // line lacks the updaters' entries
	// began is when the batch arrived, and changed when closeness could start on it.
	began, changed time.Time
	settled        time.Time // zero until closeness is exact for line
	// observed is when status came, or changed if that is later.
	observed time.Time
	worked   time.Duration // from changed until observed, without pauses
}

func (t *timeline) start(record func(Line) error, onwards func(Status), closeness, updaters bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.record, t.onwards, t.closeness, t.updaters = record, onwards, closeness, updaters
}

// open starts a version's line. It must come before any worker hears of the version.
func (t *timeline) open(line Line, began, changed time.Time) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	err := t.finish()
	if t.closeness {
		line.Closeness = new(results.VersionCloseness)
	}
	t.awaited, t.settled = t.updaters, time.Time{}
	t.line, t.pending, t.began, t.changed = line, true, began, changed
	t.observed, t.worked = changed, 0
	return err
}

// seat says which worker has which updaters from now on.
func (t *timeline) seat(p placement) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.placement = p
}

// lose notes that a worker is gone, and with it the results of closeness until there is a new crew.
func (t *timeline) lose(worker results.Worker) {
	t.mu.Lock()
	defer t.mu.Unlock()
	kept := t.status.Lost[max(len(t.status.Lost)+1-mostRemembered, 0):]
	t.status.Lost, t.status.Losses = append(slices.Clone(kept), worker), t.status.Losses+1
	t.status.Exact, t.settled = !t.closeness, time.Time{}
	t.status.Workers = slices.DeleteFunc(slices.Clone(t.status.Workers), func(w results.Worker) bool { return w.PID == worker.PID && w.Host == worker.Host })
}

// age returns how long closeness has had the newest version.
func (t *timeline) age() time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	return time.Since(t.changed)
}

// updated takes the updaters' entries for the version just opened.
func (t *timeline) updated(entries Updaters) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.awaited { // updaters that are built again for the same version add nothing to its line
		t.line.Hosted, t.awaited = entries, false
	}
	t.status.Updaters, t.status.UpdatersVersion = entries, t.line.Version.Version
	return t.advance()
}

func (t *timeline) observe(status Status) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	now := time.Now()
	if !t.status.Paused {
		t.worked += now.Sub(t.observed)
	}
	t.observed, status.Elapsed = now, t.worked
	status.Updaters, status.UpdatersVersion = t.status.Updaters, t.status.UpdatersVersion
	status.Lost, status.Losses = t.status.Lost, t.status.Losses
	for worker := range status.Workers {
		for _, spec := range t.placement.on(worker) {
			status.Workers[worker].Updaters = append(status.Workers[worker].Updaters, spec.String())
		}
	}
	t.status = status
	if status.Exact && status.Version == t.line.Version.Version && t.settled.IsZero() {
		t.settled = time.Now()
	}
	return t.advance()
}

// advance records the line if it is complete, and passes the status on.
func (t *timeline) advance() (err error) {
	if !t.closeness {
		t.status.Version = t.status.UpdatersVersion
	}
	if !t.awaited && (!t.closeness || !t.settled.IsZero()) {
		err = t.finish()
	}
	if t.onwards != nil {
		t.onwards(t.status)
	}
	return err
}

func (t *timeline) latest() Status {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.status
}

// flush records the newest version's line as it stands, unless that is done.
func (t *timeline) flush() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.finish()
}

func (t *timeline) finish() error {
	if !t.pending || t.record == nil {
		return nil
	}
	t.pending = false
	t.line.Seconds = time.Since(t.began).Seconds()
	if t.closeness {
		t.describeCloseness(t.line.Closeness)
	}
	return t.record(t.line)
}

func (t *timeline) describeCloseness(entry *results.VersionCloseness) {
	status, ended := &t.status, t.settled
	if ended.IsZero() {
		ended = time.Now()
	}
	entry.Seconds = ended.Sub(t.changed).Seconds()
	entry.Exact, entry.Method, entry.Lanes, entry.Rounds = status.Exact, status.Method, status.Lanes, status.Rounds
	entry.Repaired, entry.Computed, entry.Repartitioned = status.Repaired, status.Computed, status.Repartitioned
	if entry.Exact {
		entry.Totals = new(status.Totals)
	}
	switch {
	case entry.Method == results.Restart, entry.Computed > 0 && entry.Repaired+entry.Lanes == 0:
		entry.Strategy = "recompute"
	case entry.Computed > 0:
		entry.Strategy = "mixed"
	default:
		entry.Strategy = "update"
	}
}
