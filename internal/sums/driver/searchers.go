package driver

import (
	"context"
	"errors"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/sums/planner"
	"github.com/tidegraph/tidegraph/internal/wire"
)

// ErrMisfit is for an answer that cannot be one to its question.
var ErrMisfit = errors.New("a worker's answer does not fit the graph; please report this fault")

var errAbandoned = errors.New("the searches were abandoned")

// team is the searchers of the crew, or the coordinator's own. Its zero value has been sent nothing.
type team struct {
	follower
	// step is the last that they were sent, less its changes. It is nil if their next job needs another.
	step *search.Step
	// shortcuts is the least search.Result.Swept among them.
	shortcuts float64
	// own is the coordinator's searcher, once it has had a job.
	own *search.Searcher
}

// Share gives a worker's job the items from lo up to hi.
type Share func(job *search.Job, lo, hi int)

// Searchers run a measure's jobs on the driver's graph. During a batch they also have the graph of the earlier sums.
type Searchers struct {
	planner.Searchers
	// Graph may only be read.
	Graph *graph.Graph
	// Deal gives each worker the job with an even share of so many items, and returns their results in order.
	Deal func(job search.Job, items int, share Share) ([]*search.Result, error)

	// arrange sorts roots so that those in one pass lie close together.
	arrange func([]graph.Vertex)
	// yield lets other jobs have a turn, and reports whether to go on. It is nil for searches that are one job.
	yield func() bool
}

// Search does a task for some roots, which it may reorder. It passes each job's roots and results to take.
func (s *Searchers) Search(task search.Task, roots []graph.Vertex, take func([]graph.Vertex, []*search.Result) error) error {
	if len(roots) > search.NarrowLanes {
		s.arrange(roots)
	}
	first := true
	for some := range slices.Chunk(roots, s.JobRoots()) {
		if !first && s.yield != nil && !s.yield() {
			return errAbandoned
		}
		first = false
		results, err := s.Deal(search.Job{Task: task}, len(some), shareRoots(some))
		if err != nil {
			return err
		}
		if err := take(some, results); err != nil {
			return err
		}
	}
	return nil
}

func shareRoots(roots []graph.Vertex) Share {
	return func(job *search.Job, lo, hi int) { job.Roots = roots[lo:hi] }
}

func (w *work[B]) searchers(ctx context.Context, c planner.Searchers) *Searchers {
	deal := func(job search.Job, items int, share Share) ([]*search.Result, error) {
		return w.deal(ctx, c, job, items, share)
	}
	return &Searchers{Searchers: c, Graph: w.subject.Graph, Deal: deal, arrange: w.engines.arrange}
}

func (w *work[B]) teamOf(c planner.Searchers) *team {
	if c.AtHome {
		return &w.home
	}
	return &w.away
}

// deal is Searchers.Deal. It sends along whatever the searchers lack, and notes what they say of themselves.
func (w *work[B]) deal(ctx context.Context, c planner.Searchers, job search.Job, items int, share Share) (results []*search.Result, err error) {
	t := w.teamOf(c)
	if !t.shipped {
		job.Graph = w.pack()
		*t = team{follower: follower{shipped: true}}
	}
	if t.step == nil {
		job.Step = w.nextStep(c, &t.lag)
		t.step = &search.Step{Bound: job.Step.Bound, Scale: job.Step.Scale}
	}
	if c.AtHome {
		results, err = t.runAtHome(ctx, job, items, share)
	} else {
		w.home = team{} // its memory is better used by the crew
		results, err = runAway(ctx, w.crew, w.workers, job, items, share)
	}
	if err != nil {
		*t = team{}
		return nil, err
	}
	t.shortcuts = leastShortcuts(results)
	for _, result := range results {
		w.noteLanes(result.LaneBits)
		if result.LaneBits > 0 {
			w.shape.laneBits = result.LaneBits
		}
		if w.batch != nil {
			w.progress.Lanes += result.Lanes
		}
	}
	return results, nil
}

func (w *work[B]) pack() *search.Graph {
	return search.Pack(w.subject.Graph, w.config.Options.Reverse, w.shape.shallow)
}

// nextStep returns the step for searchers that lag behind the graph by some changes, which it takes.
func (w *work[B]) nextStep(c planner.Searchers, lag *netChange) *search.Step {
	g := w.subject.Graph
	step := &search.Step{Bound: g.Bound(), Threads: c.Threads, Narrow: c.Narrow}
	if b := w.batch; b == nil {
		step.Scale = w.sums.Scale(g)
	} else {
		lag.add(graph.Delta{Edges: undone(b.edges)})
		step.Batch = b.edges
		step.Scale = b.sums.Scale(g)
		step.Strata = w.openPatch().Strata()
	}
	step.Lag = lag.take().Edges
	return step
}

// noteLanes tells the sums if distances have been found in lanes of floating point.
func (w *work[B]) noteLanes(laneBits int) {
	if laneBits != int(kernel.Lane64) {
		return
	}
	w.sums.NoteRounding()
	if w.batch != nil {
		w.batch.sums.NoteRounding()
	}
}

func leastShortcuts(results []*search.Result) float64 {
	least := results[0].Swept
	for _, result := range results {
		least = min(least, result.Swept)
	}
	return least
}

func (t *team) runAtHome(ctx context.Context, job search.Job, items int, share Share) ([]*search.Result, error) {
	if t.own == nil {
		t.own = new(search.Searcher)
	}
	share(&job, 0, items)
	result, err := t.own.Run(ctx, &job)
	return []*search.Result{result}, err
}

func runAway(ctx context.Context, crew Crew, workers int, job search.Job, items int, share Share) ([]*search.Result, error) {
	start := func(worker int) int { return (items*worker + workers - 1) / workers }
	command := func(worker int) wire.Command {
		own := job
		share(&own, start(worker), start(worker+1))
		return wire.Command{Cover: &own}
	}
	return ask(ctx, crew, command, func(e *wire.Event) *search.Result { return e.Covered })
}

// ask returns one part of each worker's answer, of any type.
func ask[T any](ctx context.Context, crew Crew, command func(worker int) wire.Command, part func(*wire.Event) *T) ([]*T, error) {
	events, err := crew.Ask(ctx, command)
	if err != nil {
		return nil, err
	}
	parts := make([]*T, len(events))
	for worker, event := range events {
		parts[worker] = part(event)
	}
	if slices.Contains(parts, nil) {
		return nil, ErrMisfit
	}
	return parts, nil
}

// ship sends the crew's searchers the graph alone.
func (w *work[B]) ship(ctx context.Context) error {
	w.away = team{follower: follower{shipped: true}}
	_, err := runAway(ctx, w.crew, w.workers, search.Job{Graph: w.pack()}, 0, shareRoots(nil))
	return err
}
