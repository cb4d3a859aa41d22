//go:build system

package systemtest

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

// patience is far more than any step takes, so that only a hang exceeds it.
const patience = 90 * time.Second

// scratch holds what the tests share.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "tidegraph-system-"); err != nil {
		panic(err)
	}
	status := m.Run()
	_ = os.RemoveAll(scratch)
	os.Exit(status)
}

func command(t *testing.T, args ...string) string {
	t.Helper()
	output, err := exec.Command(args[0], args[1:]...).CombinedOutput()
	if err != nil {
		t.Fatalf("%q: %v\n%s", args, err, output)
	}
	return string(output)
}

func need(t *testing.T, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("%s is not installed", program)
		}
	}
}

var building sync.Mutex

// mpis are the builds with MPI, by the names that Debian gives their programs.
var mpis = []string{"openmpi", "mpich"}

// build returns the coordinator as built with one of mpis, or with none for "".
func build(t *testing.T, mpi string) string {
	t.Helper()
	if mpi != "" {
		need(t, "make", "mpirun."+mpi, "mpicc."+mpi)
	}
	building.Lock()
	defer building.Unlock()
	binary := filepath.Join(scratch, "bin"+mpi, "coordinator")
	if _, err := os.Stat(binary); err != nil && mpi == "" {
		command(t, "go", "build", "-o", binary, "../../../cmd/coordinator")
	} else if err != nil {
		command(t, "make", "-C", "../../..", "mpi", "MPICC=mpicc."+mpi, "BIN="+filepath.Dir(binary))
	}
	return binary
}

// workload is a graph, its batches, and the results of a local run.
type workload struct{ graph, updates, want string }

var workloads sync.Mutex

// prepare returns a workload that lasts long enough for a fault to strike.
func prepare(t *testing.T) workload { return workloadOf(t, 2500) }

// prepareSmall returns one that is quick to verify.
func prepareSmall(t *testing.T) workload { return workloadOf(t, 400) }

func workloadOf(t *testing.T, vertices int) workload {
	t.Helper()
	binary := build(t, "")
	workloads.Lock()
	defer workloads.Unlock()
	dir := filepath.Join(scratch, strconv.Itoa(vertices))
	w := workload{filepath.Join(dir, "graph.txt"), filepath.Join(dir, "updates.txt"), filepath.Join(dir, "want")}
	if _, err := os.Stat(w.want); err != nil {
		command(t, "mkdir", "-p", dir)
		command(t, binary, "generate", "ba", fmt.Sprint("--vertices=", vertices), "--degree=3", "--weights=1-1000", "--out", w.graph)
		command(t, binary, "generate", "updates", w.graph, "--batches=6", "--size=40", "--weights=1-1000", "--out", w.updates)
		command(t, binary, "run", w.graph, "--updates", w.updates, "--out", w.want, "--verify")
	}
	return w
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// requireEqual compares to the byte, except for the parents in sssp.csv, where ties may fall either way.
func (w workload) requireEqual(t *testing.T, out string) {
	t.Helper()
	for _, file := range []string{"closeness", "components", "mst", "blocks", "cut_vertices", "bridges", "sssp"} {
		rows := [2][]string{strings.Split(read(t, out, file+".csv"), "\n"), strings.Split(read(t, w.want, file+".csv"), "\n")}
		for _, lines := range rows {
			for i := 0; file == "sssp" && i < len(lines); i++ {
				lines[i] = lines[i][:max(strings.LastIndexByte(lines[i], ','), 0)]
			}
		}
		if strings.Join(rows[0], "\n") != strings.Join(rows[1], "\n") {
			t.Errorf("%s.csv differs from that of a local run", file)
		}
	}
	if got, want := strings.Count(read(t, out, "timeline.jsonl"), "\n"), strings.Count(read(t, w.want, "timeline.jsonl"), "\n"); got != want {
		t.Errorf("the timeline has %d lines, want %d", got, want)
	}
}

// log collects a process's output while it runs.
type log struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (l *log) Write(b []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(b)
}

func (l *log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// cpuTicks returns the user time of a process, or -1 if it has ended.
func cpuTicks(pid int) int {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	if err != nil || fields[0] == "Z" {
		return -1
	}
	ticks, _ := strconv.Atoi(fields[11])
	return ticks
}

// awaitVersions waits until the timeline in a folder has so many lines.
func awaitVersions(t *testing.T, out string, count int) {
	t.Helper()
	eventually(t, "the timeline grows", func() bool {
		text, _ := os.ReadFile(filepath.Join(out, "timeline.jsonl"))
		return strings.Count(string(text), "\n") >= count
	})
}

// bounded returns a command that is killed if it outlasts patience.
func bounded(t *testing.T, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.WaitDelay = time.Second
	return cmd
}

type summary struct {
	Version           int
	Stopped, Launcher string
	Workers           []struct{ Host string }
	Verification      struct{ Versions int }
}

func summaryIn(t *testing.T, folder ...string) (s summary) {
	t.Helper()
	if err := json.Unmarshal([]byte(read(t, append(folder, "summary.json")...)), &s); err != nil {
		t.Fatal(err)
	}
	return s
}

// hosts counts those that had a worker.
func (s summary) hosts() int {
	seen := map[string]bool{}
	for _, worker := range s.Workers {
		seen[worker.Host] = true
	}
	return len(seen)
}
