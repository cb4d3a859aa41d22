package cluster

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"
	"unicode"
)

// invitationEnv tells a worker that ssh started where to join. It arrives on standard input, never in a command.
const invitationEnv = "TIDEGRAPH_INVITATION"

func invitation(addr string, ticket int, secret Secret) string {
	return fmt.Sprintf("%s %d %s", addr, ticket, secret.text)
}

func acceptInvitation(ctx context.Context, text string) (Node, error) {
	words := strings.Fields(text)
	if len(words) != 3 {
		return nil, fmt.Errorf("%s is malformed; run the same release on every machine", invitationEnv)
	}
	ticket, _ := strconv.Atoi(words[1])
	ctx, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()
	return joinRemote(ctx, JoinOptions{Coordinator: words[0], Secret: Secret{[]byte(words[2])}}, ticket)
}

// The scripts that run on a host. Only a checksum and a plain word are ever put into them. They have no
// single quote or line break, and a space after each "!", so that any login shell hands them to sh unchanged.
const (
	pathScript = `d="${XDG_CACHE_HOME:-$HOME/.cache}/tidegraph"; f="$d/worker-%.16s"; `
	// probeScript prints a mark, the system, this machine's address, and the checksum of any copy.
	probeScript = `echo; echo tidegraph $(uname -sm) "${SSH_CONNECTION%% *}" ` +
		`$(test -x "$f" && { sha256sum "$f" || shasum -a 256 "$f"; } 2>/dev/null)`
	copyScript = `mkdir -p "$d" && t=$(mktemp "$f.XXXXXX") && { cat >"$t" && chmod 700 "$t" && mv -f "$t" "$f" || { rm -f "$t"; exit 1; }; }`
	// workerScript kills the worker, even a stopped one, when standard input ends.
	workerScript = `read -r ` + invitationEnv + ` || exit; export ` + invitationEnv + `; exec 3<&0; ` +
		`"$f" %s </dev/null 3<&- & worker=$! ; (read -r line <&3; kill -9 $worker) >/dev/null 2>&1 & guard=$! ; ` +
		`wait $worker 2>/dev/null; status=$?; kill $guard 2>/dev/null; exit $status`
)

// remoteShell runs those scripts through ssh.
type remoteShell struct {
	options  SSHOptions
	checksum string
	stderr   io.Writer // safe to share
}

func newRemoteShell(opts SSHOptions) (*remoteShell, error) {
	if len(opts.Hosts) == 0 || !regexp.MustCompile(`^\w+$`).MatchString(opts.Argument) {
		return nil, errors.New("cannot start workers without hosts and a plain word as their argument")
	}
	for _, host := range opts.Hosts {
		if !hostName.MatchString(host.Name) || host.Slots < 1 {
			return nil, fmt.Errorf("%q with %d slots is no host", host.Name, host.Slots)
		}
	}
	if _, err := exec.LookPath("ssh"); err != nil {
		return nil, fmt.Errorf("%w; install an OpenSSH client", err)
	}
	binary, err := os.ReadFile(opts.Binary)
	if err != nil {
		return nil, err
	}
	s := &remoteShell{options: opts, checksum: fmt.Sprintf("%x", sha256.Sum256(binary)), stderr: io.Discard}
	if opts.Stderr != nil {
		s.stderr = &lockedWriter{w: opts.Stderr}
	}
	return s, nil
}

// command has its own process group, so that Ctrl-C reaches the coordinator alone. It therefore cannot ask for a password.
func (s *remoteShell) command(ctx context.Context, host, script string) *exec.Cmd {
	args := []string{"-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=15", "-o", "ServerAliveInterval=10"}
	if s.options.Config != "" {
		args = append(args, "-F", s.options.Config)
	}
	cmd := exec.CommandContext(ctx, "ssh", append(args, "--", host, "sh -c '"+fmt.Sprintf(pathScript, s.checksum)+script+"'")...)
	cmd.Stderr = &hostWriter{to: s.stderr, host: host}
	cmd.SysProcAttr, cmd.WaitDelay = &syscall.SysProcAttr{Setpgid: true}, time.Second
	return cmd
}

func (s *remoteShell) worker(host string) *exec.Cmd {
	return s.command(context.Background(), host, fmt.Sprintf(workerScript, s.options.Argument))
}

// install makes sure that a host has the binary, and returns the address that it sees this machine by.
func (s *remoteShell) install(ctx context.Context, host string) (seenAs string, err error) {
	output, err := s.command(ctx, host, probeScript).Output()
	_, answer, found := bytes.Cut(output, []byte("\ntidegraph "))
	words := strings.Fields(string(answer))
	if err != nil || !found || len(words) < 2 {
		return "", fmt.Errorf("cannot run a command on %s; check that `ssh %s true` works without asking anything", host, host)
	}
	machines := map[string]string{"x86_64": "amd64", "aarch64": "arm64"}
	system, machine := strings.ToLower(words[0]), words[1]
	if system != runtime.GOOS || machine != runtime.GOARCH && machines[machine] != runtime.GOARCH {
		return "", fmt.Errorf("%s runs %q on %q, and this program is for %s on %s; start a worker built for it by hand", host, system, machine, runtime.GOOS, runtime.GOARCH)
	}
	if words = append(words, "", ""); words[3] == s.checksum {
		return words[2], nil
	}
	binary, err := os.Open(s.options.Binary)
	if err != nil {
		return "", err
	}
	defer func() { _ = binary.Close() }()
	upload := s.command(ctx, host, copyScript)
	upload.Stdin = binary
	if err := upload.Run(); err != nil {
		return "", fmt.Errorf("cannot copy the worker to ~/.cache/tidegraph on %s: %w", host, err)
	}
	return words[2], nil
}

// hostWriter puts a host's name before each line, and keeps its control characters off the terminal.
type hostWriter struct {
	to      io.Writer
	host    string
	partial []byte
}

func (w *hostWriter) Write(b []byte) (int, error) {
	const longestLine = 4 << 10
	for _, c := range b {
		if c != '\n' && len(w.partial) < longestLine {
			w.partial = append(w.partial, c)
			continue
		}
		line := strings.Join(strings.FieldsFunc(string(w.partial), unicode.IsControl), " ")
		_, _ = fmt.Fprintf(w.to, "%s: %s\n", w.host, line)
		w.partial = w.partial[:0]
	}
	return len(b), nil
}
