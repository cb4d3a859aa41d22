// Package worker is the worker role: it obeys the coordinator's commands, runs
// rounds with its peers in between, and hosts updaters beside them.
package worker

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
)

// The least time between two reports of progress. A batch is weighed against the last report, so that must be
// fresh where batches are expected. Elsewhere it would cost 4% for nothing (suite closeness).
const statusInterval, changingStatusInterval = 100 * time.Millisecond, 10 * time.Millisecond

var errOutOfOrder = errors.New("unknown or out of order: run the same release on every machine")

// Serve works until the coordinator hangs up, and closes node. Faults in the
// work go to the coordinator and are not returned.
//
// It returns at once even in the middle of a round, so that the process can
// exit; the round fails as soon as it touches a link. Calling ended waits for that.
func Serve(ctx context.Context, node cluster.Node) (ended func()) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer func() { _ = node.Close() }()

	coordinator := &sender{link: node.Coordinator()}
	var current *worker
	var listening sync.WaitGroup
	listening.Go(func() {
		defer cancel()
		for {
			command, err := wire.Recv[wire.Command](node.Coordinator())
			if err != nil {
				return
			}
			if command.Mesh != nil {
				current = begin(ctx, node, coordinator, command.Mesh.Epoch, current)
			}
			switch {
			case current == nil:
				return
			case command.Hosting != nil:
				current.hostingInbox.Put(command)
			default:
				current.inbox.Put(command)
			}
		}
	})
	<-ctx.Done()
	return func() {
		if listening.Wait(); current != nil {
			current.running.Wait()
		}
	}
}

// sender lets several goroutines send events.
type sender struct {
	mu   sync.Mutex
	link cluster.Conn
}

// begin ends the worker of the last epoch, if any, and starts that of a new one when it is gone.
func begin(ctx context.Context, node cluster.Node, coordinator *sender, epoch uint64, last *worker) *worker {
	w := &worker{node: node, coordinator: coordinator, epoch: epoch, inbox: wire.NewQueue(), hostingInbox: wire.NewQueue()}
	ctx, w.end = context.WithCancel(ctx)
	ready := make(chan struct{})
	if last != nil {
		last.end()
	}
	w.running.Go(func() {
		if last != nil {
			// Its memory must be gone before more comes, or the two would pass --memory together.
			last.running.Wait()
			last.part, last.searcher, last = nil, search.Searcher{}, nil
			machine.ReleaseMemory()
		}
		close(ready)
		w.report(ctx, w.run(ctx))
	})
	w.running.Go(func() {
		<-ready
		w.report(ctx, new(hosting).serve(ctx, w.hostingInbox, w.send))
	})
	return w
}

// worker is a process's work for one epoch. It belongs to the goroutine in run; others may only send and report.
type worker struct {
	node                cluster.Node
	coordinator         *sender
	epoch               uint64
	end                 context.CancelFunc
	running             sync.WaitGroup
	inbox, hostingInbox *wire.Queue

	links    []recombine.Link // by peer; nil before Mesh
	part     *part            // nil before Load
	searcher search.Searcher
	paused   bool
	// agreed is the newest command that all workers of the group had in the last round, and obeyed
	// the newest carried out. Rounds wait while obeyed is behind. When there are no
	// rounds to run, every worker's next step is the next command, so none need agree.
	agreed, obeyed uint64
	interval       time.Duration
	lastStatus     time.Time
}

// run works until there is a fault, which it returns.
func (w *worker) run(ctx context.Context) error {
	var err error
	for err == nil && ctx.Err() == nil {
		if w.part.hasEngine() && !w.part.engine.Done() && !w.paused && w.obeyed >= w.agreed {
			err = w.round()
		} else {
			err = w.obeyNext(ctx)
		}
	}
	return err
}

// report tells the coordinator of a fault, and leaves the links open. If it closed them,
// every peer would fail too, and the coordinator might hear of the effect before the cause.
func (w *worker) report(ctx context.Context, err error) {
	if ctx.Err() != nil {
		return
	}
	failure := &wire.Failure{Cause: err.Error(), Peer: wire.NoPeer}
	if broken, ok := errors.AsType[*linkError](err); ok {
		failure.Cause, failure.Peer = broken.cause.Error(), broken.peer
	} else if unreached, ok := errors.AsType[*cluster.MeshError](err); ok {
		failure.Cause, failure.Peer = unreached.Err.Error(), unreached.Peer
	}
	// If this fails the coordinator is gone, which Serve notices.
	_ = w.send(&wire.Event{Failure: failure})
}

func (w *worker) round() (err error) {
	if w.agreed, err = w.part.round(w.inbox.Received()); err != nil {
		return err
	}
	if !w.part.engine.Done() && time.Since(w.lastStatus) < w.interval {
		return nil
	}
	return w.send(&wire.Event{Status: w.status()})
}

func (w *worker) obeyNext(ctx context.Context) error {
	command, err := w.inbox.Take(ctx)
	if err != nil {
		return err
	}
	w.obeyed = command.ID
	answer := &wire.Event{ID: command.ID}
	switch {
	case command.Mesh != nil:
		err = w.mesh(ctx, command.Mesh)
		answer.Machine = wire.Machine{Cores: machine.Cores(), CoreSet: machine.CoreSet(), FreeMemory: machine.FreeMemory()}
	case command.Load != nil && w.links != nil:
		if w.part == nil {
			w.part = new(part)
		}
		if w.interval = statusInterval; command.Load.Changing {
			w.interval = changingStatusInterval
		}
		if command.Load.Yield {
			machine.YieldCores()
			machine.Background()
		}
		err = w.part.load(command.Load, w.links)
	case command.Batch != nil && w.part.hasEngine():
		err = w.part.apply(command.Batch)
	case command.Pause != nil:
		w.paused = command.Pause.Paused
	case command.Cover != nil:
		if answer.Covered, err = w.searcher.Run(ctx, command.Cover); err == nil {
			return w.send(answer)
		}
	case command.Snapshot != nil && w.part.hasEngine():
		answer.Partial = new(w.part.engine.Snapshot())
	case command.Report != nil && w.part.hasEngine() && w.part.engine.Done():
		answer.Report = new(w.part.engine.Report())
	case command.Piece != nil && w.part.hasEngine():
		answer.Piece = w.part.piece(command.Piece.Halt)
	default:
		err = fmt.Errorf("command %d is %w", command.ID, errOutOfOrder)
	}
	if err != nil {
		return err
	}
	if w.part != nil {
		answer.Status = w.status()
	} else if command.Pause != nil {
		answer.Status = &wire.Status{Settled: true, PeakMemory: machine.PeakMemory()}
	}
	return w.send(answer)
}

func (w *worker) mesh(ctx context.Context, mesh *wire.Mesh) error {
	conns, err := w.node.Mesh(ctx, mesh.Epoch, mesh.Self, mesh.Addrs)
	if err != nil {
		return fmt.Errorf("linking up with the other workers: %w", err)
	}
	w.links = make([]recombine.Link, len(mesh.Addrs))
	for peer, conn := range conns {
		if peer != mesh.Self {
			w.links[peer] = peerLink{conn, peer}
			context.AfterFunc(ctx, func() { _ = conn.Close() })
		}
	}
	return nil
}

func (w *worker) status() *wire.Status {
	w.lastStatus = time.Now()
	status := w.part.status()
	status.Paused = w.paused
	return status
}

func (w *worker) send(event *wire.Event) error {
	w.coordinator.mu.Lock()
	defer w.coordinator.mu.Unlock()
	event.Epoch = w.epoch
	return wire.Send(w.coordinator.link, event)
}
