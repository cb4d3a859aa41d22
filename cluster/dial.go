package cluster

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"math"
	"net"
	"os"
	"time"
)

// JoinOptions says which coordinator [JoinAddr] joins.
type JoinOptions struct {
	// Coordinator is its host and port.
	Coordinator string
	// Advertise is the host, or the host and port, that the others reach this worker by. The default is the address that
	// leads to the coordinator. The worker binds only one address: the advertised one if this machine has it, else that default.
	Advertise string
	Secret    Secret
	// Ports are those of the coordinator unless they are given.
	Ports Ports
}

// JoinAddr connects a worker that was started by hand. Until ctx ends it keeps trying
// a coordinator that cannot be reached, but not one that refuses it.
func JoinAddr(ctx context.Context, opts JoinOptions) (Node, error) { return joinRemote(ctx, opts, 0) }

func joinRemote(ctx context.Context, opts JoinOptions, ticket int) (Node, error) {
	config, err := opts.Secret.tlsConfig()
	if err != nil {
		return nil, err
	}
	if _, _, err := net.SplitHostPort(opts.Coordinator); err != nil {
		return nil, fmt.Errorf("the coordinator's address must be HOST:PORT: %w", err)
	}
	conn, err := dialSecure(ctx, config, opts.Coordinator)
	for unreachable(err) && sleep(ctx, 250*time.Millisecond) {
		conn, err = dialSecure(ctx, config, opts.Coordinator)
	}
	var n *node
	if err == nil {
		if n, err = introduce(ctx, conn, config, opts, ticket); err != nil {
			_ = conn.Close()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("cannot join the coordinator at %s: %w", opts.Coordinator, err)
	}
	return n, nil
}

// unreachable includes a hang-up, which is how a port forwarder says that nobody listens behind it.
func unreachable(err error) bool {
	op, ok := errors.AsType[*net.OpError](err)
	return ok && op.Op == "dial" || isHangUp(err) || errors.Is(err, context.DeadlineExceeded)
}

// introduce makes a node of a new link to the coordinator.
func introduce(ctx context.Context, conn secureConn, config *tls.Config, opts JoinOptions, ticket int) (*node, error) {
	link, bind := newStream(conn), &net.TCPAddr{IP: tcpAddr(conn.LocalAddr()).IP}
	public, err := advertised(ctx, opts.Advertise, bind)
	if err != nil {
		return nil, err
	}
	if isOwn(public.IP) {
		bind.IP = public.IP
	}
	_ = conn.SetDeadline(time.Now().Add(joinTimeout))
	defer func() { _ = conn.SetDeadline(time.Time{}) }()
	if err := greet(link, hello{}); err != nil {
		return nil, err
	}
	ports, err := recvRecord[Ports](link)
	if err != nil {
		return nil, err
	}
	ports = cmp.Or(opts.Ports, ports)
	endpoint, err := listenSecure(ctx, config, bind.String(), ports)
	if err != nil {
		return nil, err
	}
	n := newNode(link, endpoint)
	host, _ := os.Hostname()
	addr := net.TCPAddr{IP: public.IP, Port: cmp.Or(public.Port, endpoint.local().Port)}
	var greeting welcome
	if err = sendRecord(link, introduction{Addr: addr.String(), Host: host, PID: os.Getpid(), Ticket: ticket}); err == nil {
		greeting, err = recvRecord[welcome](link)
	}
	if err != nil {
		_ = n.Close()
		return nil, err
	}
	n.onClose = showLife(
		func(ctx context.Context) { gossip(ctx, greeting, gossipAddress{bind.IP, public.IP, ports}) },
		func(ctx context.Context) { beat(ctx, config, opts.Coordinator, greeting.Number) },
	)
	return n, nil
}

// showLife runs the ways in which a worker shows that it lives, until stop is called.
func showLife(ways ...func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	for _, way := range ways {
		go way(ctx)
	}
	return cancel
}

// beat sends empty messages on a link of their own, where no long message holds them up.
func beat(ctx context.Context, config *tls.Config, coordinator string, number int) {
	_ = persist(ctx, func() error {
		conn, err := dialSecure(ctx, config, coordinator)
		if err != nil {
			return passingError{err, math.MaxInt}
		}
		link := newStream(conn)
		defer context.AfterFunc(ctx, func() { _ = link.Close() })()
		defer func() { _ = link.Close() }()
		for err = greet(link, hello{from: number}); err == nil; err = link.Send(nil) {
			if !sleep(ctx, beatInterval) {
				return nil
			}
		}
		return passingError{err, math.MaxInt}
	})
}
