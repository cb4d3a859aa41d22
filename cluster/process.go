package cluster

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"sync"
	"syscall"
	"time"
)

// process is a child worker, and the link to it.
type process struct {
	index  int
	socket string
	cmd    *exec.Cmd
	link   *stream
	closed chan struct{} // closed with link
	exited chan struct{} // closed once cmd is reaped
}

func startProcess(index int, socket string, opts LocalOptions) (*process, error) {
	listener, err := listenerFile(socket)
	if err != nil {
		return nil, err
	}
	defer func() { _ = listener.Close() }()
	link, farLink, err := socketPair()
	if err != nil {
		return nil, err
	}
	defer func() { _ = farLink.Close() }()
	farLifeline, lifeline, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, link.Close())
	}
	defer func() { _ = farLifeline.Close() }()

	cmd := exec.Command(opts.Command[0], opts.Command[1:]...)
	cmd.Env = slices.Concat(os.Environ(), opts.Env, []string{socketEnv + "=" + socket})
	cmd.ExtraFiles = []*os.File{coordinatorFD - 3: farLink, listenerFD - 3: listener, lifelineFD - 3: farLifeline}
	cmd.Stdout, cmd.Stderr = opts.Stderr, opts.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.WaitDelay = time.Second // a grandchild may hold the output pipe open
	if err := cmd.Start(); err != nil {
		return nil, errors.Join(err, link.Close(), lifeline.Close())
	}
	p := &process{index: index, socket: socket, cmd: cmd, link: link, closed: make(chan struct{}), exited: make(chan struct{})}
	link.onClose = func() { close(p.closed) }
	go func() {
		_ = cmd.Wait()       // explain reports the status
		_ = lifeline.Close() // ends the real worker, if cmd only wrapped it
		_ = os.Remove(socket)
		close(p.exited)
	}()
	return p, nil
}

func (p *process) String() string {
	return fmt.Sprintf("worker %d (pid %d)", p.index, p.cmd.Process.Pid)
}

func (p *process) gone() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// explain names the worker in an error of its link and, if the worker hung
// up, adds how it ended.
func (p *process) explain(err error) error {
	if err == nil {
		return nil
	}
	if isHangUp(err) {
		select {
		case <-p.exited:
			return &exitError{fmt.Sprintf("%s ended: %v", p, p.cmd.ProcessState), err}
		case <-p.closed:
		case <-time.After(statusWait):
		}
	}
	return fmt.Errorf("%s: %w", p, err)
}

func isHangUp(err error) bool {
	for _, kind := range []error{io.EOF, io.ErrUnexpectedEOF, syscall.EPIPE, syscall.ECONNRESET, syscall.ENOTCONN} {
		if errors.Is(err, kind) {
			return true
		}
	}
	return false
}

// explainedConn passes the error of each Send and Recv through explain, which must leave nil as it is.
type explainedConn struct {
	Conn
	explain func(error) error
}

func (c explainedConn) Send(msg []byte) error { return c.explain(c.Conn.Send(msg)) }

func (c explainedConn) Recv(buf []byte) ([]byte, error) {
	msg, err := c.Conn.Recv(buf)
	return msg, c.explain(err)
}

// exitError tells how a worker ended. It wraps the link's error but leaves it
// out of the text, where "broken pipe" would only distract.
type exitError struct {
	text string
	link error
}

func (e *exitError) Error() string { return e.text }
func (e *exitError) Unwrap() error { return e.link }

// lockedWriter lets all workers share a writer that is not safe to share.
type lockedWriter struct {
	mu sync.Mutex
	w  io.Writer
}

func (l *lockedWriter) Write(b []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.w.Write(b)
}
