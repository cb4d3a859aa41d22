package cluster

import (
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"strconv"
	"sync"
	"time"

	"github.com/hashicorp/memberlist"
	"github.com/vmihailenco/msgpack/v5"
)

const (
	probeInterval = 500 * time.Millisecond
	// suspicion is how long a member that missed a probe has to speak up. With the
	// time until it is probed, that stays below ten seconds.
	suspicion = 5 * time.Second
	// gossipDeadline is how long a new member may take to join the gossip.
	gossipDeadline = 8 * time.Second
)

var errSilent = errors.New("it stopped answering: it hangs, or its machine is down or cut off")

// welcome is the coordinator's answer to a worker that joins.
type welcome struct {
	Name    string // the worker's name in the gossip; never given twice
	Gossip  string // the coordinator's gossip address; empty if there is none
	Key     []byte
	Workers int
}

// sendRecord and recvRecord carry the small records that follow a hello.
func sendRecord[R welcome | introduction](link Conn, record R) error {
	msg, err := msgpack.Marshal(record)
	if err != nil {
		return err
	}
	return link.Send(msg)
}

func recvRecord[R welcome | introduction](link *stream) (record R, err error) {
	link.limit = helloLimit
	msg, err := link.Recv(nil)
	if link.limit = MaxMessage; err != nil {
		return record, err
	}
	err = msgpack.Unmarshal(msg, &record)
	return record, err
}

// startGossip binds and advertises exactly the addresses given, on a free port.
func startGossip(name string, bind, advertise net.IP, key []byte, workers int, events memberlist.EventDelegate) (*memberlist.Memberlist, error) {
	config := memberlist.DefaultLANConfig()
	config.Name, config.SecretKey, config.Events, config.LogOutput = name, key, events, io.Discard
	config.BindAddr, config.BindPort, config.AdvertiseAddr = bind.String(), 0, advertise.String()
	config.ProbeInterval, config.ProbeTimeout, config.GossipInterval = probeInterval, probeInterval/2, probeInterval
	config.TCPTimeout, config.EnableCompression = suspicion, false
	// memberlist stretches suspicion by the logarithm of the cluster's size, and probes by its own health.
	config.SuspicionMult = int(math.Round(float64(suspicion/probeInterval) / max(1, math.Log10(float64(workers+1)))))
	config.SuspicionMaxTimeoutMult, config.AwarenessMaxMultiplier = 1, 2
	return memberlist.Create(config)
}

// joinGossip makes a worker answer probes until stop is called. It works in the background:
// if it fails, the coordinator misses the worker and says so.
func joinGossip(w welcome, bind, advertise net.IP) (stop func()) {
	stopped := make(chan struct{})
	go func() {
		if w.Gossip == "" {
			return
		}
		if list, err := startGossip(w.Name, bind, advertise, w.Key, w.Workers, nil); err == nil {
			_, _ = list.Join([]string{w.Gossip})
			<-stopped
			_ = list.Shutdown()
		}
	}()
	return sync.OnceFunc(func() { close(stopped) })
}

// watcher is the coordinator's part in the gossip. It breaks the link of each member that falls silent.
type watcher struct {
	list    *memberlist.Memberlist // nil if the machine has no network at all
	welcome welcome

	mu      sync.Mutex
	named   int
	watched map[string]*watchedConn
}

// newWatcher returns a watcher that is usable even with an error, when it watches nobody.
func newWatcher(bind, advertise net.IP, secret Secret, workers int) (*watcher, error) {
	w := &watcher{welcome: welcome{Key: secret.key("gossip"), Workers: workers}, watched: map[string]*watchedConn{}}
	list, err := startGossip("coordinator", bind, advertise, w.welcome.Key, workers, w)
	if err != nil {
		return w, fmt.Errorf("cannot start the failure detector on %v: %w", bind, err)
	}
	w.list, w.welcome.Gossip = list, net.JoinHostPort(advertise.String(), strconv.Itoa(int(list.LocalNode().Port)))
	return w, nil
}

// admit welcomes a worker, and returns its link under watch. Errors name it by the given description.
func (w *watcher) admit(link Conn, description string) (*watchedConn, error) {
	w.mu.Lock()
	w.named++
	greeting := w.welcome
	greeting.Name = "worker " + strconv.Itoa(w.named)
	c := &watchedConn{Conn: link, watcher: w, name: greeting.Name, description: description}
	c.unseen = time.AfterFunc(gossipDeadline, func() {
		if w.list != nil {
			c.fail(fmt.Errorf("%w; it never reached %s, which must be open for TCP and UDP", errSilent, greeting.Gossip))
		}
	})
	w.watched[c.name] = c
	w.mu.Unlock()
	if err := sendRecord(link, greeting); err != nil {
		_ = c.Close()
		return nil, err
	}
	return c, nil
}

func (w *watcher) find(name string) *watchedConn {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.watched[name]
}

func (w *watcher) NotifyJoin(node *memberlist.Node) {
	if c := w.find(node.Name); c != nil {
		c.unseen.Stop()
	}
}

func (w *watcher) NotifyLeave(node *memberlist.Node) {
	if c := w.find(node.Name); c != nil {
		c.fail(errSilent)
	}
}

func (w *watcher) NotifyUpdate(*memberlist.Node) {}

func (w *watcher) close() {
	if w.list != nil {
		_ = w.list.Shutdown()
	}
}

// watchedConn is the link to a member, whose errors say if it fell silent.
type watchedConn struct {
	Conn
	watcher           *watcher
	name, description string
	unseen            *time.Timer
	cause             error // guarded by the watcher's lock
}

func (c *watchedConn) fail(cause error) {
	c.watcher.mu.Lock()
	c.cause = cause
	c.watcher.mu.Unlock()
	_ = c.Close()
}

func (c *watchedConn) Send(msg []byte) error { return c.explain(c.Conn.Send(msg)) }

func (c *watchedConn) Recv(buf []byte) ([]byte, error) {
	msg, err := c.Conn.Recv(buf)
	return msg, c.explain(err)
}

func (c *watchedConn) explain(err error) error {
	if err == nil {
		return nil
	}
	c.watcher.mu.Lock()
	defer c.watcher.mu.Unlock()
	if c.cause != nil {
		return fmt.Errorf("%s: %w", c.description, c.cause)
	}
	return err
}

func (c *watchedConn) Close() error {
	c.watcher.mu.Lock()
	c.unseen.Stop()
	delete(c.watcher.watched, c.name)
	c.watcher.mu.Unlock()
	return c.Conn.Close()
}
