package app

import (
	"io"
	"sync"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
	"github.com/tidegraph/tidegraph/internal/sums/closeness"
)

// rememberedVersions bounds the timeline that is held in memory. The file has all of it.
const rememberedVersions = 1000

// LatencyBounds are in seconds.
var LatencyBounds = [...]float64{0.00025, 0.001, 0.004, 0.016, 0.064, 0.256, 1.024, 4.096, 16.384, 65.536, 262.144}

// Latencies counts the Versions of the timeline, which took Seconds in all.
// Within counts those that took at most each of LatencyBounds.
type Latencies struct {
	Versions uint64
	Seconds  float64
	Within   [len(LatencyBounds)]uint64
}

// recorder keeps the timeline.
type recorder struct {
	config *Config
	file   *results.Timeline
	replay *format.Replay    // nil unless the versions are its steps
	driver *closeness.Driver // nil without closeness

	mu      sync.Mutex
	recent  []results.Event
	history results.History
	more    chan struct{} // closed at the next event; nil while nobody waits
	// leaders are the top ten that events have last told of.
	leaders        []string
	leadersVersion uint64
	latency        Latencies
	inGap          bool // the last line could not be written
	// The line of a replay's version waits for its top vertices, or they for it.
	// Ranked is one more than the version that top is of.
	waiting *results.Event
	top     []results.Ranked
	ranked  uint64
}

func newRecorder(c *Config) *recorder {
	return &recorder{config: c, file: results.NewTimeline(c.Output.Dir)}
}

// record takes a line from the session.
func (r *recorder) record(line coordinator.Line) error {
	line.Updaters = analysis.Entries(line.Hosted.Specs, line.Hosted.Entries)
	event := results.Event{Line: line.Version}
	event.Changes.Updaters = analysis.Changes(line.Hosted.Specs, line.Hosted.Entries)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.driver != nil {
		event.Changes.Top = r.moves(r.driver.LastExact(), event.Line.Version)
	}
	if r.replay == nil {
		return r.publish(event)
	}
	r.waiting = &event
	return r.join()
}

// rank takes the top vertices of a replay's version.
func (r *recorder) rank(version uint64, top []results.Ranked) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.top, r.ranked = top, version+1
	return r.join()
}

func (r *recorder) join() error {
	if r.waiting == nil || r.waiting.Line.Version+1 != r.ranked {
		return nil
	}
	event := *r.waiting
	r.waiting, event.Line.Top, event.Line.Time = nil, r.top, r.replay.End(int(event.Line.Version))
	return r.publish(event)
}

// publish adds a line to the timeline. A server outlasts a full disk, and says once where each gap begins.
func (r *recorder) publish(event results.Event) error {
	line := event.Line
	if r.more != nil {
		close(r.more)
		r.more = nil
	}
	r.recent = append(r.recent[max(len(r.recent)+1-rememberedVersions, 0):], event)
	r.history.Add(line)
	r.latency.Versions, r.latency.Seconds = r.latency.Versions+1, r.latency.Seconds+line.Seconds
	for i, bound := range LatencyBounds {
		if line.Seconds <= bound {
			r.latency.Within[i]++
		}
	}
	err := r.file.Append(line)
	if !r.config.Serving {
		return err
	}
	if err != nil && !r.inGap {
		r.config.noticef("%v; it lacks the versions from %d until there is room again", err, line.Version)
	}
	r.inGap = err != nil
	return nil
}

func (r *recorder) last(n int) []results.Version {
	r.mu.Lock()
	defer r.mu.Unlock()
	lines := []results.Version{}
	for _, event := range r.recent[max(len(r.recent)-n, 0):] {
		lines = append(lines, event.Line)
	}
	return lines
}

// overview returns evenly spaced lines from the first to the last.
func (r *recorder) overview() []results.Version {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.history.Lines()
}

// Latencies returns those of all versions so far.
func (a *App) Latencies() Latencies {
	a.recorder.mu.Lock()
	defer a.recorder.mu.Unlock()
	return a.recorder.latency
}

func (r *recorder) write(w io.Writer) error {
	for _, line := range r.last(rememberedVersions) {
		if err := results.WriteLine(w, &line); err != nil {
			return err
		}
	}
	return nil
}
