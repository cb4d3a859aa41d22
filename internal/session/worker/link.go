package worker

import (
	"fmt"

	"github.com/tidegraph/tidegraph/cluster"
)

// peerLink marks errors with the peer they came from, so that the coordinator
// blames the worker that died and not the one that noticed.
type peerLink struct {
	conn cluster.Conn
	peer int
}

func (l peerLink) Send(frame []byte) error { return l.blame(l.conn.Send(frame)) }

func (l peerLink) Recv(buf []byte) ([]byte, error) {
	frame, err := l.conn.Recv(buf)
	return frame, l.blame(err)
}

func (l peerLink) blame(err error) error {
	if err == nil {
		return nil
	}
	return &linkError{l.peer, err}
}

type linkError struct {
	peer  int
	cause error
}

func (e *linkError) Error() string { return fmt.Sprintf("link to worker %d: %v", e.peer, e.cause) }
func (e *linkError) Unwrap() error { return e.cause }
