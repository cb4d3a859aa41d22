package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync"
	"syscall"
	"time"
)

const (
	// joinTimeout ends the wait for a command that is no worker at all.
	joinTimeout = time.Minute
	// exitGrace is how long a worker has to exit once its link is closed.
	exitGrace = 250 * time.Millisecond
	// statusWait is how long an error waits for the worker's exit status. A
	// process with much memory can take a while to be torn down.
	statusWait = 2 * time.Second
)

// LocalOptions says which workers [LaunchLocal] starts.
type LocalOptions struct {
	Workers int       // how many; at least 1
	Command []string  // the program and its arguments; it must call [Join]
	Stderr  io.Writer // takes whatever the workers print; nil discards it
}

// LaunchLocal starts worker processes on this machine, linked by Unix sockets,
// and returns when all have joined. ctx bounds only the call.
//
// Each worker has its own process group, so Ctrl-C reaches the coordinator
// alone. No worker outlives this process. When a worker exits, the errors of
// its Conn give its exit status or signal. Close gives the workers a moment to
// exit by themselves and then kills them.
func LaunchLocal(ctx context.Context, opts LocalOptions) (Cluster, error) {
	if opts.Workers < 1 {
		return nil, fmt.Errorf("cannot start %d workers; at least 1 is needed", opts.Workers)
	}
	if len(opts.Command) == 0 {
		return nil, errors.New("cannot start workers without a command")
	}
	if _, isFile := opts.Stderr.(*os.File); !isFile && opts.Stderr != nil {
		opts.Stderr = &lockedWriter{w: opts.Stderr}
	}
	dir, err := makeSocketDir()
	if err != nil {
		return nil, err
	}
	c := &localCluster{dir: dir}
	if err := c.launch(ctx, opts); err != nil {
		_ = c.Close()
		return nil, err
	}
	return c, nil
}

type localCluster struct {
	dir     string
	workers []*process
	closing sync.Once
}

func (c *localCluster) launch(ctx context.Context, opts LocalOptions) error {
	ctx, cancel := context.WithTimeoutCause(ctx, joinTimeout, fmt.Errorf("no answer from %q within %v", opts.Command[0], joinTimeout))
	defer cancel()
	for i := range opts.Workers {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		p, err := startProcess(i, filepath.Join(c.dir, strconv.Itoa(i)), opts)
		if err != nil {
			return fmt.Errorf("cannot start worker %d: %w", i, err)
		}
		c.workers = append(c.workers, p)
	}
	stop := context.AfterFunc(ctx, c.hangUp)
	var err error
	for _, p := range c.workers {
		if err = p.explain(greet(p.link, hello{})); err != nil {
			break
		}
	}
	if !stop() {
		err = context.Cause(ctx)
	}
	if err != nil {
		return fmt.Errorf("cannot start the workers: %w", err)
	}
	return nil
}

func (c *localCluster) Members() []Member {
	host, err := os.Hostname()
	if err != nil {
		host = "localhost"
	}
	members := make([]Member, len(c.workers))
	for i, p := range c.workers {
		members[i] = Member{Conn: p, Addr: p.socket, Host: host, PID: p.cmd.Process.Pid}
	}
	return members
}

func (c *localCluster) hangUp() {
	for _, p := range c.workers {
		_ = p.Close()
	}
}

func (c *localCluster) Close() error {
	c.closing.Do(func() {
		c.hangUp()
		kill := time.AfterFunc(exitGrace, func() {
			for _, p := range c.workers {
				_ = p.cmd.Process.Kill()
			}
		})
		defer kill.Stop()
		for _, p := range c.workers {
			<-p.exited
		}
		removeSocketDir(c.dir)
	})
	return nil
}

// process is a child worker, and the Conn to it.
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
	cmd.Env = append(os.Environ(), socketEnv+"="+socket)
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

func (p *process) Send(msg []byte) error { return p.explain(p.link.Send(msg)) }

func (p *process) Recv(buf []byte) ([]byte, error) {
	msg, err := p.link.Recv(buf)
	return msg, p.explain(err)
}

func (p *process) Close() error { return p.link.Close() }

// explain names the worker in an error of its link and, if the worker hung
// up, adds how it ended.
func (p *process) explain(err error) error {
	if err == nil {
		return nil
	}
	name := fmt.Sprintf("worker %d (pid %d)", p.index, p.cmd.Process.Pid)
	if isHangUp(err) {
		select {
		case <-p.exited:
			return &exitError{fmt.Sprintf("%s ended: %v", name, p.cmd.ProcessState), err}
		case <-p.closed:
		case <-time.After(statusWait):
		}
	}
	return fmt.Errorf("%s: %w", name, err)
}

func isHangUp(err error) bool {
	for _, kind := range []error{io.EOF, io.ErrUnexpectedEOF, syscall.EPIPE, syscall.ECONNRESET, syscall.ENOTCONN} {
		if errors.Is(err, kind) {
			return true
		}
	}
	return false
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
