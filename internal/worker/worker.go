// Package worker is the worker role: it obeys the coordinator's commands and
// runs rounds with its peers in between.
package worker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
)

// statusInterval is the least time between two reports of progress.
const statusInterval = 100 * time.Millisecond

// Serve works until the coordinator hangs up, and closes node. Faults in the
// work go to the coordinator and are not returned.
//
// It returns at once even in the middle of a round, so that the process can
// exit; the round fails as soon as it touches a link.
func Serve(ctx context.Context, node cluster.Node) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer func() { _ = node.Close() }()

	w := &worker{node: node, inbox: newInbox()}
	go w.run(ctx)
	go func() {
		defer cancel()
		for {
			command, err := wire.Recv[wire.Command](node.Coordinator())
			if err != nil {
				return
			}
			w.inbox.put(command)
		}
	}()
	<-ctx.Done()
}

// worker belongs to the goroutine in run, the only one that sends events.
type worker struct {
	node   cluster.Node
	inbox  *inbox
	links  []recombine.Link // by peer; nil before Mesh
	part   *part            // nil before Load
	paused bool
	// agreed is the newest command that all workers had in the last round, and obeyed
	// the newest carried out. Rounds wait while obeyed is behind. When there are no
	// rounds to run, every worker's next step is the next command, so none need agree.
	agreed, obeyed uint64
	lastStatus     time.Time
}

// run leaves the links open after a fault. If it closed them, every peer would
// fail too, and the coordinator might hear of the effect before the cause.
func (w *worker) run(ctx context.Context) {
	var err error
	for err == nil {
		if w.part != nil && !w.part.engine.Done() && !w.paused && w.obeyed >= w.agreed {
			err = w.round()
		} else {
			err = w.obeyNext(ctx)
		}
	}
	if ctx.Err() != nil {
		return
	}
	failure := &wire.Failure{Cause: err.Error(), Peer: wire.NoPeer}
	if broken, ok := errors.AsType[*linkError](err); ok {
		failure.Cause, failure.Peer = broken.cause.Error(), broken.peer
	}
	// If this fails the coordinator is gone, which Serve notices.
	_ = w.send(&wire.Event{Failure: failure})
}

func (w *worker) round() (err error) {
	if w.agreed, err = w.part.round(w.inbox.received()); err != nil {
		return err
	}
	if !w.part.engine.Done() && time.Since(w.lastStatus) < statusInterval {
		return nil
	}
	return w.send(&wire.Event{Status: w.status()})
}

func (w *worker) obeyNext(ctx context.Context) error {
	command, err := w.inbox.take(ctx)
	if err != nil {
		return err
	}
	w.obeyed = command.ID
	answer := &wire.Event{ID: command.ID}
	switch {
	case command.Mesh != nil:
		err = w.mesh(ctx, command.Mesh)
	case command.Load != nil && w.links != nil:
		if w.part == nil {
			w.part = new(part)
		}
		err = w.part.load(command.Load, w.links)
	case command.Batch != nil && w.part != nil:
		err = w.part.apply(command.Batch)
	case command.Pause != nil:
		w.paused = command.Pause.Paused
	case command.Snapshot != nil && w.part != nil:
		answer.Report, answer.Partial = w.part.results()
	default:
		err = fmt.Errorf("command %d is unknown or out of order: run the same release on every machine", command.ID)
	}
	if err != nil {
		return err
	}
	if w.part != nil {
		answer.Status = w.status()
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
	return wire.Send(w.node.Coordinator(), event)
}
