package cluster

import (
	"errors"
	"fmt"
	"net"
	"strconv"
	"sync"
	"time"

	"github.com/hashicorp/memberlist"
)

// A member shows that it lives in two ways, and either is enough. It answers the probes of the gossip, which needs ports
// that all members can reach. Over TCP it also sends beats to the port that it joined by, which is all that a forwarder passes on.
const (
	beatInterval = time.Second
	// beatSilence is how long a member may miss its beats, and how long a new one has to show any life.
	beatSilence = 8 * time.Second
)

var errSilent = errors.New("it stopped answering: it hangs, or its machine is down or cut off")

// watcher is the coordinator's failure detector. It breaks the link of each member that falls silent.
type watcher struct {
	list    *memberlist.Memberlist // nil if the gossip could not start
	welcome welcome

	mu      sync.Mutex
	count   int
	watched map[int]*watchedConn // by number
}

// newWatcher returns a watcher that hears only beats if it has no address or port for the gossip.
func newWatcher(at gossipAddress, secret Secret, workers int) *watcher {
	w := &watcher{welcome: welcome{Key: secret.key("gossip"), Workers: workers}, watched: map[int]*watchedConn{}}
	if list, err := startGossip(w.welcome, at, w); err == nil {
		w.list, w.welcome.Gossip = list, net.JoinHostPort(at.advertise.String(), strconv.Itoa(int(list.LocalNode().Port)))
	}
	return w
}

// admit welcomes a worker, and returns its link under watch. Errors name it by the given description.
// A worker that sends no beats cannot be watched without the gossip.
func (w *watcher) admit(link Conn, description string, beats bool) (*watchedConn, error) {
	w.mu.Lock()
	w.count++
	greeting := w.welcome
	greeting.Number = w.count
	c := &watchedConn{watcher: w, number: w.count, description: description}
	c.Conn = explainedConn{link, c.explain}
	c.unheard = time.AfterFunc(beatSilence, func() {
		w.note(c.number, func(c *watchedConn) {
			if time.Since(c.due) > beatInterval {
				c.await(2 * beatInterval) // this process was suspended, and has yet to read the beats that came meanwhile
			} else {
				c.quiet = beats || w.list != nil
			}
		})
	})
	c.await(beatSilence)
	w.watched[c.number] = c
	w.mu.Unlock()
	if err := sendRecord(link, greeting); err != nil {
		_ = c.Close()
		return nil, err
	}
	return c, nil
}

// note changes what is known of a member, and gives it up if no sign of life is left.
func (w *watcher) note(number int, change func(*watchedConn)) {
	w.mu.Lock()
	c, silent := w.watched[number], false
	if c != nil {
		change(c)
		c.silent = c.quiet && !c.gossiping
		silent = c.silent
	}
	w.mu.Unlock()
	if silent {
		_ = c.Close()
	}
}

// hear takes a member's beats until their link ends.
func (w *watcher) hear(number int, link *stream) {
	link.limit = 0
	for err := error(nil); err == nil; _, err = link.Recv(nil) {
		w.note(number, func(c *watchedConn) {
			c.quiet = false
			c.await(beatSilence - 2*beatInterval) // so that the gossip's verdict need not wait for this one
		})
	}
}

func (w *watcher) NotifyJoin(node *memberlist.Node)  { w.noteGossip(node, true) }
func (w *watcher) NotifyLeave(node *memberlist.Node) { w.noteGossip(node, false) }
func (w *watcher) NotifyUpdate(*memberlist.Node)     {}

func (w *watcher) noteGossip(node *memberlist.Node, gossiping bool) {
	number, _ := strconv.Atoi(node.Name)
	w.note(number, func(c *watchedConn) { c.gossiping = gossiping })
}

func (w *watcher) close() {
	if w.list != nil {
		_ = w.list.Shutdown()
	}
}

// watchedConn is the link to a member, whose errors say if it fell silent.
type watchedConn struct {
	Conn
	watcher     *watcher
	number      int
	description string
	unheard     *time.Timer // sets quiet
	// The watcher's lock guards these.
	quiet, gossiping, silent bool
	due                      time.Time // of unheard
}

func (c *watchedConn) await(patience time.Duration) {
	c.due = time.Now().Add(patience)
	c.unheard.Reset(patience)
}

func (c *watchedConn) explain(err error) error {
	if err == nil {
		return nil
	}
	c.watcher.mu.Lock()
	defer c.watcher.mu.Unlock()
	if c.silent {
		return fmt.Errorf("%s: %w", c.description, errSilent)
	}
	return err
}

func (c *watchedConn) Close() error {
	c.watcher.mu.Lock()
	c.unheard.Stop()
	delete(c.watcher.watched, c.number)
	c.watcher.mu.Unlock()
	return c.Conn.Close()
}
