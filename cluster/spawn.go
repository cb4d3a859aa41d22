package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

// invitationEnv tells a worker that a command started where to join. It arrives on standard input, never in a command.
const invitationEnv = "TIDEGRAPH_INVITATION"

// workerScript runs the program $f with the argument $a, and kills it, even if it is stopped, when standard input ends.
// It outlives the warning signal that Slurm sends to every process.
const workerScript = `trap "" USR1; read -r ` + invitationEnv + ` || exit; export ` + invitationEnv + `; exec 3<&0; ` +
	`"$f" "$a" </dev/null 3<&- & worker=$! ; (read -r line <&3; kill -9 $worker) >/dev/null 2>&1 & guard=$! ; ` +
	`wait $worker 2>/dev/null; status=$?; kill $guard 2>/dev/null; exit $status`

func invitation(addr string, ticket int, secret Secret) string {
	return fmt.Sprintf("%s %d %s", addr, ticket, secret.text)
}

// invitationPatience is how long an invited worker tries to reach a coordinator that is known to listen.
const invitationPatience = 15 * time.Second

func acceptInvitation(ctx context.Context, text string) (Node, error) {
	words := strings.Fields(text)
	if len(words) != 3 {
		return nil, errors.New("the coordinator's invitation is malformed; run the same release on every machine")
	}
	ticket, _ := strconv.Atoi(words[1])
	ctx, cancel := context.WithTimeout(ctx, invitationPatience)
	defer cancel()
	n, err := joinRemote(ctx, JoinOptions{Coordinator: words[0], Secret: Secret{[]byte(words[2])}}, ticket)
	if unreachable(err) {
		// Unlike a hang-up later on, this is nothing that the coordinator knows of.
		err = errors.New(err.Error() + "; open that port in the firewall, or have the coordinator listen on an address that this machine can reach")
	}
	return n, err
}

// spawner is a cluster whose workers each come from a command, such as ssh, that runs workerScript on their host.
type spawner struct {
	*listener
	secret Secret
	logins *logins
	worker func(host string) *exec.Cmd

	mu      sync.Mutex
	byLink  map[Conn]*session // until their workers are evicted
	running sync.WaitGroup
}

// session is one command that runs one worker. The worker is killed when lifeline closes.
type session struct {
	host     string
	cmd      *exec.Cmd
	lifeline io.Closer
	exited   chan struct{}
}

// end gives the worker some time to exit by itself.
func (s *session) end(grace time.Duration) {
	time.AfterFunc(grace, func() { _ = s.lifeline.Close() })
	// The command cannot pass that on to a host that is cut off. The worker there notices by itself.
	time.AfterFunc(grace+statusWait, func() { _ = s.cmd.Process.Kill() })
}

// spawn starts as many workers on each host as it has slots, and returns when all have joined.
func spawn(ctx context.Context, listen ListenOptions, hosts []Host, logins *logins, worker func(host string) *exec.Cmd) (Cluster, error) {
	listen.Secret, listen.Stderr = NewSecret(), logins.stderr
	var names []string
	for _, host := range hosts {
		for range host.Slots {
			names = append(names, host.Name)
		}
	}
	listen.Workers = len(names)
	l, err := newListener(ctx, listen)
	if err != nil {
		return nil, err
	}
	c := &spawner{listener: l, secret: listen.Secret, logins: logins, worker: worker, byLink: map[Conn]*session{}}
	c.members = make([]Member, len(names))
	starts, ctx := errgroup.WithContext(ctx)
	for i, name := range names {
		starts.Go(func() (err error) {
			c.members[i], err = c.summon(ctx, name)
			return err
		})
	}
	if err := starts.Wait(); err != nil {
		_ = c.Close()
		return nil, err
	}
	return c, nil
}

// summon starts workers on a host until one joins.
func (c *spawner) summon(ctx context.Context, host string) (member Member, err error) {
	err = c.logins.run(ctx, host, joinTimeout, func(ctx context.Context, stderr io.Writer) error {
		ticket, joined, void := c.expect()
		defer void()
		s, err := c.start(host, ticket, stderr)
		if err != nil {
			return err
		}
		select {
		case member = <-joined:
			c.mu.Lock()
			defer c.mu.Unlock()
			c.byLink[member.Conn] = s
			return nil
		case <-s.exited:
			return endedEarly(&exec.ExitError{ProcessState: s.cmd.ProcessState})
		case <-ctx.Done():
			s.end(0)
			return context.Cause(ctx)
		}
	})
	if err != nil {
		return member, fmt.Errorf("cannot start a worker on %s: %w", host, err)
	}
	return member, nil
}

// endedEarly lets a worker be started again, unless it has refused, or sh could not run it, or ssh could not log in.
func endedEarly(exit *exec.ExitError) error {
	switch err := fmt.Errorf("it ended early: %w", exit); exit.ExitCode() {
	case 2, 126, 127, sshFailed:
		return err
	default:
		return passingError{err, startTries}
	}
}

func (c *spawner) start(host string, ticket int, stderr io.Writer) (*session, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.open.Err() != nil {
		return nil, net.ErrClosed
	}
	cmd := detached(c.worker(host), stderr)
	lifeline, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return nil, err
	}
	s := &session{host, cmd, lifeline, make(chan struct{})}
	stop := context.AfterFunc(c.open, func() { s.end(exitGrace) })
	// If this fails the command has ended, which Wait reports.
	_, _ = fmt.Fprintln(lifeline, invitation(c.addr, ticket, c.secret))
	c.running.Go(func() {
		_ = cmd.Wait()
		close(s.exited)
		stop()
	})
	return s, nil
}

// Evict leaves the survivors alone if the host is gone.
func (c *spawner) Evict(m Member, replace bool) {
	_ = m.Conn.Close()
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.byLink[m.Conn]
	if s == nil {
		return
	}
	delete(c.byLink, m.Conn)
	if s.end(0); replace && c.open.Err() == nil {
		c.running.Go(func() {
			if member, err := c.summon(c.open, s.host); err == nil {
				c.offer(member)
			}
		})
	}
}

func (c *spawner) Close() error {
	c.mu.Lock() // so that no session starts after this
	c.shut()
	c.mu.Unlock()
	err := c.listener.Close()
	c.running.Wait()
	return err
}
