package cluster

import (
	"context"
	"crypto/tls"
	"io"
	"net"
	"strconv"
	"time"
)

// connectTimeout is how long the other machine's kernel has to answer a dial. Its process may be
// busy with thousands of other handshakes, so that has joinTimeout.
const connectTimeout = 8 * time.Second

// keepAlive breaks an idle link after 8 seconds of silence from the other machine's kernel.
var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 2 * time.Second, Interval: time.Second, Count: 6}

// secureConn is a TLS link. It closes without the farewell of TLS, which would wait
// for a peer that does not read; frames show a message that is cut short anyway.
type secureConn struct{ *tls.Conn }

func (c secureConn) Close() error { return c.NetConn().Close() }

func dialSecure(ctx context.Context, config *tls.Config, addr string) (secureConn, error) {
	ctx, cancel := context.WithTimeout(ctx, joinTimeout)
	defer cancel()
	dialer := net.Dialer{Timeout: connectTimeout, KeepAliveConfig: keepAlive}
	raw, err := dialer.DialContext(ctx, "tcp", addr)
	if err != nil {
		return secureConn{}, err
	}
	conn := secureConn{tls.Client(raw, config)}
	if err := conn.HandshakeContext(ctx); err != nil {
		_ = raw.Close()
		return secureConn{}, err
	}
	go breakWhenUnheard(raw)
	return conn, nil
}

// tcpEndpoint reaches peers that know the cluster's secret.
type tcpEndpoint struct {
	listener net.Listener
	config   *tls.Config
}

// listenSecure takes one of the ports if the address has port 0.
func listenSecure(ctx context.Context, config *tls.Config, addr string, ports Ports) (tcpEndpoint, error) {
	e := tcpEndpoint{config: config}
	listen := func(addr string) (err error) {
		e.listener, err = (&net.ListenConfig{KeepAliveConfig: keepAlive}).Listen(ctx, "tcp", addr)
		return err
	}
	var err error
	if host, port, _ := net.SplitHostPort(addr); port == "0" {
		err = ports.take(func(port int) error { return listen(net.JoinHostPort(host, strconv.Itoa(port))) })
	} else {
		err = listen(addr)
	}
	return e, err
}

func (e tcpEndpoint) local() *net.TCPAddr { return tcpAddr(e.listener.Addr()) }

func tcpAddr(addr net.Addr) *net.TCPAddr {
	tcp, _ := addr.(*net.TCPAddr)
	return tcp
}

func (e tcpEndpoint) dial(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
	return dialSecure(ctx, e.config, addr)
}

func (e tcpEndpoint) accept() (io.ReadWriteCloser, error) { return e.acceptSecure() }

// acceptSecure shakes hands in the background, so that a stranger holds up nobody and is soon dropped.
func (e tcpEndpoint) acceptSecure() (secureConn, error) {
	raw, err := e.listener.Accept()
	if err != nil {
		return secureConn{}, err
	}
	conn := secureConn{tls.Server(raw, e.config)}
	go func() {
		ctx, cancel := context.WithTimeout(context.Background(), joinTimeout)
		defer cancel()
		if conn.HandshakeContext(ctx) == nil {
			breakWhenUnheard(raw)
		}
	}()
	return conn, nil
}

func (e tcpEndpoint) close() error { return e.listener.Close() }
