package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
)

// endpoint is what a driver supplies to a node: byte streams to and from peers.
type endpoint interface {
	dial(ctx context.Context, addr string) (io.ReadWriteCloser, error)
	accept() (io.ReadWriteCloser, error)
	// close unblocks accept and makes dials to this endpoint fail.
	close() error
}

// dialsAtOnce keeps each handshake short. Were all the links of a large cluster made at once, every one would wait for the others, and time out.
const dialsAtOnce = 4

// node is the Node of every driver that has byte streams.
type node struct {
	coordinator Conn
	endpoint    endpoint
	dialling    chan struct{} // holds one for each dial under way
	background  sync.WaitGroup
	closing     sync.Once
	onClose     func() // optional; set before the node is shared

	mu       sync.Mutex
	changed  *sync.Cond // signals a change to anything below
	err      error      // why no more peers will arrive
	meshed   bool       // whether Mesh was ever called
	epoch    uint64     // of the latest call
	finished bool       // whether that call has returned
	arrivals map[hello]*stream
	links    map[*stream]struct{} // every open link to a peer
}

func newNode(coordinator Conn, e endpoint) *node {
	n := &node{coordinator: coordinator, endpoint: e, dialling: make(chan struct{}, dialsAtOnce), arrivals: map[hello]*stream{}, links: map[*stream]struct{}{}}
	n.changed = sync.NewCond(&n.mu)
	n.background.Go(n.acceptPeers)
	return n
}

func (n *node) Coordinator() Conn { return n.coordinator }

func (n *node) Close() error {
	var err error
	n.closing.Do(func() {
		var links []*stream
		n.update(func() {
			n.err = net.ErrClosed
			links = slices.Collect(maps.Keys(n.links))
		})
		err = errors.Join(n.endpoint.close(), n.coordinator.Close())
		closeAll(links)
		n.background.Wait()
		if n.onClose != nil {
			n.onClose()
		}
	})
	return err
}

func (n *node) Mesh(ctx context.Context, epoch uint64, self int, addrs []string) ([]Conn, error) {
	if self < 0 || self >= len(addrs) {
		return nil, fmt.Errorf("mesh: there is no worker %d among %d", self, len(addrs))
	}
	if err := n.begin(epoch); err != nil {
		return nil, fmt.Errorf("mesh: %w", err)
	}
	defer n.finish(epoch)

	conns := make([]Conn, len(addrs))
	group, ctx := errgroup.WithContext(ctx)
	for peer, addr := range addrs {
		if peer == self {
			continue
		}
		group.Go(func() error {
			link, err := n.connect(ctx, hello{epoch, self}, peer, addr)
			if err != nil {
				return &MeshError{peer, addr, err}
			}
			conns[peer] = link
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		for _, c := range conns {
			if c != nil {
				_ = c.Close()
			}
		}
		return nil, err
	}
	return conns, nil
}

// connect makes the link to one peer. Both ends dial and both answer, because
// an end that only listened could not tell a dead peer from a slow one. They
// keep the link that the lower index dialled.
func (n *node) connect(ctx context.Context, me hello, peer int, addr string) (*stream, error) {
	n.dialling <- struct{}{}
	raw, err := n.endpoint.dial(ctx, addr)
	<-n.dialling
	if err != nil {
		return nil, err
	}
	dialled := n.adopt(raw)
	var answered *stream
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		stop := context.AfterFunc(ctx, func() { _ = dialled.Close() })
		err := greet(dialled, me)
		if !stop() {
			return ctx.Err()
		}
		return err
	})
	group.Go(func() (err error) {
		if answered, err = n.await(ctx, hello{me.epoch, peer}); err != nil {
			return err
		}
		return answered.Send(me.encode())
	})
	if err := group.Wait(); err != nil {
		closeAll([]*stream{dialled, answered})
		return nil, err
	}
	if me.from < peer {
		_ = answered.Close()
		return dialled, nil
	}
	_ = dialled.Close()
	return answered, nil
}

// await takes the link that arrives with the given hello.
func (n *node) await(ctx context.Context, h hello) (*stream, error) {
	defer context.AfterFunc(ctx, func() { n.update(func() {}) })()
	n.mu.Lock()
	defer n.mu.Unlock()
	for {
		switch link := n.arrivals[h]; {
		case link != nil:
			delete(n.arrivals, h)
			return link, nil
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case n.err != nil:
			return nil, n.err
		case n.epoch != h.epoch:
			return nil, fmt.Errorf("epoch %d has replaced epoch %d", n.epoch, h.epoch)
		}
		n.changed.Wait()
	}
}

func (n *node) begin(epoch uint64) (err error) {
	n.update(func() {
		switch {
		case n.err != nil:
			err = n.err
		case n.meshed && epoch <= n.epoch:
			err = fmt.Errorf("epoch %d is not later than epoch %d", epoch, n.epoch)
		default:
			n.meshed, n.epoch, n.finished = true, epoch, false
		}
	})
	return err
}

func (n *node) finish(epoch uint64) {
	n.update(func() { n.finished = n.finished || n.epoch == epoch })
}

// update runs change under the lock and wakes all waiters. It then hangs up on
// the arrivals that no call of Mesh can take any more, so that their diallers
// do not wait for ever.
func (n *node) update(change func()) {
	var stale []*stream
	n.mu.Lock()
	change()
	for h, link := range n.arrivals {
		if n.err != nil || h.epoch < n.epoch || h.epoch == n.epoch && n.finished {
			stale = append(stale, link)
			delete(n.arrivals, h)
		}
	}
	n.changed.Broadcast()
	n.mu.Unlock()
	closeAll(stale)
}

func (n *node) acceptPeers() {
	for {
		raw, err := n.endpoint.accept()
		if err != nil {
			n.update(func() { n.err = err })
			_ = n.endpoint.close() // so that nobody waits in its backlog
			return
		}
		link := n.adopt(raw)
		n.background.Go(func() { n.admit(link) })
	}
}

// admit files an incoming link under its hello, for Mesh to take.
func (n *node) admit(link *stream) {
	h, err := recvHello(link)
	filed := false
	if err == nil {
		n.update(func() {
			if filed = n.arrivals[h] == nil; filed {
				n.arrivals[h] = link
			}
		})
	}
	if !filed {
		_ = link.Close()
	}
}

// adopt frames raw as a link that closes with the node, at once if the node
// is already closed.
func (n *node) adopt(raw io.ReadWriteCloser) *stream {
	link := newStream(raw)
	link.onClose = func() {
		n.mu.Lock()
		defer n.mu.Unlock()
		delete(n.links, link)
	}
	n.mu.Lock()
	n.links[link] = struct{}{}
	closed := n.err != nil
	n.mu.Unlock()
	if closed {
		_ = link.Close()
	}
	return link
}

func closeAll(links []*stream) {
	for _, link := range links {
		if link != nil {
			_ = link.Close()
		}
	}
}
