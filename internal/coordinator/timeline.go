package coordinator

import (
	"sync"
	"time"

	"github.com/tidegraph/tidegraph/internal/results"
)

// timeline turns the workers' statuses into one line for each version. A line is
// recorded the moment its version settles, or else when the next one overtakes it.
type timeline struct {
	mu      sync.Mutex
	record  func(results.Version) error
	onwards func(Status)
	status  Status

	line    results.Version // of the newest version
	pending bool            // line is not yet recorded
	afresh  bool            // the version keeps no distances of the one before
	// began is when the batch arrived, and changed when closeness could start on it.
	began, changed time.Time
}

func (t *timeline) start(record func(results.Version) error, onwards func(Status)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.record, t.onwards = record, onwards
}

// open starts a version's line. It must come before any worker hears of the version.
func (t *timeline) open(line results.Version, began, changed time.Time, afresh bool) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	err := t.finish()
	line.Closeness = new(results.VersionCloseness)
	t.line, t.pending, t.afresh, t.began, t.changed = line, true, afresh, began, changed
	return err
}

// repartitioned notes that the version just opened gets new parts.
func (t *timeline) repartitioned() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.line.Closeness.Repartitioned = true
}

func (t *timeline) observe(status Status) (err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	status.Elapsed = time.Since(t.changed)
	t.status = status
	if status.Settled && status.Version == t.line.Version {
		err = t.finish()
	}
	if t.onwards != nil {
		t.onwards(status)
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
	now, status, entry := time.Now(), &t.status, t.line.Closeness
	t.line.Seconds, entry.Seconds = now.Sub(t.began).Seconds(), now.Sub(t.changed).Seconds()
	entry.Exact, entry.Rounds = status.Settled, status.VersionRounds
	entry.Repaired, entry.Computed = status.Repaired, status.Computed
	if entry.Exact {
		entry.Totals = &results.Totals{Reached: status.Totals.Reached, Farness: status.Totals.Farness()}
	}
	switch {
	case entry.Repaired > 0 && entry.Computed > 0:
		entry.Strategy = "mixed"
	case entry.Computed > 0 || t.afresh:
		entry.Strategy = "recompute"
	default:
		entry.Strategy = "update"
	}
	return t.record(t.line)
}
