package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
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
	Env     []string  // KEY=value settings, on top of this process's environment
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
	c := &localCluster{roster: newRoster(), dir: dir, options: opts}
	// A sandbox may have no loopback. Dead workers are still noticed there, but not those that hang.
	c.watcher = newWatcher(localGossip, NewSecret(), opts.Workers)
	if c.members, err = c.launch(ctx, opts.Workers); err != nil {
		_ = c.Close()
		return nil, err
	}
	return c, nil
}

var localGossip = gossipAddress{bind: net.IPv4(127, 0, 0, 1), advertise: net.IPv4(127, 0, 0, 1)}

type localCluster struct {
	roster
	dir     string
	options LocalOptions
	watcher *watcher
	closing sync.Once

	mu      sync.Mutex
	started int
	workers []*process // those that may not have been reaped yet
}

// launch starts some workers, and returns them once all have joined.
func (c *localCluster) launch(ctx context.Context, count int) (members []Member, err error) {
	ctx, cancel := context.WithTimeoutCause(ctx, joinTimeout, fmt.Errorf("no answer from %q within %v", c.options.Command[0], joinTimeout))
	defer cancel()
	workers := make([]*process, count)
	for i := range workers {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if workers[i], err = c.start(); err != nil {
			return nil, fmt.Errorf("cannot start worker %d: %w", i, err)
		}
	}
	members = make([]Member, count)
	greetings, ctx := errgroup.WithContext(ctx)
	for i, p := range workers {
		greetings.Go(func() error {
			return persist(ctx, func() (err error) {
				if p == nil {
					if p, err = c.start(); err != nil {
						return err
					}
				}
				members[i], err = c.admit(ctx, p)
				p = nil
				return err
			})
		})
	}
	if err := greetings.Wait(); err != nil {
		return nil, fmt.Errorf("cannot start the workers: %w", err)
	}
	return members, nil
}

// admit waits for a worker to join. If it ends first, another is worth a try.
func (c *localCluster) admit(ctx context.Context, p *process) (Member, error) {
	stop := context.AfterFunc(ctx, func() { _ = p.link.Close() })
	var link *watchedConn
	err := p.explain(greet(p.link, hello{}))
	if err == nil {
		link, err = c.watcher.admit(explainedConn{p.link, p.explain}, p.String(), false)
	}
	if !stop() {
		return Member{}, context.Cause(ctx)
	}
	if err != nil {
		_ = p.link.Close()
		if isHangUp(err) {
			err = passingError{err, startTries}
		}
		return Member{}, err
	}
	host, _ := os.Hostname()
	return Member{Conn: link, Addr: p.socket, Host: cmp.Or(host, "localhost"), PID: p.cmd.Process.Pid}, nil
}

func (c *localCluster) start() (*process, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.open.Err() != nil {
		return nil, net.ErrClosed
	}
	// Workers that tidy up after themselves remove the directory with its last socket.
	if _, err := os.Stat(c.dir); err != nil {
		dir, err := makeSocketDir()
		if err != nil {
			return nil, err
		}
		c.dir = dir
	}
	p, err := startProcess(c.started, filepath.Join(c.dir, strconv.Itoa(c.started)), c.options)
	if err == nil {
		c.started++
		c.workers = append(slices.DeleteFunc(c.workers, (*process).gone), p)
	}
	return p, err
}

func (c *localCluster) Evict(m Member, replace bool) {
	c.mu.Lock()
	for _, p := range c.workers {
		if p.socket == m.Addr {
			_ = p.cmd.Process.Kill()
		}
	}
	c.mu.Unlock()
	_ = m.Conn.Close()
	if !replace {
		return
	}
	go func() {
		if members, err := c.launch(c.open, 1); err == nil {
			c.offer(members[0])
		}
	}()
}

func (c *localCluster) Close() error {
	c.closing.Do(func() {
		c.shut()
		c.mu.Lock()
		defer c.mu.Unlock()
		for _, p := range c.workers {
			_ = p.link.Close()
		}
		kill := time.AfterFunc(exitGrace, func() {
			for _, p := range c.workers {
				_ = p.cmd.Process.Kill()
			}
		})
		defer kill.Stop()
		c.watcher.close()
		for _, p := range c.workers {
			<-p.exited
		}
		removeSocketDir(c.dir)
	})
	return nil
}
