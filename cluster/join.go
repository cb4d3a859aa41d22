package cluster

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"syscall"
)

// What a local worker gets from its launcher: one variable and three files.
const (
	socketEnv = "TIDEGRAPH_WORKER_SOCKET" // the path that listenerFD is bound to

	coordinatorFD = 3 // a socket connected to the coordinator
	listenerFD    = 4 // a listening socket, for peers
	lifelineFD    = 5 // a pipe that nobody writes, open while the coordinator lives
)

// Launched reports whether one of this package's launchers started this process, which should then call [Join].
func Launched() bool { return os.Getenv(invitationEnv)+os.Getenv(socketEnv) != "" }

// Join connects a process that a launcher started to its coordinator. It works
// once in a process, and ctx bounds only the call.
//
// From then on the process exits with status 1 as soon as the coordinator is
// gone, whatever it is doing, and even after the Node is closed.
func Join(ctx context.Context) (Node, error) {
	if text := os.Getenv(invitationEnv); text != "" {
		if err := os.Unsetenv(invitationEnv); err != nil {
			return nil, err
		}
		return acceptInvitation(ctx, text)
	}
	path := os.Getenv(socketEnv)
	if path == "" {
		return nil, errors.New("no coordinator started this worker; use `coordinator run GRAPH`, which starts its own workers, or give --join")
	}
	// Neither a second call nor a child of this process may claim the files.
	if err := os.Unsetenv(socketEnv); err != nil {
		return nil, err
	}
	if !isKind(coordinatorFD, syscall.S_IFSOCK) || !isKind(listenerFD, syscall.S_IFSOCK) || !isKind(lifelineFD, syscall.S_IFIFO) {
		return nil, fmt.Errorf("%s is set, but the coordinator's links are not open; a wrapper around the worker must pass on file descriptors %d to %d", socketEnv, coordinatorFD, lifelineFD)
	}
	syscall.CloseOnExec(lifelineFD)
	go exitWithCoordinator(os.NewFile(lifelineFD, "lifeline"), filepath.Dir(path))

	n, err := joinLocal(ctx, path)
	if err != nil {
		removeSocket(path)
		return nil, fmt.Errorf("cannot join the coordinator: %w", err)
	}
	return n, nil
}

func joinLocal(ctx context.Context, path string) (*node, error) {
	link, err := fileStream(os.NewFile(coordinatorFD, "coordinator"))
	if err != nil {
		return nil, err
	}
	stop := context.AfterFunc(ctx, func() { _ = link.Close() })
	var greeting welcome
	if err = greet(link, hello{}); err == nil {
		greeting, err = recvRecord[welcome](link)
	}
	if !stop() {
		err = ctx.Err()
	}
	var listener net.Listener
	if err == nil {
		f := os.NewFile(listenerFD, path)
		listener, err = net.FileListener(f)
		_ = f.Close()
	}
	if err != nil {
		_ = link.Close()
		return nil, err
	}
	n := newNode(coordinatorLink{link, path}, unixEndpoint{listener, path})
	n.onClose = showLife(func(ctx context.Context) { gossip(ctx, greeting, localGossip) })
	return n, nil
}

func isKind(fd int, kind uint32) bool {
	var st syscall.Stat_t
	return syscall.Fstat(fd, &st) == nil && uint32(st.Mode)&syscall.S_IFMT == kind //nolint:unconvert // Mode is 16 bits on macOS
}

// exitWithCoordinator ends the process when the kernel closes the lifeline's
// other end. Unlike a parent-death signal this works on macOS, does not depend
// on the thread that forked, and leaves time to tidy up.
func exitWithCoordinator(lifeline *os.File, dir string) {
	_, _ = lifeline.Read(make([]byte, 1))
	removeSocketDir(dir)
	os.Exit(1)
}

// coordinatorLink removes the worker's socket before it reports that the
// coordinator is lost, since the caller may exit ahead of exitWithCoordinator.
type coordinatorLink struct {
	*stream
	socket string
}

func (c coordinatorLink) Send(msg []byte) error {
	err := c.stream.Send(msg)
	if c.sendErr != nil {
		removeSocket(c.socket)
	}
	return err
}

func (c coordinatorLink) Recv(buf []byte) ([]byte, error) {
	msg, err := c.stream.Recv(buf)
	if err != nil {
		removeSocket(c.socket)
	}
	return msg, err
}
