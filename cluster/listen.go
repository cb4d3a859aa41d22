package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"
)

// ListenOptions says where [Listen] waits for workers.
type ListenOptions struct {
	// Listen is the host and port to bind.
	Listen string
	// Advertise is the host, or the host and port, that workers reach this machine by. It is
	// needed only if Listen names no single host, or lies behind a port forwarder.
	Advertise string
	Secret    Secret
	// Workers is how many to wait for. Later ones come through [Elastic.Joins].
	Workers int
	// Stderr is told of those that are refused; nil discards it.
	Stderr io.Writer
	// Ports holds for the gossip, for a Listen with port 0, and for workers that have none of their own.
	Ports Ports
}

// Listen waits for workers that call [JoinAddr]. ctx bounds only the call.
func Listen(ctx context.Context, opts ListenOptions) (Cluster, error) {
	c, err := newListener(ctx, opts)
	if err != nil {
		return nil, err
	}
	if err := c.gather(ctx, opts.Workers); err != nil {
		_ = c.Close()
		return nil, err
	}
	return c, nil
}

// listener is a cluster of workers that dial in.
type listener struct {
	roster
	endpoint tcpEndpoint
	addr     string // as advertised
	ports    Ports
	watcher  *watcher
	stderr   io.Writer
	admits   sync.WaitGroup

	ticketsLock sync.Mutex
	tickets     int
	expected    map[int]chan<- Member // by ticket
}

// expect returns a new ticket, and where the worker that has it will arrive. After void it no longer can.
func (c *listener) expect() (ticket int, joined <-chan Member, void func()) {
	c.ticketsLock.Lock()
	defer c.ticketsLock.Unlock()
	c.tickets++
	ticket = c.tickets
	arrival := make(chan Member, 1)
	c.expected[ticket] = arrival
	return ticket, arrival, func() {
		c.ticketsLock.Lock()
		defer c.ticketsLock.Unlock()
		if delete(c.expected, ticket); len(arrival) > 0 {
			_ = (<-arrival).Conn.Close()
		}
	}
}

// arrive hands a worker to whoever expects its ticket.
func (c *listener) arrive(member Member, ticket int) {
	c.ticketsLock.Lock()
	defer c.ticketsLock.Unlock()
	if arrival := c.expected[ticket]; arrival != nil {
		delete(c.expected, ticket)
		arrival <- member
	} else {
		_ = member.Conn.Close()
	}
}

func (c *listener) noticef(format string, args ...any) { // any, as for fmt
	if c.stderr != nil {
		_, _ = fmt.Fprintf(c.stderr, "notice: "+format+"\n", args...)
	}
}

func newListener(ctx context.Context, opts ListenOptions) (*listener, error) {
	config, err := opts.Secret.tlsConfig()
	if err != nil {
		return nil, err
	}
	c := &listener{roster: newRoster(), ports: opts.Ports, stderr: opts.Stderr, expected: map[int]chan<- Member{}}
	if c.endpoint, err = listenSecure(ctx, config, opts.Listen, opts.Ports); err != nil {
		return nil, fmt.Errorf("cannot wait for workers: %w", err)
	}
	bound := c.endpoint.local()
	public, err := advertised(ctx, opts.Advertise, bound)
	if err != nil {
		return nil, errors.Join(err, c.endpoint.close())
	}
	c.watcher = newWatcher(gossipAddress{bound.IP, public.IP, opts.Ports}, opts.Secret, opts.Workers)
	c.addr = public.String()
	c.admits.Go(c.accept)
	return c, nil
}

func (c *listener) gather(ctx context.Context, workers int) error {
	for len(c.members) < workers {
		select {
		case member := <-c.joins:
			c.members = append(c.members, member)
		case <-ctx.Done():
			return fmt.Errorf("%d of %d workers have joined %s: %w", len(c.members), workers, c.addr, context.Cause(ctx))
		}
	}
	return nil
}

func (c *listener) accept() {
	for c.open.Err() == nil {
		conn, err := c.endpoint.acceptSecure()
		if err != nil {
			// Unless the listener is closed, the process is out of descriptors for now.
			sleep(c.open, 100*time.Millisecond)
			continue
		}
		c.admits.Go(func() {
			if err := c.admit(conn); err != nil {
				_ = conn.Close()
				if c.open.Err() == nil && !isHangUp(err) {
					c.noticef("refused a worker at %v, whose secret or release may differ: %v", conn.RemoteAddr(), err)
				}
			}
		})
	}
}

func (c *listener) admit(conn secureConn) error {
	link := newStream(conn)
	stop := context.AfterFunc(c.open, func() { _ = conn.Close() })
	link.onClose = func() { stop() }
	_ = conn.SetDeadline(time.Now().Add(joinTimeout))
	var h hello
	err := link.Send(hello{}.encode())
	if err == nil {
		h, err = recvHello(link)
	}
	if err == nil && h.from != 0 {
		_ = conn.SetDeadline(time.Time{})
		c.watcher.hear(h.from, link)
		return link.Close()
	}
	if err == nil {
		err = sendRecord(link, c.ports)
	}
	var who introduction
	if err == nil {
		who, err = recvRecord[introduction](link)
	}
	if err != nil {
		return errors.Join(err, link.Close())
	}
	_ = conn.SetDeadline(time.Time{})
	name := fmt.Sprintf("the worker on %s (pid %d)", who.Host, who.PID)
	watched, err := c.watcher.admit(withName(link, name), name, true)
	if err != nil {
		return err
	}
	if member := (Member{Conn: watched, Addr: who.Addr, Host: who.Host, PID: who.PID}); who.Ticket == 0 {
		c.offer(member)
	} else {
		c.arrive(member, who.Ticket)
	}
	return nil
}

func (c *listener) Evict(m Member, _ bool) { _ = m.Conn.Close() }

func (c *listener) Close() error {
	c.shut()
	_ = c.endpoint.close()
	c.admits.Wait()
	c.watcher.close()
	return nil
}

// withName returns the link to a worker on another machine, with errors that name it.
func withName(link Conn, name string) Conn {
	return explainedConn{link, func(err error) error {
		switch {
		case err == nil:
			return nil
		case isHangUp(err):
			return &exitError{name + " ended", err}
		}
		return fmt.Errorf("%s: %w", name, err)
	}}
}
