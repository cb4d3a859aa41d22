package main

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

const patience = 2 * time.Minute

// longPath is the number of vertices in a path whose closeness takes several seconds.
const longPath = 50_000

// longRun is a coordinator whose two workers have far more to do than a test waits for.
type longRun struct {
	cmd     *exec.Cmd
	stderr  notices
	out     string
	workers []int
}

// notices is a standard error that may be read while the process writes it.
type notices struct {
	mu   sync.Mutex
	text []byte
}

func (n *notices) Write(p []byte) (int, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.text = append(n.text, p...)
	return len(p), nil
}

func (n *notices) String() string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return string(n.text)
}

// startLongRun returns once each worker is busy with its rounds.
func startLongRun(t *testing.T) *longRun {
	dir := t.TempDir()
	file := filepath.Join(dir, "path.txt")
	if err := os.WriteFile(file, pathGraph(longPath), 0o666); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	r := &longRun{out: filepath.Join(dir, "out")}
	r.cmd = exec.CommandContext(ctx, "coordinator", "run", file, "--workers=2", "--threads=1", "--groups=1", "--lane-bits=64", "--http=127.0.0.1:0", "--out", r.out)
	r.cmd.Stderr, r.cmd.WaitDelay = &r.stderr, patience
	if err := r.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the workers have their parts", r.ready)
	r.awaitWorkers(t, 0)
	return r
}

var pageAddress = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

func (r *longRun) ready() bool {
	answer, err := http.Get(pageAddress.FindString(r.stderr.String()) + "/healthz")
	if err != nil {
		return false
	}
	_ = answer.Body.Close()
	return answer.StatusCode == http.StatusOK
}

// awaitWorkers waits for two workers beside the one that is gone.
func (r *longRun) awaitWorkers(t *testing.T, gone int) {
	eventually(t, "two workers run", func() bool {
		r.workers = nil
		entries, _ := os.ReadDir("/proc")
		for _, entry := range entries {
			pid, _ := strconv.Atoi(entry.Name())
			if p := inspect(pid); p.running && p.parent == r.cmd.Process.Pid && p.ticks >= busyTicks && pid != gone {
				r.workers = append(r.workers, pid)
			}
		}
		return len(r.workers) == 2
	})
}

// finish waits for the coordinator, and checks its status and that nothing is left.
func (r *longRun) finish(t *testing.T, status string) {
	t.Helper()
	if err := r.cmd.Wait(); err == nil || err.Error() != status {
		t.Errorf("got %v, want %s; it printed %q", err, status, &r.stderr)
	}
	for _, pid := range r.workers {
		eventually(t, "the workers are gone", func() bool { return !inspect(pid).running })
	}
	if _, err := os.Stat(filepath.Join(r.out, "summary.json")); err == nil {
		t.Error("an unfinished run wrote results")
	}
}

type process struct {
	running       bool
	parent, ticks int
}

func inspect(pid int) (p process) {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		return p
	}
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	p.running = fields[0] != "Z"
	p.parent, _ = strconv.Atoi(fields[1])
	p.ticks, _ = strconv.Atoi(fields[11])
	return p
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func kill(t *testing.T, pid int, signal syscall.Signal) {
	t.Helper()
	if err := syscall.Kill(pid, signal); err != nil {
		t.Fatal(err)
	}
}

// busyTicks is more CPU time than a worker uses before it is given work.
const busyTicks = 15

func TestALostWorkerIsReplaced(t *testing.T) {
	for name, signal := range map[string]syscall.Signal{"killed": syscall.SIGKILL, "stopped": syscall.SIGSTOP} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := startLongRun(t)
			victim := r.workers[1]
			kill(t, victim, signal)
			r.awaitWorkers(t, victim)
			kill(t, r.cmd.Process.Pid, syscall.SIGINT)
			if err := r.cmd.Wait(); err != nil || !strings.Contains(r.stderr.String(), fmt.Sprintf("(pid %d)", victim)) {
				t.Errorf("got %v and %q, want estimates and a notice that names the lost worker", err, &r.stderr)
			}
			if inspect(victim).running {
				t.Error("the lost worker is still there")
			}
		})
	}
}

func TestNoWorkerOutlivesItsCoordinator(t *testing.T) {
	r := startLongRun(t)
	kill(t, r.cmd.Process.Pid, syscall.SIGKILL)
	r.finish(t, "signal: killed")
}

func TestFirstInterruptWritesEstimates(t *testing.T) {
	r := startLongRun(t)
	kill(t, r.cmd.Process.Pid, syscall.SIGINT)
	if err := r.cmd.Wait(); err != nil {
		t.Fatalf("%v; it printed %q", err, &r.stderr)
	}
	if s := readSummary(t, r.out); s.Exact || s.Stopped != "interrupt" || s.Vertices != longPath {
		t.Errorf("got %+v, want estimates after an interrupt", s)
	}
}

func TestSecondInterruptAborts(t *testing.T) {
	r := startLongRun(t)
	// A stopped worker holds up the estimates. Two signals of one kind could merge.
	kill(t, r.workers[0], syscall.SIGSTOP)
	kill(t, r.cmd.Process.Pid, syscall.SIGINT)
	kill(t, r.cmd.Process.Pid, syscall.SIGTERM)
	r.finish(t, "exit status 1")
}
