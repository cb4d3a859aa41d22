package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os/exec"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

// SSHOptions says which workers [LaunchSSH] starts.
type SSHOptions struct {
	// Hosts each get as many workers as they have slots.
	Hosts []Host
	// Binary is the program to run there, and Argument its one argument, a plain word. It must call [Join].
	Binary, Argument string
	// Config is a file for ssh to read in place of the user's; usually empty.
	Config string
	// Listen and Advertise are those of [ListenOptions]. The default is a free
	// port at the address that the first host sees this machine by.
	Listen, Advertise string
	// Stderr takes what the hosts print, each line under its host's name; nil discards it.
	Stderr io.Writer
}

// LaunchSSH starts workers with the system's ssh, and returns when all have joined. It copies the
// binary to hosts that lack it. No worker outlives this process. ctx bounds only the call.
func LaunchSSH(ctx context.Context, opts SSHOptions) (Cluster, error) {
	shell, err := newRemoteShell(opts)
	if err != nil {
		return nil, err
	}
	seenAs, workers := make([]string, len(opts.Hosts)), 0
	installs, installing := errgroup.WithContext(ctx)
	installs.SetLimit(16)
	for i, host := range opts.Hosts {
		workers += host.Slots
		installs.Go(func() (err error) {
			seenAs[i], err = shell.install(installing, host.Name)
			return err
		})
	}
	if err := installs.Wait(); err != nil {
		return nil, err
	}
	listen := ListenOptions{Listen: opts.Listen, Advertise: opts.Advertise, Secret: NewSecret(), Workers: workers, Stderr: shell.stderr}
	if listen.Listen == "" {
		if net.ParseIP(seenAs[0]) == nil {
			return nil, fmt.Errorf("%s does not say which address it sees this machine by; give one to listen on", opts.Hosts[0].Name)
		}
		listen.Listen = net.JoinHostPort(seenAs[0], "0")
	}
	c := &sshCluster{shell: shell, secret: listen.Secret, sessions: map[int]*session{}}
	if c.listener, err = newListener(ctx, listen); err != nil {
		return nil, fmt.Errorf("%w; behind a jump host or NAT, say which address to listen on and to advertise", err)
	}
	if err := c.launch(ctx, opts.Hosts, workers); err != nil {
		_ = c.Close()
		return nil, err
	}
	return c, nil
}

type sshCluster struct {
	*listener
	shell  *remoteShell
	secret Secret

	mu       sync.Mutex
	sessions map[int]*session // by ticket, while ssh runs
	hosts    []string         // by ticket less one
	running  sync.WaitGroup
}

// session is one ssh that runs one worker. The worker is killed when lifeline closes.
type session struct {
	cmd      *exec.Cmd
	lifeline io.Closer
}

func (s *session) end() {
	_ = s.lifeline.Close()
	// ssh cannot pass that on to a host that is cut off. The worker there notices by itself.
	time.AfterFunc(statusWait, func() { _ = s.cmd.Process.Kill() })
}

func (c *sshCluster) launch(ctx context.Context, hosts []Host, workers int) error {
	ctx, cancel := context.WithTimeoutCause(ctx, joinTimeout, errors.New("the others did not; check that no firewall lies between the machines"))
	defer cancel()
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	// sshd refuses more than ten logins at once, so each host's workers are started in waves.
	const wave = 8
	for started := 0; len(c.members) < workers; started += wave {
		expected := len(c.members)
		for _, host := range hosts {
			for range min(host.Slots-started, wave) {
				if err := c.start(host.Name, func(cause error, _ bool) { fail(cause) }); err != nil {
					return err
				}
				expected++
			}
		}
		if err := c.gather(ctx, expected); err != nil {
			return err
		}
	}
	return nil
}

// start runs one more worker on a host, and calls ended when its ssh has.
func (c *sshCluster) start(host string, ended func(cause error, joined bool)) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.open.Err() != nil {
		return net.ErrClosed
	}
	cmd := c.shell.worker(host)
	lifeline, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return fmt.Errorf("cannot run ssh for %s: %w", host, err)
	}
	c.hosts = append(c.hosts, host)
	ticket := len(c.hosts)
	c.sessions[ticket] = &session{cmd, lifeline}
	// If this fails ssh has ended, which Wait reports.
	_, _ = fmt.Fprintln(lifeline, invitation(c.addr, ticket, c.secret))
	c.running.Go(func() {
		_ = cmd.Wait()
		c.mu.Lock()
		delete(c.sessions, ticket)
		c.mu.Unlock()
		ended(fmt.Errorf("the worker on %s ended early: %v", host, cmd.ProcessState), !c.spend(ticket))
	})
	return nil
}

func (c *sshCluster) Evict(m Member, replace bool) {
	_ = m.Conn.Close()
	watched, ok := m.Conn.(*watchedConn)
	if !ok {
		return
	}
	remote, _ := watched.Conn.(remoteConn)
	c.mu.Lock()
	hosts, s := c.hosts, c.sessions[remote.ticket]
	c.mu.Unlock()
	if s != nil {
		s.end()
	}
	if replace && remote.ticket >= 1 && remote.ticket <= len(hosts) {
		c.replace(hosts[remote.ticket-1], replacementTries)
	}
}

// replace starts workers on a host until one joins. If the host is gone, the survivors simply stay alone.
func (c *sshCluster) replace(host string, tries int) {
	_ = c.start(host, func(_ error, joined bool) {
		if !joined && tries > 1 {
			c.replace(host, tries-1)
		}
	})
}

func (c *sshCluster) Close() error {
	err := c.listener.Close()
	c.mu.Lock()
	for _, s := range c.sessions {
		s.end()
	}
	c.mu.Unlock()
	c.running.Wait()
	return err
}
