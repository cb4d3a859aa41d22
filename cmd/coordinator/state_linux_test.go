package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.etcd.io/bbolt"

	"github.com/tidegraph/tidegraph/internal/app/store"
)

// storingServer is a coordinator that serves a state directory. It has no closeness, so
// only batches, snapshots and a migration write there once the settings are stored.
type storingServer struct {
	t      *testing.T
	cmd    *exec.Cmd
	stderr notices
}

type graphCounts struct{ Version, Vertices, Edges int }

func startStoring(t *testing.T, state, stdin string, flags ...string) *storingServer {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	s := &storingServer{t: t}
	s.cmd = exec.CommandContext(ctx, "coordinator", append([]string{"serve", "--http=127.0.0.1:0", "--workers=1", "--analyses=cc", "--state", state}, flags...)...)
	s.cmd.Stdin, s.cmd.Stderr, s.cmd.WaitDelay = strings.NewReader(stdin), &s.stderr, patience
	if err := s.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return s
}

func (s *storingServer) call(method, path, key, body string) (counts graphCounts, ok bool) {
	address := pageAddress.FindString(s.stderr.String())
	request, err := http.NewRequestWithContext(s.t.Context(), method, address+path, strings.NewReader(body))
	if address == "" || err != nil {
		return counts, false
	}
	request.Header.Set("Idempotency-Key", key)
	answer, err := http.DefaultClient.Do(request)
	if err != nil {
		return counts, false
	}
	defer func() { _ = answer.Body.Close() }()
	err = json.NewDecoder(answer.Body).Decode(&counts)
	return counts, err == nil && answer.StatusCode == http.StatusOK
}

// await requires the counts of the server once it is ready or, if it has a stream, once that has reached their version.
func (s *storingServer) await(want graphCounts, stream bool) {
	s.t.Helper()
	var got graphCounts
	eventually(s.t, fmt.Sprint("the server has version ", want.Version), func() (ok bool) {
		if !inspect(s.cmd.Process.Pid).running {
			s.t.Fatalf("the server ended with %v: %s", s.cmd.Wait(), &s.stderr)
		}
		got, ok = s.call(http.MethodGet, "/api/status", "", "")
		return ok && (!stream || got.Version >= want.Version)
	})
	if got != want {
		s.t.Fatalf("got %+v, want %+v: %s", got, want, &s.stderr)
	}
}

func (s *storingServer) post(key, batch string, version int) {
	s.t.Helper()
	if got, ok := s.call(http.MethodPost, "/api/batches", key, batch); !ok || got.Version != version {
		s.t.Fatalf("the batch %q got version %d, want %d: %s", key, got.Version, version, &s.stderr)
	}
}

func (s *storingServer) stop(signal syscall.Signal) {
	s.t.Helper()
	kill(s.t, s.cmd.Process.Pid, signal)
	if err := s.cmd.Wait(); err != nil && signal != syscall.SIGKILL {
		s.t.Fatalf("%v: %s", err, &s.stderr)
	}
}

// newEdges returns batches that each add an edge between two new vertices.
func newEdges(prefix string, batches int) string {
	var text strings.Builder
	for i := range batches {
		fmt.Fprintf(&text, "+ %s%d %[1]s%[2]d'\ncommit\n", prefix, i)
	}
	return text.String()
}

func TestNewBatchesAfterAKnownFirstOneAreApplied(t *testing.T) {
	state, first := t.TempDir(), newEdges("first", 1)
	for _, c := range []struct {
		stream  string
		version int
	}{
		{first + newEdges("old", 50), 51},
		{first + newEdges("new", 30), 81},
		{first + newEdges("new", 31), 82},
	} {
		s := startStoring(t, state, c.stream, "--updates=-")
		s.await(graphCounts{c.version, 2 * c.version, c.version}, true)
		s.stop(syscall.SIGINT)
	}
}

func TestAFileThatGrowsDoesNotBringADeletedEdgeBack(t *testing.T) {
	state, file := t.TempDir(), filepath.Join(t.TempDir(), "updates.txt")
	start := func(text string) *storingServer {
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return startStoring(t, state, "", "--updates", file)
	}
	s := start("+ x y\n")
	s.await(graphCounts{1, 2, 1}, true)
	s.post("", "- x y\n", 2)
	s.stop(syscall.SIGINT)
	s = start("+ x y\n+ p q\n")
	s.await(graphCounts{3, 4, 1}, true)
	s.stop(syscall.SIGINT)
}

// watchWrites returns a function that waits, up to a limit, for the next write to a state directory.
// It spins, since a transaction takes only a moment.
func watchWrites(t *testing.T, state string) func(limit time.Duration) {
	path, past := filepath.Join(state, "state.db"), time.Unix(1e9, 0)
	if err := os.Chtimes(path, past, past); err != nil {
		t.Fatal(err)
	}
	return func(limit time.Duration) {
		for deadline := time.Now().Add(limit); time.Now().Before(deadline); {
			if info, err := os.Stat(path); err != nil || !info.ModTime().Equal(past) {
				return
			}
		}
	}
}

