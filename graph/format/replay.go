package format

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/tidegraph/tidegraph/graph"
)

// mostSteps bounds the batches of a replay.
const mostSteps = 1_000_000

// event is a row of a timestamped edge list. A deletion has the weight +Inf.
type event struct {
	graph.Edge
	time int64 // in microseconds since 1970
}

// settleEvents orders the events, and leaves as edges those that the last event on each pair inserts.
func (b *builder) settleEvents(directed bool) {
	for i := range b.events {
		if e := &b.events[i]; !directed && e.From > e.To {
			e.From, e.To = e.To, e.From
		}
	}
	slices.SortStableFunc(b.events, func(x, y event) int { return cmp.Compare(x.time, y.time) })
	if !slices.ContainsFunc(b.events, event.deletes) {
		return
	}
	b.notef("Rows of weight -1 delete their edges.")
	b.edges = b.edges[:0]
	seen := map[[2]graph.Vertex]bool{}
	for _, e := range slices.Backward(b.events) {
		if !seen[e.pair()] && !e.deletes() {
			b.edges = append(b.edges, e.Edge)
		}
		seen[e.pair()] = true
	}
	b.weighted = slices.ContainsFunc(b.events, func(e event) bool { return e.Weight != 1 && !e.deletes() })
}

func (e event) deletes() bool         { return math.IsInf(e.Weight, 1) }
func (e event) pair() [2]graph.Vertex { return [2]graph.Vertex{e.From, e.To} }

// Replay turns the events of a timestamped edge list into batches for a graph that starts empty.
// Step k holds the events from Start + (k-1) steps up to, but not including, Start + k steps.
type Replay struct {
	// Start is the time of the earliest event, and Steps the number of batches.
	Start time.Time
	Steps int

	names         *graph.Names
	events        []event
	step, window  int64
	done          int
	next, expired int                     // places in events
	latest        map[[2]graph.Vertex]int // the place of each live edge's last event
}

// NewReplay needs a result that was read with Options.Timed. After each step, an edge
// lives if its last event lies within window of the step's end; a window of 0 never ends.
func NewReplay(result *Result, step, window time.Duration) (*Replay, error) {
	r := &Replay{names: result.Names, events: result.events, step: step.Microseconds(), window: window.Microseconds(), latest: map[[2]graph.Vertex]int{}}
	if r.step < 1 || window != 0 && r.window < 1 {
		return nil, fmt.Errorf("the step and the window must be at least %v", time.Microsecond)
	}
	if last := len(r.events) - 1; last >= 0 {
		r.Start, r.Steps = time.UnixMicro(r.events[0].time).UTC(), int((r.events[last].time-r.events[0].time)/r.step+1)
		if r.Steps > mostSteps {
			return nil, fmt.Errorf("the times from %s to %s make %d steps, and the limit is %d; choose a longer step",
				r.Start.Format(time.DateOnly), time.UnixMicro(r.events[last].time).UTC().Format(time.DateOnly), r.Steps, mostSteps)
		}
	}
	return r, nil
}

// End returns when the given step ends. Step 0 ends at Start.
func (r *Replay) End(step int) time.Time {
	return time.UnixMicro(r.Start.UnixMicro() + int64(step)*r.step).UTC()
}

// Next returns the batch of the next step, which may be empty, and io.EOF after the last.
func (r *Replay) Next() (*Batch, error) {
	if r.done == r.Steps {
		return nil, io.EOF
	}
	r.done++
	batch, end := new(Batch), r.End(r.done).UnixMicro()
	add := func(op graph.Op, e event) { batch.Add(op, r.names.Name(e.From), r.names.Name(e.To), e.Weight) }
	for ; r.next < len(r.events) && r.events[r.next].time < end; r.next++ {
		e := r.events[r.next]
		if last, live := r.latest[e.pair()]; e.deletes() {
			add(graph.DeleteEdge, e)
			delete(r.latest, e.pair())
			continue
		} else if !live || r.events[last].Weight != e.Weight {
			add(graph.SetEdge, e)
		}
		r.latest[e.pair()] = r.next
	}
	for ; r.window > 0 && r.expired < r.next && r.events[r.expired].time < end-r.window; r.expired++ {
		e := r.events[r.expired]
		if last, live := r.latest[e.pair()]; live && last == r.expired && e.From != e.To {
			add(graph.DeleteEdge, e)
			delete(r.latest, e.pair())
		}
	}
	return batch, nil
}
