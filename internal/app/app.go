// Package app is one analysis of a graph from start to end, whoever asks for it: the command
// line, the HTTP service or a Go program.
//
// New makes an App from a Config. Start loads or resumes the graph and puts the workers to work, after which
// the App takes batches and answers queries. Run is Start, followed by the stream of batches,
// the budget, verification and the result files.
package app

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tidegraph/tidegraph/internal/app/commit"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
	"github.com/tidegraph/tidegraph/internal/sums/closeness"
)

// App is safe for concurrent use. Until Phase says that it is ready, only Phase, Timeline and Latencies may be asked.
type App struct {
	config   Config
	phases   phases
	recorder *recorder
	// stopWorkers is nil before Start.
	stopWorkers func()
	// drawing holds an element while a drawing is made, so that many pages take no more than one core.
	drawing chan struct{}

	ready   atomic.Bool // the fields below are set
	source  *source
	session *coordinator.Session
	driver  *closeness.Driver // nil without closeness
	commits *commit.Sequencer
}

// New does nothing yet. The App owns config.State.
func New(config Config) *App {
	config.Input.Options.AllowNegative = config.Selection.Negative
	config.Queried = config.Queried || config.Serving
	for i := range config.Selection.Specs {
		config.Selection.Specs[i].Watched = config.Queried
	}
	config.Input.Options.Positions = config.Queried || config.Output.has(HTMLExport)
	a := &App{config: config, drawing: make(chan struct{}, 1), phases: phases{began: time.Now(), present: "starting"}}
	a.recorder = newRecorder(&a.config)
	return a
}

// Start returns once the updaters are built and closeness has begun. The workers live until
// Close or the end of lifetime, and ctx bounds only the start.
func (a *App) Start(lifetime, ctx context.Context) (err error) {
	var opening *task[*coordinator.Session]
	opening, a.stopWorkers = launch(lifetime, a.config.Workers.Start)
	if err := a.phases.run(ctx, "load", func(ctx context.Context) (err error) {
		a.source, err = load(ctx, &a.config)
		return err
	}); err != nil {
		return err
	}
	patient, release := patiently(lifetime, ctx)
	defer release()
	if err := a.plan(lifetime, ctx, patient, opening); err != nil {
		return err
	}
	return a.phases.run(patient, "ship", func(ctx context.Context) error { return a.ship(ctx, opening) })
}

// patiently returns a context that ends with ctx, unless the cause is Interrupt. Once the graph is
// loaded, the first interrupt leads to results, and so must let the start come to its end.
func patiently(lifetime, ctx context.Context) (_ context.Context, release func()) {
	patient, cancel := context.WithCancelCause(lifetime)
	unhook := context.AfterFunc(ctx, func() {
		if cause := context.Cause(ctx); !errors.Is(cause, Interrupt) {
			cancel(cause)
		}
	})
	return patient, func() {
		unhook()
		cancel(nil)
	}
}

// ship puts the workers to work, and opens the way for batches and queries.
func (a *App) ship(ctx context.Context, opening *task[*coordinator.Session]) (err error) {
	if a.session, err = opening.wait(ctx); err != nil {
		return err
	}
	c, s := &a.config, a.source
	if err := c.State.begin(c, s); err != nil {
		return err
	}
	a.recorder.replay, a.recorder.driver = s.replay, a.driver
	notice := func(text string) { c.noticef("%s", text) }
	job := coordinator.Job{
		Graph: s.Graph, Names: s.Names, Threads: c.Plan.Threads, Updaters: c.Selection.Specs,
		Version: s.stored.Version, Loaded: s.loaded, Notice: notice, Record: a.recorder.record, Observe: c.Progress,
	}
	if a.driver != nil {
		job.Driver = a.driver
	}
	if c.State != nil {
		if job.Kept = c.Selection.Sources; len(job.Kept) == 0 {
			job.Kept = s.stored.Settings.Sources // a replay of the log keeps them even without sssp
		}
	}
	if err := a.session.Load(ctx, job); err != nil {
		return err
	}
	a.commits = commit.NewSequencer(a.session, c.State.opened(), s.stored.Version, s.stored.Keys, notice)
	// The session may replace its graph, and must be the last to hold this one.
	s.Graph, s.Names, s.stored.Graph, s.stored.Names, s.stored.Keys = nil, nil, nil, nil, nil
	a.ready.Store(true)
	return a.commits.PinSource()
}

// Close ends the workers and waits until they are gone.
func (a *App) Close() {
	if a.stopWorkers != nil {
		a.stopWorkers()
	}
	if a.driver != nil {
		a.driver.Close()
	}
	if a.ready.Load() {
		a.commits.Stop()
	}
	_ = a.recorder.file.Close() // Run has closed it, unless there was another fault
	a.config.State.Close()
}

// Phase says what the start is busy with, or that it is over.
func (a *App) Phase() (phase string, ready bool) {
	a.phases.mu.Lock()
	defer a.phases.mu.Unlock()
	return a.phases.present, a.ready.Load()
}

// phases times the steps of an App.
type phases struct {
	began time.Time

	mu      sync.Mutex
	present string
	past    []results.Phase
}

func (p *phases) run(ctx context.Context, name string, step func(context.Context) error) error {
	p.mu.Lock()
	p.present = name
	p.mu.Unlock()
	began := time.Now()
	err := step(ctx)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.past = append(p.past, results.Phase{Name: name, Seconds: time.Since(began).Seconds()})
	return err
}

// split takes some time out of the last phase, as one of its own.
func (p *phases) split(name string, took time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.past[len(p.past)-1].Seconds -= took.Seconds()
	p.past = append(p.past, results.Phase{Name: name, Seconds: took.Seconds()})
}

func (p *phases) list() []results.Phase {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.past)
}
