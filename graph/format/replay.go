package format

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/tidegraph/tidegraph/graph"
)

// mostSteps bounds the batches of a replay.
const mostSteps = 1_000_000

// event is a row of a timestamped edge list, or a spell of an edge. A deletion has the weight +Inf.
type event struct {
	graph.Edge
	time, until int64 // in microseconds since 1970, or one of these:
}

const (
	always  = math.MinInt64     // the time of an edge that is there from the start
	noEnd   = math.MinInt64 + 1 // the until of an event in a file that gives no ends
	forEver = math.MaxInt64
)

func isReal(at int64) bool { return at > noEnd && at < forEver }

func utc(micros int64) time.Time { return time.UnixMicro(micros).UTC() }

func (e *event) times() [2]*int64 { return [2]*int64{&e.time, &e.until} }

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

// Replay turns the events of a timestamped graph into batches for a graph that starts empty.
// Step k holds the events from Start + (k-1) steps up to, but not including, Start + k steps.
type Replay struct {
	// Start is the earliest time, or with calendar steps the start of its month or year. Steps is the number of batches.
	Start time.Time
	Steps int

	names        *graph.Names
	events       []event
	step, window Period
	done, next   int
	ending       []int // the places of the events that are yet to expire, in that order
	// live has the places of each live edge's events that may still matter. Each is later than those before it and expires sooner.
	live map[[2]graph.Vertex][]int
}

// NewReplay is NewCalendarReplay for durations.
func NewReplay(result *Result, step, window time.Duration) (*Replay, error) {
	return NewCalendarReplay(result, Period{Duration: step}, Period{Duration: window})
}

// NewCalendarReplay needs a result that was read with Options.Timed. An edge that has an end lives until then, and for
// the window after. One that has none lives for the window after its last event, or for ever if the window is zero.
// After each step, the graph has the edges that live at its end.
func NewCalendarReplay(result *Result, step, window Period) (*Replay, error) {
	if !step.valid() || window != (Period{}) && !window.valid() {
		return nil, fmt.Errorf("the step and the window must be at least %v, and at most 10000y", time.Microsecond)
	}
	r := &Replay{names: result.Names, events: result.events, step: step, window: window, live: map[[2]graph.Vertex][]int{}}
	first, last := int64(forEver), int64(always)
	for i := range r.events {
		for _, at := range r.events[i].times() {
			if isReal(*at) {
				first, last = min(first, *at), max(last, *at)
			}
		}
		if r.lasts(i) != forEver {
			r.ending = append(r.ending, i)
		}
	}
	slices.SortStableFunc(r.ending, func(i, j int) int { return cmp.Compare(r.lasts(i), r.lasts(j)) })
	switch {
	case len(r.events) == 0:
		return r, nil
	case first > last:
		return nil, errors.New("no edge has a time")
	case step.Months > 0 && first >= 0 && last < (24*time.Hour).Microseconds():
		return nil, errors.New("all times are small numbers, which count seconds; if they are years, give their column a heading with the word year")
	}
	r.Start = step.floor(utc(first))
	steps := step.count(r.Start, utc(last))
	if steps > mostSteps {
		return nil, fmt.Errorf("the times from %s to %s make %d steps, and the limit is %d; choose a longer step",
			r.Start.Format(time.DateOnly), utc(last).Format(time.DateOnly), steps, mostSteps)
	}
	r.Steps = int(steps)
	return r, nil
}

// lasts returns the time from which an event's window runs.
func (r *Replay) lasts(i int) int64 {
	switch e := &r.events[i]; {
	case e.until != noEnd:
		return e.until
	case r.window == Period{}:
		return forEver
	default:
		return e.time
	}
}

// End returns when the given step ends. Step 0 ends at Start.
func (r *Replay) End(step int) time.Time { return r.step.after(r.Start, step) }

// Next returns the batch of the next step, which may be empty, and io.EOF after the last.
func (r *Replay) Next() (*Batch, error) {
	if r.done == r.Steps {
		return nil, io.EOF
	}
	r.done++
	batch, end := new(Batch), r.End(r.done)
	for ; r.next < len(r.events) && r.events[r.next].time < end.UnixMicro(); r.next++ {
		e := r.events[r.next]
		if e.deletes() {
			batch.Add(graph.DeleteEdge, r.names.Name(e.From), r.names.Name(e.To), 0)
			delete(r.live, e.pair())
			continue
		}
		live := r.live[e.pair()]
		was := r.weightOf(live)
		for len(live) > 0 && r.lasts(live[len(live)-1]) <= r.lasts(r.next) {
			live = live[:len(live)-1]
		}
		r.settle(batch, e, was, append(live, r.next))
	}
	for cutoff := r.window.after(end, -1).UnixMicro(); len(r.ending) > 0 && r.lasts(r.ending[0]) < cutoff; r.ending = r.ending[1:] {
		e := r.events[r.ending[0]]
		if live := r.live[e.pair()]; len(live) > 0 && live[len(live)-1] == r.ending[0] && e.From != e.To {
			r.settle(batch, e, e.Weight, live[:len(live)-1])
		}
	}
	return batch, nil
}

// weightOf returns that of an edge with these live events, which is +Inf if there are none.
func (r *Replay) weightOf(live []int) float64 {
	if len(live) == 0 {
		return math.Inf(1)
	}
	return r.events[live[len(live)-1]].Weight
}

// settle gives the edge of an event other live events, and adds to a batch what that does to its weight.
func (r *Replay) settle(batch *Batch, e event, was float64, live []int) {
	op, weight := graph.SetEdge, r.weightOf(live)
	if r.live[e.pair()] = live; len(live) == 0 {
		op, weight = graph.DeleteEdge, 0
		delete(r.live, e.pair())
	}
	if op == graph.DeleteEdge || weight != was {
		batch.Add(op, r.names.Name(e.From), r.names.Name(e.To), weight)
	}
}
