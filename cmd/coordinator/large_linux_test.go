package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph/internal/results"
)

func writeFile(t *testing.T, name, text string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func readFile(t *testing.T, dir, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// runToEnd runs the coordinator, and returns an error with what it printed unless it succeeds.
func runToEnd(t *testing.T, args ...string) error {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	output, err := exec.CommandContext(ctx, "coordinator", args...).CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return nil
}

// meshEdges returns the two ends of each edge in a square lattice.
func meshEdges(side int) (edges []string) {
	for v := range side * side {
		if v%side > 0 {
			edges = append(edges, fmt.Sprint(v-1, v))
		}
		if v >= side {
			edges = append(edges, fmt.Sprint(v-side, v))
		}
	}
	return edges
}

// smallBatches returns batches that each delete 8 other edges. Such batches make kept tiles due on a mesh.
func smallBatches(edges []string, count int) (batches []string) {
	const size = 8
	order := rand.New(rand.NewPCG(1, 1)).Perm(len(edges))
	for chosen := range slices.Chunk(order[:count*size], size) {
		batch := ""
		for _, i := range chosen {
			batch += "- " + edges[i] + "\n"
		}
		batches = append(batches, batch+"commit\n")
	}
	return batches
}

// closenessServer serves closeness alone, on two workers with a thread each, so that its choices do not depend on the machine.
type closenessServer struct {
	t      *testing.T
	cmd    *exec.Cmd
	stderr notices
	// lifetime ends after patience, and the process with it.
	lifetime context.Context
}

// serveCloseness returns once the server is ready.
func serveCloseness(t *testing.T, graph string, flags ...string) *closenessServer {
	lifetime, cancel := context.WithTimeout(t.Context(), patience)
	s := &closenessServer{t: t, lifetime: lifetime}
	args := []string{"serve", graph, "--analyses=closeness", "--workers=2", "--threads=1", "--http=127.0.0.1:0"}
	s.cmd = exec.CommandContext(lifetime, "coordinator", append(args, flags...)...)
	s.cmd.Stderr = &s.stderr
	s.cmd.WaitDelay = patience
	t.Cleanup(func() {
		cancel()
		_ = s.cmd.Wait() // it was killed, or has been waited for
	})
	if err := s.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the server is ready", func() bool {
		if !inspect(s.cmd.Process.Pid).running {
			t.Fatalf("the server ended with %v: %s", s.cmd.Wait(), &s.stderr)
		}
		_, err := s.try(http.MethodGet, "/healthz", "")
		return err == nil
	})
	return s
}

func (s *closenessServer) try(method, path, body string) ([]byte, error) {
	address := pageAddress.FindString(s.stderr.String())
	request, err := http.NewRequestWithContext(s.lifetime, method, address+path, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	answer, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer func() { _ = answer.Body.Close() }()
	text, err := io.ReadAll(answer.Body)
	if answer.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s: %s", answer.Status, text)
	}
	return text, err
}

// call requires a successful answer, and decodes it.
func (s *closenessServer) call(method, path, body string, answer any) { // any, as for json
	s.t.Helper()
	text, err := s.try(method, path, body)
	if err == nil {
		err = json.Unmarshal(text, answer)
	}
	if err != nil {
		s.t.Fatalf("%s %s: %v; the server printed %q", method, path, err, &s.stderr)
	}
}

// closenessStatus is what these tests read of /api/status.
type closenessStatus struct {
	Version          int
	ClosenessVersion int `json:"closeness_version"`
	Exact            bool
	Closeness        struct {
		Error float64 `json:"mean_relative_error"`
		Top   []struct{ Vertex string }
	}
	Partition struct{ Method string }
	Memory    struct {
		KeptTiles int `json:"kept_tiles"`
	}
	Workers []struct {
		PID   int
		State string
	}
}

func (s *closenessServer) status() (now closenessStatus) {
	s.t.Helper()
	s.call(http.MethodGet, "/api/status", "", &now)
	return now
}

func (s *closenessServer) await(what string, holds func(closenessStatus) bool) (now closenessStatus) {
	s.t.Helper()
	eventually(s.t, what, func() bool {
		now = s.status()
		return holds(now)
	})
	return now
}

