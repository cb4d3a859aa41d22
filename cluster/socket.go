package cluster

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"syscall"
)

const (
	// socketBuffer lets a sender hand over many messages without waiting for
	// the receiver to be scheduled. Linux lowers it to net.core.wmem_max.
	socketBuffer = 4 << 20

	// maxSocketDir leaves room for a socket's name within the 104 bytes that
	// macOS allows a socket's path.
	maxSocketDir = 104 - len("/1000000\x00")
)

// makeSocketDir makes a directory that only this user can enter: in TMPDIR if
// that works and leaves room for socket names, else in /tmp.
func makeSocketDir() (string, error) {
	const prefix = "tidegraph-"
	if base, err := filepath.Abs(os.TempDir()); err == nil {
		if dir, err := os.MkdirTemp(base, prefix); err == nil {
			if len(dir) <= maxSocketDir {
				return dir, nil
			}
			_ = os.Remove(dir)
		}
	}
	dir, err := os.MkdirTemp("/tmp", prefix)
	if err != nil {
		return "", fmt.Errorf("no place for the workers' sockets; set TMPDIR to a writable directory with a short path: %w", err)
	}
	return dir, nil
}

// enlarge raises a socket's buffers as far as the system agrees to.
func enlarge(c net.Conn) net.Conn {
	if u, ok := c.(*net.UnixConn); ok {
		for size := socketBuffer; size >= 64<<10; size /= 2 {
			if u.SetWriteBuffer(size) == nil && u.SetReadBuffer(size) == nil {
				break
			}
		}
	}
	return c
}

// fileStream takes over the connected socket f.
func fileStream(f *os.File) (*stream, error) {
	c, err := net.FileConn(f)
	_ = f.Close()
	if err != nil {
		return nil, err
	}
	return newStream(enlarge(c)), nil
}

// socketPair returns a link, and its far end as a file for a child to inherit.
func socketPair() (*stream, *os.File, error) {
	// macOS cannot set close-on-exec atomically; the lock keeps forks out.
	syscall.ForkLock.RLock()
	fds, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM, 0)
	if err == nil {
		syscall.CloseOnExec(fds[0])
		syscall.CloseOnExec(fds[1])
	}
	syscall.ForkLock.RUnlock()
	if err != nil {
		return nil, nil, os.NewSyscallError("socketpair", err)
	}
	far := os.NewFile(uintptr(fds[1]), "coordinator")
	near, err := fileStream(os.NewFile(uintptr(fds[0]), "worker"))
	if err != nil {
		_ = far.Close()
		return nil, nil, err
	}
	return near, far, nil
}

// listenerFile listens at path, and returns the socket for a child to inherit.
func listenerFile(path string) (*os.File, error) {
	l, err := net.ListenUnix("unix", &net.UnixAddr{Net: "unix", Name: path})
	if err != nil {
		return nil, err
	}
	l.SetUnlinkOnClose(false)
	defer func() { _ = l.Close() }()
	return l.File()
}

// unixEndpoint reaches peers through the sockets of one private directory.
type unixEndpoint struct {
	listener net.Listener
	path     string
}

func (e unixEndpoint) dial(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
	c, err := new(net.Dialer).DialContext(ctx, "unix", addr)
	if err != nil {
		return nil, err
	}
	return enlarge(c), nil
}

func (e unixEndpoint) accept() (io.ReadWriteCloser, error) {
	c, err := e.listener.Accept()
	if err != nil {
		return nil, err
	}
	return enlarge(c), nil
}

func (e unixEndpoint) close() error {
	removeSocket(e.path)
	return e.listener.Close()
}

// removeSocket removes a worker's socket and, if it was the last, its
// directory. Workers tidy up too because a killed coordinator cannot.
func removeSocket(path string) {
	_ = os.Remove(path)
	_ = os.Remove(filepath.Dir(path))
}

// removeSocketDir removes dir with the sockets in it. It spares every other
// kind of file, since a worker has dir only from its environment.
func removeSocketDir(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		if e.Type() == os.ModeSocket {
			_ = os.Remove(filepath.Join(dir, e.Name()))
		}
	}
	_ = os.Remove(dir)
}