// peek returns the format of a state directory, and the number of batches in its log.
func peek(t *testing.T, state string) (format byte, logged int) {
	db, err := bbolt.Open(filepath.Join(state, "state.db"), 0, &bbolt.Options{ReadOnly: true, Timeout: patience})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	_ = db.View(func(tx *bbolt.Tx) error {
		format, logged = tx.Bucket([]byte("meta")).Get([]byte("format"))[7], tx.Bucket([]byte("log")).Stats().KeyN
		return nil
	})
	return format, logged
}

// Every batch is past the 4 MiB of log that call for a snapshot, which therefore follows its acknowledgement.
// It also adds one new edge, so the counts show a batch that is lost or repeated.
func TestKillsDuringSnapshotsLoseNoBatch(t *testing.T) {
	const kills, heavy = 4, 15
	var ballast strings.Builder
	for i := range 2 * heavy {
		fmt.Fprintf(&ballast, "+ %d%s\n", i%heavy, strings.Repeat("x", 150_000))
	}
	batch := func(version int) string { return ballast.String() + fmt.Sprintf("+ a%d b%[1]d\n", version) }
	state, rng, interrupted := t.TempDir(), rand.New(rand.NewPCG(1, 1)), 0
	s := startStoring(t, state, "")
	s.await(graphCounts{}, false)
	for version := 1; version <= kills; version++ {
		s.post(fmt.Sprint(version), batch(version), version)
		watchWrites(t, state)(100 * time.Millisecond)
		time.Sleep(time.Duration(version%2*rng.IntN(10_000)) * time.Microsecond)
		s.stop(syscall.SIGKILL)
		if _, logged := peek(t, state); logged > 0 {
			interrupted++
		}
		s = startStoring(t, state, "")
		s.await(graphCounts{version, heavy + 2*version, version}, false)
	}
	s.post("1", batch(1), 1)
	s.post("last", batch(kills+1), kills+1)
	s.stop(syscall.SIGINT)
	if _, logged := peek(t, state); logged > 0 {
		t.Errorf("left in peace, the server kept %d batches in the log", logged)
	}
	t.Logf("%d of %d kills came before the snapshot's commit", interrupted, kills)
}

// The fixture has version 3 with 17 vertices, and its last batch came with the key "first". The migration is the first write to it.
func TestKillsDuringMigrationLoseNoBatch(t *testing.T) {
	const kills = 6
	fixture := func() string {
		state := t.TempDir()
		if err := os.CopyFS(state, os.DirFS("../../internal/app/store/testdata/format1")); err != nil {
			t.Fatal(err)
		}
		return state
	}
	reader, unmigrated, err := store.Open(fixture())
	if err != nil {
		t.Fatal(err)
	}
	_ = reader.Close()
	rng, interrupted := rand.New(rand.NewPCG(2, 2)), 0
	for round := range kills {
		state := fixture()
		awaitWrite := watchWrites(t, state)
		s := startStoring(t, state, "")
		awaitWrite(patience)
		time.Sleep(time.Duration(round%2*rng.IntN(2000)) * time.Microsecond)
		s.stop(syscall.SIGKILL)
		if format, _ := peek(t, state); format == 1 {
			interrupted++
		}
		s = startStoring(t, state, "")
		s.await(graphCounts{3, 17, unmigrated.Graph.NumEdges()}, false)
		s.post("first", "+ Lone\n", 3)
		s.post("second", "+ x y\n", 4)
		s.stop(syscall.SIGKILL)
		if format, logged := peek(t, state); format != 2 || logged != 1 {
			t.Errorf("got format %d with %d batches in the log, want format 2 with one", format, logged)
		}
	}
	t.Logf("%d of %d kills came before the migration's commit", interrupted, kills)
}

func TestRowOrderSurvivesARestartWhateverTheSources(t *testing.T) {
	crowd := "- a\n"
	for v := range 1100 {
		crowd += fmt.Sprintf("+ t%d\n- t%d\n", v, v)
	}
	for _, later := range [][]string{{"--analyses=cc"}, {"--analyses=cc,sssp", "--source=b"}} {
		dir := t.TempDir()
		state, start, updates := filepath.Join(dir, "state"), filepath.Join(dir, "graph.txt"), filepath.Join(dir, "updates.txt")
		if err := errors.Join(os.WriteFile(start, []byte("a b\nb c\n"), 0o600), os.WriteFile(updates, []byte(crowd+"commit\n+ a c\ncommit\n"), 0o600)); err != nil {
			t.Fatal(err)
		}
		components := func(flags ...string) string {
			out := t.TempDir()
			if said, err := exec.CommandContext(t.Context(), "coordinator", append([]string{"run", start, "--workers=1", "--state", state, "--out", out}, flags...)...).CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, said)
			}
			rows, _ := os.ReadFile(filepath.Join(out, "components.csv"))
			return string(rows)
		}
		components("--analyses=cc,sssp", "--source=a")
		want := components(append(later, "--updates", updates)...)
		for _, flags := range [][]string{nil, {"--analyses=cc,sssp", "--source=c"}, nil} {
			if got := components(flags...); got != want || strings.Count(got, "\n") != 4 {
				t.Errorf("after %v and %v the rows are %q, want %q", later, flags, got, want)
			}
		}
	}
}