func (s *closenessServer) awaitExact() closenessStatus {
	s.t.Helper()
	return s.await("closeness is exact", func(now closenessStatus) bool { return now.Exact })
}

// settle posts a batch, requires exact closeness for its version, and returns the method that the timeline names.
func (s *closenessServer) settle(batch string, version int) (method string) {
	s.t.Helper()
	var accepted struct{ Version int }
	s.call(http.MethodPost, "/api/batches?wait=exact", batch, &accepted)
	if now := s.status(); accepted.Version != version || now.Version != version || !now.Exact {
		s.t.Fatalf("batch %d was accepted as %d, and the status is %+v", version, accepted.Version, now)
	}
	var lines []struct {
		Version   int
		Closeness struct{ Method string }
	}
	eventually(s.t, "the timeline has the batch", func() bool {
		s.call(http.MethodGet, "/api/timeline?last=1", "", &lines)
		return len(lines) == 1 && lines[0].Version == version
	})
	return lines[0].Closeness.Method
}

// loseWorker kills a worker, and waits until another has taken its place.
func (s *closenessServer) loseWorker() {
	s.t.Helper()
	before := s.status().Workers
	victim := before[0].PID
	if inspect(victim).parent != s.cmd.Process.Pid {
		s.t.Fatalf("process %d is no worker of the server", victim)
	}
	kill(s.t, victim, syscall.SIGKILL)
	s.await("the worker is replaced", func(now closenessStatus) bool {
		last := now.Workers[len(now.Workers)-1]
		return len(now.Workers) == len(before)+1 && last.PID == victim && last.State == "lost"
	})
}

// terminate requires that one SIGTERM ends the server in good order.
func (s *closenessServer) terminate() {
	s.t.Helper()
	kill(s.t, s.cmd.Process.Pid, syscall.SIGTERM)
	if err := s.cmd.Wait(); err != nil {
		s.t.Fatalf("after SIGTERM: %v; the server printed %q", err, &s.stderr)
	}
}

// servedMesh is a server on a mesh of 100 × 100 vertices, which is too small for sweeps, and takes small batches.
type servedMesh struct {
	*closenessServer
	graph, out string
	batches    []string
	version    int
}

func serveMesh(t *testing.T) *servedMesh {
	// Tiles are due after five to ten batches. This leaves room for three times as many, after each of two losses.
	const mostBatches = 60
	edges := meshEdges(100)
	m := &servedMesh{graph: writeFile(t, "mesh.txt", strings.Join(edges, "\n")), out: t.TempDir(), batches: smallBatches(edges, mostBatches)}
	m.closenessServer = serveCloseness(t, m.graph, "--out", m.out)
	m.awaitExact()
	return m
}

// next settles one more batch, and returns its method.
func (m *servedMesh) next() string {
	m.t.Helper()
	if m.version == len(m.batches) {
		m.t.Fatalf("kept tiles are not in use after %d small batches; the status is %+v", m.version, m.status())
	}
	m.version++
	return m.settle(m.batches[m.version-1], m.version)
}

func (m *servedMesh) advanceUntilTilesAreRepaired() {
	m.t.Helper()
	for repaired := false; !repaired; {
		repaired = m.next() == "tiles" && m.status().Memory.KeptTiles > 0
	}
}

// finish ends the server, and compares its results with those of a run that starts over on the last version.
func (m *servedMesh) finish() {
	m.t.Helper()
	m.terminate()
	deletions := strings.ReplaceAll(strings.Join(m.batches[:m.version], ""), "commit\n", "")
	fresh := m.t.TempDir()
	err := runToEnd(m.t, "run", m.graph, "--analyses=closeness", "--strategy=recompute", "--updates", writeFile(m.t, "all.txt", deletions), "--out", fresh)
	if err != nil {
		m.t.Fatal(err)
	}
	if readFile(m.t, m.out, "closeness.csv") != readFile(m.t, fresh, "closeness.csv") {
		m.t.Errorf("closeness of version %d differs from that of a fresh run", m.version)
	}
}

