package cluster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"sync"
)

// pipeCapacity is about what a socket buffers, so that code which would
// deadlock on sockets deadlocks in tests too.
const pipeCapacity = 256 << 10

// Pipe returns the two ends of an in-memory link. Like a socket, it buffers a
// bounded number of bytes (256 KiB each way) and then blocks the sender.
func Pipe() (Conn, Conn) {
	a, b := bytePipe()
	return newStream(a), newStream(b)
}

// NewMemory returns a cluster inside this process, and the Node of each of its
// members, in the same order. Closing a Node looks like that worker's death.
// Closing the Cluster closes every Node.
func NewMemory(workers int) (Cluster, []Node) {
	c := &memoryCluster{}
	network := make(map[string]*memoryEndpoint, workers)
	for i := range workers {
		e := &memoryEndpoint{network: network, incoming: make(chan io.ReadWriteCloser), closed: make(chan struct{})}
		addr := fmt.Sprintf("memory:%d", i)
		network[addr] = e
		near, far := Pipe()
		c.members = append(c.members, Member{Conn: near, Addr: addr, Host: "memory", PID: os.Getpid()})
		c.nodes = append(c.nodes, newNode(far, e))
	}
	return c, slices.Clone(c.nodes)
}

type memoryCluster struct {
	members []Member
	nodes   []Node
}

func (c *memoryCluster) Members() []Member { return slices.Clone(c.members) }

func (c *memoryCluster) Close() error {
	var err error
	for _, m := range c.members {
		err = errors.Join(err, m.Conn.Close())
	}
	for _, n := range c.nodes {
		err = errors.Join(err, n.Close())
	}
	return err
}

type memoryEndpoint struct {
	network  map[string]*memoryEndpoint // read-only once NewMemory returns
	incoming chan io.ReadWriteCloser
	closed   chan struct{}
	closing  sync.Once
}

func (e *memoryEndpoint) dial(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
	peer := e.network[addr]
	if peer == nil {
		return nil, errors.New("no such address")
	}
	near, far := bytePipe()
	select {
	case peer.incoming <- far:
		return near, nil
	case <-peer.closed:
		return nil, errors.New("connection refused")
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (e *memoryEndpoint) accept() (io.ReadWriteCloser, error) {
	select {
	case raw := <-e.incoming:
		return raw, nil
	case <-e.closed:
		return nil, net.ErrClosed
	}
}

func (e *memoryEndpoint) close() error {
	e.closing.Do(func() { close(e.closed) })
	return nil
}

// pipeEnd is one end of a buffered byte stream. net.Pipe has no buffer, and
// so would block senders where no real transport does.
type pipeEnd struct {
	changed *sync.Cond // shared by both ends; its lock guards them both
	peer    *pipeEnd
	inbox   bytes.Buffer
	closed  bool
}

func bytePipe() (*pipeEnd, *pipeEnd) {
	changed := sync.NewCond(new(sync.Mutex))
	a := &pipeEnd{changed: changed}
	a.peer = &pipeEnd{changed: changed, peer: a}
	return a, a.peer
}

func (p *pipeEnd) Read(b []byte) (int, error) {
	p.changed.L.Lock()
	defer p.changed.L.Unlock()
	for p.inbox.Len() == 0 && !p.closed && !p.peer.closed {
		p.changed.Wait()
	}
	if p.closed {
		return 0, net.ErrClosed
	}
	p.changed.Broadcast()
	return p.inbox.Read(b)
}

func (p *pipeEnd) Write(b []byte) (int, error) {
	p.changed.L.Lock()
	defer p.changed.L.Unlock()
	for done := 0; done < len(b); {
		switch room := pipeCapacity - p.peer.inbox.Len(); {
		case p.closed:
			return done, net.ErrClosed
		case p.peer.closed:
			return done, io.ErrClosedPipe
		case room == 0:
			p.changed.Wait()
		default:
			n, _ := p.peer.inbox.Write(b[done:min(len(b), done+room)])
			done += n
			p.changed.Broadcast()
		}
	}
	return len(b), nil
}

func (p *pipeEnd) Close() error {
	p.changed.L.Lock()
	defer p.changed.L.Unlock()
	p.closed = true
	p.changed.Broadcast()
	return nil
}
