package cluster

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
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
	// Listen and Advertise are those of [ListenOptions]. The default is a free port at the address that the
	// first other host sees this machine by. If it sees a jump host, it is the address that leads to that first host.
	Listen, Advertise string
	// Stderr takes what the hosts print, each line under its host's name; nil discards it.
	Stderr io.Writer
	Ports  Ports
}

// LaunchSSH starts workers with the system's ssh, and returns when all have joined. It copies the
// binary to hosts that lack it. No worker outlives this process. ctx bounds only the call.
func LaunchSSH(ctx context.Context, opts SSHOptions) (Cluster, error) {
	shell, err := newRemoteShell(opts)
	if err != nil {
		return nil, err
	}
	found := make([]hostFacts, len(opts.Hosts))
	installs, installing := errgroup.WithContext(ctx)
	for i, host := range opts.Hosts {
		installs.Go(func() (err error) {
			if found[i], err = shell.probe(installing, host.Name); err == nil && found[i].checksum != shell.checksum {
				err = shell.upload(installing, host.Name)
			}
			return err
		})
	}
	if err := installs.Wait(); err != nil {
		return nil, err
	}
	listen := ListenOptions{Listen: opts.Listen, Advertise: opts.Advertise, Ports: opts.Ports}
	if listen.Listen == "" {
		// A host that is this machine may see it by loopback, which is of no use to the others.
		for i, facts := range found {
			ip, err := facts.wayBack(ctx)
			if err != nil {
				return nil, fmt.Errorf("cannot tell by which address %s reaches this machine: %w; say which one to listen on and to advertise", opts.Hosts[i].Name, err)
			}
			if listen.Listen = net.JoinHostPort(ip.String(), "0"); !ip.IsLoopback() {
				break
			}
		}
	}
	return spawn(ctx, listen, opts.Hosts, shell.logins, func(host string) *exec.Cmd {
		return shell.command(context.Background(), host, "a="+opts.Argument+"; "+workerScript)
	})
}

// The scripts that run on a host. Only a checksum and a plain word are ever put into them. Like workerScript they have
// no single quote or line break, and a space after each "!", so that any login shell hands them to sh unchanged.
const (
	pathScript = `d="${XDG_CACHE_HOME:-$HOME/.cache}/tidegraph"; f="$d/worker-%.16s"; `
	// probeScript prints a mark, the system, both ends of the login, and the checksum of any copy.
	probeScript = `echo; echo tidegraph $(uname -sm) ${SSH_CONNECTION:-- - - -} ` +
		`$(test -x "$f" && { sha256sum "$f" || shasum -a 256 "$f"; } 2>/dev/null)`
	copyScript = `mkdir -p "$d" && t=$(mktemp "$f.XXXXXX") && { cat >"$t" && chmod 700 "$t" && mv -f "$t" "$f" || { rm -f "$t"; exit 1; }; }`

	uploadPatience = 15 * time.Minute
)

// remoteShell runs those scripts through ssh.
type remoteShell struct {
	config   string
	binary   string
	checksum string
	logins   *logins
}

func newRemoteShell(opts SSHOptions) (*remoteShell, error) {
	if len(opts.Hosts) == 0 || !regexp.MustCompile(`^\w+$`).MatchString(opts.Argument) {
		return nil, errors.New("cannot start workers without hosts and a plain word as their argument")
	}
	for _, host := range opts.Hosts {
		if !hostName.MatchString(host.Name) && !hostWithPort.MatchString(host.Name) || host.Slots < 1 {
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
	return &remoteShell{opts.Config, opts.Binary, fmt.Sprintf("%x", sha256.Sum256(binary)), newLogins(opts.Stderr)}, nil
}

// command overrides what a user's configuration may say for interactive logins: a terminal, a command and forwarded ports.
func (s *remoteShell) command(ctx context.Context, host, script string) *exec.Cmd {
	args := []string{"-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=15", "-o", "ServerAliveInterval=10", "-o", "RemoteCommand=none", "-o", "ExitOnForwardFailure=no"}
	if s.config != "" {
		args = append(args, "-F", s.config)
	}
	return exec.CommandContext(ctx, "ssh", append(args, "--", host, "sh -c '"+fmt.Sprintf(pathScript, s.checksum)+script+"'")...)
}

// hostFacts is what a host says of itself.
type hostFacts struct {
	// client and server are the addresses of the login's last hop.
	client, server string
	checksum       string
}

func (f hostFacts) wayBack(ctx context.Context) (net.IP, error) {
	if client := net.ParseIP(f.client); isOwn(client) {
		return client, nil
	}
	if net.ParseIP(f.server) == nil {
		return nil, errors.New("it does not set SSH_CONNECTION")
	}
	return addressTowards(ctx, f.server)
}

// probe also makes sure that the host can run the binary.
func (s *remoteShell) probe(ctx context.Context, host string) (hostFacts, error) {
	var output []byte
	err := s.logins.run(ctx, host, joinTimeout, func(ctx context.Context, stderr io.Writer) (err error) {
		output, err = detached(s.command(ctx, host, probeScript), stderr).Output()
		return err
	})
	if _, busy := errors.AsType[passingError](err); busy {
		return hostFacts{}, fmt.Errorf("cannot log in to %s: %w", host, err)
	}
	_, answer, _ := bytes.Cut(output, []byte("\ntidegraph "))
	words := strings.Fields(string(answer))
	if err == nil && len(words) < 6 {
		err = errors.New("something else answered")
	}
	if err != nil {
		return hostFacts{}, fmt.Errorf("cannot run a command on %s (%w); check that `ssh %s true` works without asking anything", host, err, host)
	}
	machines := map[string]string{"x86_64": "amd64", "aarch64": "arm64"}
	system, machine := strings.ToLower(words[0]), words[1]
	if system != runtime.GOOS || machine != runtime.GOARCH && machines[machine] != runtime.GOARCH {
		return hostFacts{}, fmt.Errorf("%s runs %q on %q, and this program is for %s on %s; start a worker built for it by hand", host, system, machine, runtime.GOOS, runtime.GOARCH)
	}
	return hostFacts{client: words[2], server: words[4], checksum: append(words, "")[6]}, nil
}

func (s *remoteShell) upload(ctx context.Context, host string) error {
	err := s.logins.run(ctx, host, uploadPatience, func(ctx context.Context, stderr io.Writer) error {
		binary, err := os.Open(s.binary)
		if err != nil {
			return err
		}
		defer func() { _ = binary.Close() }()
		cmd := detached(s.command(ctx, host, copyScript), stderr)
		cmd.Stdin = binary
		return cmd.Run()
	})
	if err != nil {
		return fmt.Errorf("cannot copy the worker to ~/.cache/tidegraph on %s: %w", host, err)
	}
	return nil
}
