package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"time"
	"unicode"
)

const (
	// loginsAtOnce holds for all hosts together, since they may share a jump host. By default sshd begins to drop logins at ten.
	loginsAtOnce = 8
	loginTries   = 9
	// sshFailed is the status of ssh's own errors.
	sshFailed = 255
)

// A server with too many logins hangs up before the exchange of keys. So it seems to do when a jump host has a lasting reason, which it then gives.
var (
	turnedAway    = regexp.MustCompile(`_exchange_identification|banner exchange|Connection (closed|reset) by|Session open refused`)
	lastingReason = regexp.MustCompile(`Permission denied|Host key verification failed|Could not resolve|open failed|connect to host|Too many authentication|timed out|Access denied|expired`)
)

// logins runs commands on other hosts, a few at a time.
type logins struct {
	turns  chan struct{}
	stderr io.Writer // safe to share
}

func newLogins(stderr io.Writer) *logins {
	if stderr == nil {
		stderr = io.Discard
	}
	return &logins{make(chan struct{}, loginsAtOnce), &lockedWriter{w: stderr}}
}

// run gives login a turn, and more if it is turned away or fails with a passingError. Each has the given patience.
// What login writes appears under the host's name, also after it has returned.
func (l *logins) run(ctx context.Context, host string, patience time.Duration, login func(ctx context.Context, stderr io.Writer) error) error {
	return persist(ctx, func() error {
		select {
		case l.turns <- struct{}{}:
			defer func() { <-l.turns }()
		case <-ctx.Done():
			return context.Cause(ctx)
		}
		turn, cancel := context.WithTimeoutCause(ctx, patience, fmt.Errorf("it did not answer within %v", patience))
		defer cancel()
		output := &hostWriter{to: l.stderr, host: host, holding: true}
		err := login(turn, output)
		if err != nil && turn.Err() != nil {
			err = context.Cause(turn)
		}
		said := output.heldText()
		if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == sshFailed && turnedAway.MatchString(said) && !lastingReason.MatchString(said) {
			return passingError{fmt.Errorf("its sshd, or that of a jump host, keeps turning logins away (%s); see MaxStartups in its sshd_config", said), loginTries}
		}
		// Once the launch has failed, the other hosts would only repeat its cause.
		if ctx.Err() == nil {
			output.release()
		}
		return err
	})
}

// detached gives a command its own process group, so that Ctrl-C reaches the coordinator alone. It therefore cannot ask for a password.
func detached(cmd *exec.Cmd, stderr io.Writer) *exec.Cmd {
	cmd.Stderr, cmd.SysProcAttr, cmd.WaitDelay = stderr, &syscall.SysProcAttr{Setpgid: true}, time.Second
	return cmd
}

// hostWriter puts a host's name before each line, and keeps its control characters off the terminal.
type hostWriter struct {
	to   io.Writer
	host string

	mu      sync.Mutex
	partial []byte
	holding bool
	held    []string
}

func (w *hostWriter) Write(b []byte) (int, error) {
	const longestLine, mostHeld = 4 << 10, 200
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, c := range b {
		if c != '\n' && len(w.partial) < longestLine {
			w.partial = append(w.partial, c)
			continue
		}
		w.held, w.partial = append(w.held, strings.Join(strings.FieldsFunc(string(w.partial), unicode.IsControl), " ")), w.partial[:0]
		if !w.holding || len(w.held) > mostHeld {
			w.flush()
		}
	}
	return len(b), nil
}

func (w *hostWriter) flush() {
	for _, line := range w.held {
		_, _ = fmt.Fprintf(w.to, "%s: %s\n", w.host, line)
	}
	w.held = nil
}

func (w *hostWriter) heldText() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return strings.Join(w.held, "; ")
}

func (w *hostWriter) release() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.holding = false
	w.flush()
}
