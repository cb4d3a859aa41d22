//go:build system

package systemtest

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

const (
	module  = "github.com/tidegraph/tidegraph"
	apidiff = "golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5"
)

// releases are the commits whose API and state directory every later one must honour. They store formats 1 and 2.
var releases = []string{"91a6f18", "9aeaf60"}

// releasedTree returns a folder with the files of a release.
func releasedTree(t *testing.T, release string) string {
	need(t, "git", "tar")
	dir := t.TempDir()
	shell(t, dir, `set -o pipefail; git -c safe.directory='*' -C "$ROOT" archive `+release+` | tar x`, "ROOT="+checkout(t))
	return dir
}

func TestReleaseAPIStillHolds(t *testing.T) {
	tools := t.TempDir()
	shell(t, tools, "go install "+apidiff, "GOBIN="+tools)
	for _, release := range releases {
		t.Run(release, func(t *testing.T) {
			old := releasedTree(t, release)
			// The benchmarks are programs, which nothing can import.
			shell(t, old, `rm -r bench && "$GOBIN/apidiff" -m -w api `+module, "GOBIN="+tools)
			report := shell(t, checkout(t), `"$GOBIN/apidiff" -m -incompatible "$OLD/api" `+module+` 2>"$OLD/skipped" || { cat "$OLD/skipped"; false; }`, "GOBIN="+tools, "OLD="+old)
			if report != "" {
				t.Errorf("the exported API differs from that of %s:\n%s", release, report)
			}
		})
	}
}

// history is a graph whose stream has six batches. A release applies the first three, and then a posted one with a key.
type history struct {
	graph, firstHalf, stream string
	// stored and final are fresh runs to the version that the release leaves, and to the end of the stream.
	stored, final workload
}

const (
	postedKey     = "order-17"
	postedBatch   = "+ 0 \"New Harbour\" 12\n+ Ærøskøbing\n- 7\n"
	storedVersion = 4
)

func newHistory(t *testing.T, shape string) *history {
	binary, dir := build(t, ""), t.TempDir()
	h := &history{graph: filepath.Join(dir, "graph.txt"), stream: filepath.Join(dir, "stream.txt")}
	shell(t, dir, `"$BIN" generate `+shape+` --weights=1-1000 --out graph.txt
		"$BIN" generate updates graph.txt --batches=6 --size=2 --weights=1-1000 --out stream.txt`, "BIN="+binary)
	batches := strings.SplitAfter(read(t, h.stream), "commit\n")
	firstHalf, secondHalf := strings.Join(batches[:3], ""), strings.Join(batches[3:], "")
	h.firstHalf = write(t, filepath.Join(dir, "first.txt"), firstHalf)
	// The pace lets each version but the last be overtaken, and that one starts over.
	fresh := func(name, changes string) workload {
		w := workload{graph: h.graph, updates: write(t, filepath.Join(dir, name+".txt"), changes), want: filepath.Join(dir, name)}
		command(t, binary, "run", w.graph, "--updates", w.updates, "--pace=1ms", "--strategy=recompute", "--out", w.want)
		return w
	}
	h.stored = fresh("stored", firstHalf+postedBatch+"commit\n")
	h.final = fresh("final", firstHalf+postedBatch+"commit\n"+secondHalf)
	return h
}

// directories are the state and the results that one server after another goes on with.
type directories struct{ state, out string }

func (d directories) serve(t *testing.T, binary string, args ...string) *server {
	return startServerOf(t, binary, append(args, "--threads=1", "--state", d.state, "--out", d.out)...)
}

const (
	updaters    = "--analyses=cc,mst,bcc,sssp"
	allAnalyses = updaters + ",closeness"
)

// record has a release store the history, and ends it once its analyses are exact.
func (h *history) record(t *testing.T, old, analyses string) directories {
	d := directories{t.TempDir(), t.TempDir()}
	s := d.serve(t, old, h.graph, "--updates", h.firstHalf, analyses)
	eventually(t, "the stream is applied", func() bool { return s.status(t).Version == storedVersion-1 })
	s.post(t, "/api/batches?wait=exact", postedKey, postedBatch)
	s.interrupt(t)
	return d
}

