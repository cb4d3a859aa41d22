package coordinator

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/internal/wire"
)

var errClosed = errors.New("the session is closed")

// Session is one graph under analysis on one cluster. Once Load has returned, its methods
// may be called concurrently. They carry on through the loss of a worker, unless the cluster
// cannot change. After any other fault, every call that waits returns it.
type Session struct {
	cluster    cluster.Cluster
	alive      context.Context // its cause is the first fault that the session cannot get over
	fail       context.CancelCauseFunc
	background sync.WaitGroup
	timeline   timeline
	driver     Driver // fixed by Load; nil without closeness
	// setbacks counts the losses since there was last any progress.
	setbacks atomic.Int32
	// pausing keeps paused in step with the order of the commands.
	pausing sync.Mutex
	paused  bool

	// mu is held for writing from the start of a batch or a recovery until every worker has
	// taken it. A reader therefore finds the fields below and all workers at one version.
	mu        sync.RWMutex
	crew      atomic.Pointer[crew] // may be read without mu
	spare     []*link              // joined, and in no crew yet
	placement placement
	job       Job
	version   uint64
	updates   results.Updates
	sums      []updater.Values // by updater: its totals, added up over all versions
	negatives int              // edges of negative weight

	facts factCache

	// saving is held through a checkpoint, and guards saved.
	saving sync.Mutex
	saved  saved
}

// Driver is a driver.Driver of any measure, whose methods these are.
type Driver interface {
	Alive() context.Context
	Fail(cause error)
	Seat(context.Context, driver.Crew) error
	Advance(version uint64, delta graph.Delta, names *graph.Names)
	Renumber(version uint64, g *graph.Graph, names *graph.Names)
	Hurry()
	Pause(paused bool)
	Checkpoint(context.Context) (saved bool, err error)
	Progress() driver.Progress
	Kept() int
}

// Job is what a session analyses, and who hears of it.
type Job struct {
	// Graph and Names belong to the session from Load on; see Read.
	Graph *graph.Graph
	Names *graph.Names
	// Driver was started on this version of Graph, or is nil if there is no sum over sources. It fails with the session.
	Driver Driver
	// Threads is how many each worker has for its updaters.
	Threads int
	// Updaters are spread over the workers.
	Updaters []updater.Spec
	// Kept names keep their ids while they are absent, as do the updaters' sources.
	Kept []string
	// Version is that of Graph, and Loaded is when its time began.
	Version uint64
	Loaded  time.Time
	// Record is given each version's line of the timeline, in order; its error fails
	// the session. Observe is given each change of status. Calls never overlap, and must
	// not call the session. Either may be nil.
	Record  func(Line) error
	Observe func(Status)
	// Notice is told of lost workers. The same rules hold for it.
	Notice func(string)
}

