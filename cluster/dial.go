package cluster

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"time"
)

// JoinOptions says which coordinator [JoinAddr] joins.
type JoinOptions struct {
	// Coordinator is its host and port.
	Coordinator string
	// Advertise is the host that the others reach this machine by. The default is
	// the address that leads to the coordinator, which is also the only one bound.
	Advertise string
	Secret    Secret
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
	for unreachable(err) && ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-time.After(250 * time.Millisecond):
			conn, err = dialSecure(ctx, config, opts.Coordinator)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("cannot join the coordinator at %s: %w", opts.Coordinator, err)
	}
	bound := tcpAddr(conn.LocalAddr()).IP
	endpoint, err := listenSecure(ctx, config, net.JoinHostPort(bound.String(), "0"))
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	link := newStream(conn)
	n := newNode(link, endpoint)
	advertised, err := advertisedIP(ctx, opts.Advertise, bound)
	var greeting welcome
	if err == nil {
		host, _ := os.Hostname()
		addr := net.JoinHostPort(advertised.String(), strconv.Itoa(endpoint.local().Port))
		_ = conn.SetDeadline(time.Now().Add(handshakeTimeout))
		greeting, err = introduce(link, introduction{Addr: addr, Host: host, PID: os.Getpid(), Ticket: ticket})
		_ = conn.SetDeadline(time.Time{})
	}
	if err != nil {
		_ = n.Close()
		return nil, fmt.Errorf("cannot join the coordinator at %s: %w", opts.Coordinator, err)
	}
	n.onClose = joinGossip(greeting, bound, advertised)
	return n, nil
}

func unreachable(err error) bool {
	op, ok := errors.AsType[*net.OpError](err)
	return ok && op.Op == "dial"
}

func introduce(link *stream, who introduction) (welcome, error) {
	if err := greet(link, hello{}); err != nil {
		return welcome{}, err
	}
	if err := sendRecord(link, who); err != nil {
		return welcome{}, err
	}
	return recvRecord[welcome](link)
}