// Costs are counted and never timed, so a first server shows at which batch the tiles of a second become due.
func TestAMeshOutlastsALossJustBeforeTilesAreDue(t *testing.T) {
	first := serveMesh(t)
	for first.status().Memory.KeptTiles == 0 {
		first.next()
	}
	first.terminate()
	due := first.version

	m := serveMesh(t)
	for m.version < due-1 {
		m.next()
	}
	m.loseWorker()
	for m.version < due+2 {
		m.next()
	}
	m.finish()
}

// The first loss comes before any tile is kept, and the second takes kept tiles with it.
func TestAMeshTakesUpKeptTilesAfterEachLoss(t *testing.T) {
	m := serveMesh(t)
	m.next()
	for range 2 {
		m.loseWorker()
		m.advanceUntilTilesAreRepaired()
	}
	m.finish()
}

// Half of the budget pauses closeness. On this mesh the budgets put that pause before, in and after the preparation of sweeps.
func TestAMeshHasResultsUnderEveryShortBudget(t *testing.T) {
	const side, batches = 75, 3
	edges := meshEdges(side)
	rng := rand.New(rand.NewPCG(2, 2))
	var weighted strings.Builder
	for _, ends := range edges {
		fmt.Fprintln(&weighted, ends, 1+rng.Float64())
	}
	graph := writeFile(t, "mesh.txt", weighted.String())
	updates := writeFile(t, "updates.txt", strings.Join(smallBatches(edges, batches), ""))
	for budget := 20 * time.Millisecond; budget <= 220*time.Millisecond; budget += 10 * time.Millisecond {
		out := t.TempDir()
		err := runToEnd(t, "run", graph, "--updates", updates, "--analyses=closeness", "--workers=2", "--budget", budget.String(), "--out", out)
		if err != nil {
			t.Errorf("--budget %v: %v", budget, err)
			continue
		}
		s := readSummary(t, out)
		rows := strings.Count(readFile(t, out, "closeness.csv"), "\n") - 1
		if s.Version != batches || rows != side*side || !s.Exact && s.Stopped != "budget" {
			t.Errorf("--budget %v: got %d rows of version %d, with exact %v and stopped %q", budget, rows, s.Version, s.Exact, s.Stopped)
		}
	}
}

// serveRoads returns once the sweeps have begun. They take some twenty times as long as their preparation, and no test waits for their end.
func serveRoads(t *testing.T) *closenessServer {
	graph := filepath.Join(t.TempDir(), "roads.txt")
	if err := runToEnd(t, "generate", "grid", "--rows=400", "--cols=400", "--weights=100-3000", "--out", graph); err != nil {
		t.Fatal(err)
	}
	s := serveCloseness(t, graph)
	s.await("the roads are swept", func(now closenessStatus) bool { return now.Partition.Method == results.Sweeps })
	return s
}

func TestSweptRoadsRenewTheirEstimates(t *testing.T) {
	const falls = 3
	s := serveRoads(t)
	stated := []float64{s.status().Closeness.Error}
	for len(stated) <= falls {
		last := stated[len(stated)-1]
		now := s.await("the stated error falls", func(now closenessStatus) bool { return now.Closeness.Error < last })
		if now.Exact {
			t.Fatalf("the stated errors before the exact result were %v, want %d falls", stated, falls)
		}
		stated = append(stated, now.Closeness.Error)
	}
	s.terminate()
}

func TestSweptRoadsDropARemovedLeaderBeforeTheyAreExact(t *testing.T) {
	s := serveRoads(t)
	leader := s.status().Closeness.Top[0]
	var accepted struct{ Version int }
	s.call(http.MethodPost, "/api/batches", "- "+leader.Vertex, &accepted)
	now := s.await("the scores are those of the new version", func(now closenessStatus) bool { return now.ClosenessVersion == accepted.Version })
	if now.Exact {
		t.Errorf("the scores had vertex %s until they were exact", leader.Vertex)
	}
	if len(now.Closeness.Top) == 0 || slices.Contains(now.Closeness.Top, leader) {
		t.Errorf("after the removal of vertex %s the ranking is %v", leader.Vertex, now.Closeness.Top)
	}
	s.terminate()
}
