package cluster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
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
func NewMemory(workers int) (*Memory, []Node) {
	const mostWaiting = 64
	c, nodes := &Memory{joins: make(chan Member, mostWaiting)}, make([]Node, workers)
	for i := range nodes {
		var member Member
		member, nodes[i] = c.add()
		c.members = append(c.members, member)
	}
	return c, nodes
}

// Memory is an [Elastic] cluster inside one process. It starts no replacements by itself.
type Memory struct {
	members []Member
	joins   chan Member

	mu    sync.Mutex
	nodes map[string]memoryNode // by address
}

type memoryNode struct {
	Node
	endpoint *memoryEndpoint
	near     Conn
}

func (c *Memory) add() (Member, Node) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := &memoryEndpoint{network: c, incoming: make(chan io.ReadWriteCloser), closed: make(chan struct{})}
	near, far := Pipe()
	addr, n := fmt.Sprintf("memory:%d", len(c.nodes)), newNode(far, e)
	if c.nodes == nil {
		c.nodes = map[string]memoryNode{}
	}
	c.nodes[addr] = memoryNode{n, e, near}
	return Member{Conn: near, Addr: addr, Host: "memory", PID: os.Getpid()}, n
}

func (c *Memory) node(addr string) (memoryNode, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	n, ok := c.nodes[addr]
	return n, ok
}

// Add makes one more worker join, and returns its Node.
func (c *Memory) Add() Node {
	member, n := c.add()
	c.joins <- member
	return n
}

// Members implements [Cluster].
func (c *Memory) Members() []Member { return slices.Clone(c.members) }

// Joins implements [Elastic].
func (c *Memory) Joins() <-chan Member { return c.joins }

// Evict implements [Elastic].
func (c *Memory) Evict(m Member, _ bool) {
	if n, ok := c.node(m.Addr); ok {
		_, _ = n.near.Close(), n.Close()
	}
}

// Close implements [Cluster].
func (c *Memory) Close() error {
	c.mu.Lock()
	nodes := slices.Collect(maps.Values(c.nodes))
	c.mu.Unlock()
	var err error
	for _, n := range nodes {
		err = errors.Join(err, n.near.Close(), n.Close())
	}
	return err
}

type memoryEndpoint struct {
	network  *Memory
	incoming chan io.ReadWriteCloser
	closed   chan struct{}
	closing  sync.Once
}

func (e *memoryEndpoint) dial(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
	n, ok := e.network.node(addr)
	if !ok {
		return nil, errors.New("no such address")
	}
	peer := n.endpoint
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