// Open links the cluster's workers with each other. It needs no graph, so it can
// run while the file loads. The session owns the cluster, even after an error.
func Open(ctx context.Context, c cluster.Cluster) (*Session, error) {
	if len(c.Members()) == 0 {
		return nil, errors.Join(errors.New("the cluster has no worker"), c.Close())
	}
	s := &Session{cluster: c}
	s.alive, s.fail = context.WithCancelCause(context.Background())
	var links []*link
	for _, member := range c.Members() {
		links = append(links, s.connect(member))
	}
	// Load sees to a worker that is lost this early.
	if err := s.enlist(links).mesh(ctx); err != nil && !passing(err) {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Capacity returns how many workers there are, and the cores and free memory
// of the one that has least, once each machine is shared among its workers.
func (s *Session) Capacity() (workers int, least wire.Machine) {
	c := s.crew.Load()
	hosts := make([]string, len(c.links))
	for worker, l := range c.links {
		hosts[worker] = l.Host
	}
	return len(c.links), leastShare(hosts, c.machines)
}

// leastShare shares a host's memory among all its workers, and cores among those that are bound to the same ones.
func leastShare(hosts []string, machines []wire.Machine) wire.Machine {
	onHost, onCores := map[string]int{}, map[[2]string]int{}
	for worker, whole := range machines {
		onHost[hosts[worker]]++
		onCores[[2]string{hosts[worker], whole.CoreSet}]++
	}
	least := wire.Machine{Cores: machine.Cores(), FreeMemory: machine.FreeMemory()}
	for worker, whole := range machines {
		share := wire.Machine{Cores: max(whole.Cores/onCores[[2]string{hosts[worker], whole.CoreSet}], 1), FreeMemory: whole.FreeMemory / int64(onHost[hosts[worker]])}
		if worker == 0 {
			least = share
		}
		least = wire.Machine{Cores: min(least.Cores, share.Cores), FreeMemory: min(least.FreeMemory, share.FreeMemory)}
	}
	return least
}

// Close stops the workers and waits until they are gone.
func (s *Session) Close() {
	s.fail(errClosed)
	// How a worker ends no longer matters: its results are in, or its fault was returned.
	_ = s.cluster.Close()
	s.background.Wait()
}

// Alive returns a context that ends with the session's fault as its cause.
func (s *Session) Alive() context.Context { return s.alive }

// Load ships the job's graph. It returns once the updaters are built and the workers
// have begun their rounds.
func (s *Session) Load(ctx context.Context, job Job) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sums = make([]updater.Values, len(job.Updaters))
	s.job, s.driver, s.version = job, job.Driver, job.Version
	if s.driver == nil {
		for e := range job.Graph.Edges() {
			s.countNegative(e.Weight, 1)
		}
	} else {
		s.background.Go(s.endTogether)
	}
	s.timeline.start(job.Record, job.Observe, s.driver != nil, len(job.Updaters) > 0)
	err := s.timeline.open(s.line(), job.Loaded, job.Loaded)
	if err == nil {
		err = s.start(ctx)
	}
	if err = s.getOver(ctx, err); err == nil {
		s.background.Go(s.supervise)
	}
	return err
}

// endTogether gives the fault of the session to the driver, or the other way round, so that neither outlives the other.
func (s *Session) endTogether() {
	select {
	case <-s.alive.Done():
		s.driver.Fail(context.Cause(s.alive))
	case <-s.driver.Alive().Done():
		s.fail(context.Cause(s.driver.Alive()))
	}
}

// getOver deals with the outcome of a step that all workers must take. The caller holds mu for writing.
func (s *Session) getOver(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	s.crew.Load().fail(err)
	if !passing(err) {
		s.fail(err)
	}
	return s.recover(ctx)
}

// start puts a crew that has nothing to work on the current version.
func (s *Session) start(ctx context.Context) error {
	c := s.crew.Load()
	s.placement = place(s.job.Updaters, len(c.links))
	s.timeline.seat(s.placement)
	// Without rounds, workers give a status only in answer to this.
	if s.paused || s.driver == nil {
		if _, err := c.pause(s.paused).wait(ctx); err != nil {
			return err
		}
	}
	// A fault in one fails the crew, which ends the other.
	var steps errgroup.Group
	launch := func(step func() error) {
		steps.Go(func() error {
			err := step()
			if err != nil {
				c.fail(err)
			}
			return err
		})
	}
	if s.placement.hosts > 0 {
		launch(func() error { return s.buildUpdaters(ctx) })
	}
	if s.driver != nil {
		launch(func() error { return s.driver.Seat(ctx, c) })
	}
	return steps.Wait()
}

func (c *crew) pause(paused bool) *request {
	return c.post(0, len(c.links), func(int) wire.Command { return wire.Command{Pause: &wire.Pause{Paused: paused}} })
}

// line starts the timeline's line for the current version.
func (s *Session) line() Line {
	return Line{Version: results.Version{Version: s.version, Vertices: s.job.Graph.NumVertices(), Edges: s.job.Graph.NumEdges()}}
}

// Settle waits until closeness is exact for the last batch applied, or for a later one.
// The updaters need no wait: Apply has seen to them.
func (s *Session) Settle(ctx context.Context) error {
	if s.driver == nil {
		return context.Cause(s.alive)
	}
	s.driver.Hurry()
	return s.retry(ctx, func(c *crew) error {
		for {
			_, changed := c.Watch()
			if s.Status().Exact {
				return context.Cause(c.alive)
			}
			if _, err := await(ctx, c, changed); err != nil {
				return err
			}
		}
	})
}

// Pause suspends closeness after the current round, or continues it. A paused
// session still takes batches and gives results.
func (s *Session) Pause(ctx context.Context, paused bool) error {
	return s.retry(ctx, func(*crew) error {
		_, err := s.postPause(paused).wait(ctx)
		return err
	})
}

func (s *Session) postPause(paused bool) *request {
	s.pausing.Lock()
	defer s.pausing.Unlock()
	if s.driver != nil {
		s.driver.Pause(paused)
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	s.paused = paused
	return s.crew.Load().pause(paused)
}

// Conclude stops closeness and gives the last version its line, exact or not.
func (s *Session) Conclude(ctx context.Context) error {
	if err := s.Pause(ctx, true); err != nil {
		return err
	}
	return s.timeline.flush()
}

// Status returns what the workers last said of themselves, without asking them.
func (s *Session) Status() Status { return s.timeline.latest() }
