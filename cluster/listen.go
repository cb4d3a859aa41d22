package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"sync"
	"time"
)

// introduction is what a worker says of itself over TCP, after the hello.
type introduction struct {
	Addr, Host string
	PID        int
	// Ticket tells a launcher which of its workers this is; 0 for one started by hand.
	Ticket int
}

// ListenOptions says where [Listen] waits for workers.
type ListenOptions struct {
	// Listen is the host and port to bind.
	Listen string
	// Advertise is the host that workers reach this machine by. It is needed only if Listen names no single one.
	Advertise string
	Secret    Secret
	// Workers is how many to wait for. Later ones come through [Elastic.Joins].
	Workers int
	// Stderr is told of those that are refused; nil discards it.
	Stderr io.Writer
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
	endpoint tcpEndpoint
	addr     string // as advertised
	watcher  *watcher
	stderr   io.Writer
	members  []Member
	joins    chan Member
	open     context.Context
	shut     context.CancelFunc
	admits   sync.WaitGroup

	ticketsLock sync.Mutex
	spent       map[int]bool
}

// spend uses up a ticket, and reports whether it was still good. A worker spends its ticket by joining,
// and its launcher by giving up on it, so only one of the two happens. Ticket 0 is always good.
func (c *listener) spend(ticket int) bool {
	c.ticketsLock.Lock()
	defer c.ticketsLock.Unlock()
	good := ticket == 0 || !c.spent[ticket]
	c.spent[ticket] = true
	return good
}

func newListener(ctx context.Context, opts ListenOptions) (*listener, error) {
	config, err := opts.Secret.tlsConfig()
	if err != nil {
		return nil, err
	}
	c := &listener{stderr: opts.Stderr, joins: make(chan Member), spent: map[int]bool{}}
	if c.endpoint, err = listenSecure(ctx, config, opts.Listen); err != nil {
		return nil, fmt.Errorf("cannot wait for workers: %w", err)
	}
	bound := c.endpoint.local()
	advertised, err := advertisedIP(ctx, opts.Advertise, bound.IP)
	if err == nil {
		c.watcher, err = newWatcher(bound.IP, advertised, opts.Secret, opts.Workers)
	}
	if err != nil {
		return nil, errors.Join(err, c.endpoint.close())
	}
	c.addr = net.JoinHostPort(advertised.String(), strconv.Itoa(bound.Port))
	c.open, c.shut = context.WithCancel(context.Background())
	c.admits.Go(c.accept)
	return c, nil
}

func advertisedIP(ctx context.Context, host string, bound net.IP) (net.IP, error) {
	if host == "" {
		if bound.IsUnspecified() {
			return nil, errors.New("listening on all addresses leaves open which one the others should use; name one, or advertise it")
		}
		return bound, nil
	}
	ips, err := net.DefaultResolver.LookupIP(ctx, "ip", host)
	if err != nil {
		return nil, fmt.Errorf("cannot advertise %q: %w", host, err)
	}
	return ips[0], nil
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
			select {
			case <-c.open.Done():
			case <-time.After(100 * time.Millisecond):
			}
			continue
		}
		c.admits.Go(func() {
			if err := c.admit(conn); err != nil {
				_ = conn.Close()
				if c.stderr != nil && c.open.Err() == nil && !errors.Is(err, io.EOF) {
					_, _ = fmt.Fprintf(c.stderr, "notice: refused a worker at %v, whose secret or release may differ: %v\n", conn.RemoteAddr(), err)
				}
			}
		})
	}
}

func (c *listener) admit(conn secureConn) error {
	link := newStream(conn)
	stop := context.AfterFunc(c.open, func() { _ = conn.Close() })
	link.onClose = func() { stop() }
	_ = conn.SetDeadline(time.Now().Add(handshakeTimeout))
	if err := greet(link, hello{}); err != nil {
		return errors.Join(err, link.Close())
	}
	who, err := recvRecord[introduction](link)
	if err != nil {
		return errors.Join(err, link.Close())
	}
	_ = conn.SetDeadline(time.Time{})
	name := fmt.Sprintf("the worker on %s (pid %d)", who.Host, who.PID)
	watched, err := c.watcher.admit(remoteConn{link, name, who.Ticket}, name)
	if err != nil {
		return err
	}
	if !c.spend(who.Ticket) {
		_ = watched.Close()
		return nil
	}
	select {
	case c.joins <- Member{Conn: watched, Addr: who.Addr, Host: who.Host, PID: who.PID}:
	case <-c.open.Done():
	}
	return nil
}

func (c *listener) Members() []Member      { return slices.Clone(c.members) }
func (c *listener) Joins() <-chan Member   { return c.joins }
func (c *listener) Evict(m Member, _ bool) { _ = m.Conn.Close() }

func (c *listener) Close() error {
	c.shut()
	_ = c.endpoint.close()
	c.admits.Wait()
	c.watcher.close()
	return nil
}

// remoteConn names the worker in the errors of its link.
type remoteConn struct {
	*stream
	name   string
	ticket int
}

func (c remoteConn) Send(msg []byte) error { return c.explain(c.stream.Send(msg)) }

func (c remoteConn) Recv(buf []byte) ([]byte, error) {
	msg, err := c.stream.Recv(buf)
	return msg, c.explain(err)
}

func (c remoteConn) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case isHangUp(err):
		return &exitError{c.name + " ended", err}
	}
	return fmt.Errorf("%s: %w", c.name, err)
}