// recordPartly has a release store the history with some of its targets finished. It tries again if the pause comes too late.
func (h *history) recordPartly(t *testing.T, old string) directories {
	const attempts = 3
	for range attempts {
		d := h.record(t, old, updaters)
		s := d.serve(t, old, allAnalyses)
		eventually(t, "some targets are done", func() bool { return s.status(t).Progress.Done > 0 })
		s.post(t, "/api/pause", "", ".")
		s.interrupt(t)
		if strings.Contains(read(t, d.out, "summary.json"), `"exact": false`) {
			return d
		}
	}
	t.Fatalf("closeness was exact before the pause, in each of %d attempts", attempts)
	return directories{}
}

var resumeNotice = regexp.MustCompile(`goes on with (\d+) targets finished`)

// requireWhole has the present code go on from what a release has stored.
func (h *history) requireWhole(t *testing.T, d directories, exact bool) {
	// The copy takes the rest of the stream while its checkpoint is still the release's.
	copied := directories{t.TempDir(), t.TempDir()}
	shell(t, d.state, fmt.Sprintf("cp state.db %q; cp %q/timeline.jsonl %q", copied.state, d.out, copied.out))
	command(t, build(t, ""), "run", h.graph, "--updates", h.stream, "--pace=1ms", "--verify", "--state", copied.state, "--out", copied.out)
	h.final.requireEqual(t, copied.out)

	// This has only the state to go by.
	stale, _ := filepath.Glob(filepath.Join(d.out, "*.csv"))
	for _, file := range stale {
		_ = os.Remove(file)
	}
	s := d.serve(t, build(t, ""))
	vertices, resumed := s.status(t).Vertices, 0
	if found := resumeNotice.FindStringSubmatch(s.stderr.String()); found != nil {
		resumed, _ = strconv.Atoi(found[1])
	}
	if resumed == 0 || (resumed == vertices) != exact {
		t.Errorf("%d of %d targets were taken up:\n%s", resumed, vertices, &s.stderr)
	}
	if answer, ok := s.call("/api/batches", postedKey, "+ another batch"); ok || !strings.Contains(answer, "Idempotency-Key") {
		t.Errorf("another batch with the stored key got %q", answer)
	}
	if version := s.post(t, "/api/batches?wait=exact", postedKey, postedBatch); version != storedVersion {
		t.Errorf("a retry got version %d, want %d", version, storedVersion)
	}
	s.interrupt(t)
	h.stored.requireEqual(t, d.out)
}

// A checkpoint has two accounts. The engines of the scale-free graph fill one, and the sweeps of the roads the other.
func TestReleaseStateStillOpens(t *testing.T) {
	histories := map[string]*history{
		"scale-free": newHistory(t, "ba --vertices=15000 --degree=3"),
		"roads":      newHistory(t, "grid --rows=150 --cols=150"),
	}
	for _, release := range releases {
		tree := releasedTree(t, release)
		shell(t, tree, "go build -o old ./cmd/coordinator")
		old := filepath.Join(tree, "old")
		for name, h := range histories {
			t.Run(release+"/"+name+"/exact", func(t *testing.T) { h.requireWhole(t, h.record(t, old, allAnalyses), true) })
			t.Run(release+"/"+name+"/partial", func(t *testing.T) { h.requireWhole(t, h.recordPartly(t, old), false) })
		}
	}
}

func TestReleaseRootPackageServesAnotherModule(t *testing.T) {
	const mostLines = 29
	dir, program := t.TempDir(), read(t, checkout(t), "examples/closeness/main.go")
	if lines := strings.Count(program, "\n"); lines > mostLines || strings.Count(program, module) != 1 {
		t.Errorf("the example has %d lines, or imports more than the root package", lines)
	}
	write(t, filepath.Join(dir, "main.go"), program)
	shell(t, dir, `printf 'a b\nb c\n' >g.txt; cp "$ROOT"/go.{mod,sum} .; chmod u+w go.*
		go mod edit -module example.test/user -require `+module+`@v0.0.0 -replace `+module+`="$ROOT"; go build -o user .`, "ROOT="+checkout(t))
	if got, want := shell(t, dir, "./user g.txt"), "version 1: b 0.750\nversion 2: c 0.667\nversion 3: d 0.667\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
