package cluster

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func launch(tb testing.TB, workers int, name string) Cluster {
	c, err := LaunchLocal(context.Background(), LocalOptions{Workers: workers, Command: role(name), Stderr: os.Stderr})
	must(tb, err)
	tb.Cleanup(func() { must(tb, c.Close()) })
	return c
}

func wantGone(t *testing.T, dir string) {
	t.Helper()
	if _, err := os.Stat(dir); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("%s was left behind (%v)", dir, err)
	}
}

func TestProcessesMeshUnderLongTempDir(t *testing.T) {
	long := filepath.Join(t.TempDir(), strings.Repeat("x", 120))
	must(t, os.Mkdir(long, 0o700))
	t.Setenv("TMPDIR", long)
	c := launch(t, 3, "mesh")
	for i, m := range c.Members() {
		order, err := json.Marshal(meshOrder{i, addresses(c)})
		must(t, err)
		must(t, m.Conn.Send(order))
	}
	for _, m := range c.Members() {
		got, err := m.Conn.Recv(nil)
		if string(got) != "meshed" {
			t.Fatalf("got %q, %v", got, err)
		}
	}
	must(t, os.Remove(long)) // fails unless empty
}

func TestEnvOverridesWhatWorkersInherit(t *testing.T) {
	t.Setenv("KEPT", "old")
	t.Setenv("REPLACED", "old")
	c, err := LaunchLocal(t.Context(), LocalOptions{Workers: 1, Command: role("env"), Env: []string{"REPLACED=new"}})
	must(t, err)
	defer func() { must(t, c.Close()) }()
	if got, err := c.Members()[0].Conn.Recv(nil); string(got) != "old new" {
		t.Errorf("the worker saw %q, %v", got, err)
	}
}

func TestCloseReapsBusyWorkers(t *testing.T) {
	c := launch(t, 2, "busy")
	dir := filepath.Dir(c.Members()[0].Addr)
	if info, err := os.Stat(dir); err != nil || info.Mode().Perm() != 0o700 {
		t.Errorf("the socket directory is not private: %v, %v", info, err)
	}
	for _, m := range c.Members() {
		if group, err := syscall.Getpgid(m.PID); group != m.PID {
			t.Errorf("worker %d is in process group %d (%v)", m.PID, group, err)
		}
	}
	must(t, c.Close())
	for _, m := range c.Members() {
		if err := syscall.Kill(m.PID, 0); !errors.Is(err, syscall.ESRCH) {
			t.Errorf("worker %d still exists (%v)", m.PID, err)
		}
	}
	wantGone(t, dir)
}

func TestKilledWorkerIsNamed(t *testing.T) {
	m := launch(t, 2, "echo").Members()[1]
	must(t, syscall.Kill(m.PID, syscall.SIGKILL))
	want := fmt.Sprintf("worker 1 (pid %d) ended: signal: killed", m.PID)
	_, err := m.Conn.Recv(nil)
	wantError(t, err, want)
	wantError(t, m.Conn.Send([]byte("anyone?")), want)
}

// secondFails is a shell command, for a fresh folder, that ends the second shell to run it.
func secondFails(dir string) string {
	return fmt.Sprintf("mkdir '%[1]s/1' 2>/dev/null || ! mkdir '%[1]s/2' 2>/dev/null || exit 7", dir)
}

func wantReplacement(t *testing.T, c Cluster) {
	t.Helper()
	elastic := c.(Elastic)
	elastic.Evict(c.Members()[0], true)
	select {
	case m := <-elastic.Joins():
		must(t, m.Conn.Send([]byte("hello")))
		if got, err := m.Conn.Recv(nil); string(got) != "hello" {
			t.Errorf("the replacement answered %q, %v", got, err)
		}
	case <-time.After(30 * time.Second):
		t.Error("no replacement has joined")
	}
}

func TestAWorkerThatDiesStartingIsStartedAgain(t *testing.T) {
	for _, workers := range []int{1, 2} { // with one it is the replacement that dies
		command := append([]string{"sh", "-c", secondFails(t.TempDir()) + `; exec "$@"`, "sh"}, role("echo")...)
		c, err := LaunchLocal(t.Context(), LocalOptions{Workers: workers, Command: command})
		must(t, err)
		wantReplacement(t, c)
		must(t, c.Close())
	}
}

func TestWorkersDieWithKilledCoordinator(t *testing.T) {
	for _, worker := range []string{"busy", "echo"} {
		// The coordinator and its workers all hold w, so r ends when all are dead.
		r, w, err := os.Pipe()
		must(t, err)
		must(t, r.SetReadDeadline(time.Now().Add(30*time.Second)))
		args := role("coordinator of " + worker)
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Stdout, cmd.Stderr = w, os.Stderr
		must(t, cmd.Start())
		must(t, w.Close())
		socket, err := bufio.NewReader(r).ReadString('\n')
		must(t, errors.Join(err, cmd.Process.Kill()))
		wantError(t, cmd.Wait(), "killed")
		_, err = io.ReadAll(r)
		must(t, errors.Join(err, r.Close()))
		wantGone(t, filepath.Dir(socket))
	}
}

func TestFailedLaunches(t *testing.T) {
	for want, command := range map[string][]string{
		"exit status 7":       role("quit"),
		"protocol version 99": role("future"),
		"no such file":        {filepath.Join(t.TempDir(), "absent")},
		"without a command":   nil,
	} {
		var stderr bytes.Buffer
		_, err := LaunchLocal(t.Context(), LocalOptions{Workers: 2, Command: command, Stderr: &stderr})
		wantError(t, err, want)
		if want == "exit status 7" && !strings.Contains(stderr.String(), "last words") {
			t.Errorf("the worker's output was lost: %q", &stderr)
		}
	}
}

func TestLaunchCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := LaunchLocal(ctx, LocalOptions{Workers: 1, Command: role("mute")}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v, want the context's error", err)
	}
}

func TestJoinByHand(t *testing.T) {
	_, err := Join(t.Context())
	wantError(t, err, "coordinator run")
}

func BenchmarkLaunch(b *testing.B) {
	for b.Loop() {
		must(b, launch(b, 2, "echo").Close())
	}
}

func BenchmarkRoundTrip(b *testing.B) {
	for _, size := range []int{16, 256 << 10} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			conn, msg := launch(b, 1, "echo").Members()[0].Conn, make([]byte, size)
			b.SetBytes(int64(2 * size))
			b.ReportAllocs()
			for b.Loop() {
				must(b, conn.Send(msg))
				_, err := conn.Recv(msg)
				must(b, err)
			}
		})
	}
}
