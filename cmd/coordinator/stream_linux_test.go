package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/tidegraph/tidegraph/internal/results"
)

func readSummary(t *testing.T, out string) (summary results.Summary) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(out, results.SummaryFile))
	if err == nil {
		err = json.Unmarshal(text, &summary)
	}
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

// pipedRun is a coordinator on a short path, whose batches come from the test.
type pipedRun struct {
	cmd    *exec.Cmd
	pipe   io.WriteCloser
	stderr bytes.Buffer
	out    string
}

func startPipedRun(t *testing.T, flags ...string) *pipedRun {
	dir := t.TempDir()
	file := filepath.Join(dir, "path.txt")
	if err := os.WriteFile(file, pathGraph(50), 0o666); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	r := &pipedRun{out: filepath.Join(dir, "out")}
	r.cmd = exec.CommandContext(ctx, "coordinator", append([]string{"run", file, "--workers=2", "--updates=-", "--out", r.out}, flags...)...)
	r.cmd.Stderr = &r.stderr
	var err error
	if r.pipe, err = r.cmd.StdinPipe(); err == nil {
		err = r.cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// send writes to the pipe, and waits until the timeline has that many lines.
func (r *pipedRun) send(t *testing.T, text string, lines int) (timeline string) {
	t.Helper()
	if _, err := io.WriteString(r.pipe, text); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the timeline grows", func() bool {
		written, _ := os.ReadFile(filepath.Join(r.out, results.TimelineFile))
		timeline = string(written)
		return strings.Count(timeline, "\n") == lines
	})
	return timeline
}

func (r *pipedRun) finish(t *testing.T) results.Summary {
	t.Helper()
	if err := r.cmd.Wait(); err != nil {
		t.Fatalf("%v; it printed %q", err, &r.stderr)
	}
	return readSummary(t, r.out)
}

func TestAnIdlePipeIsFollowedAndInterrupted(t *testing.T) {
	for _, flag := range []string{"--verify", "--pace=1ms"} {
		r := startPipedRun(t, flag)
		r.send(t, "", 1)
		r.send(t, "- v1 v2\ncommit\n+ half batch\n", 2)
		kill(t, r.cmd.Process.Pid, syscall.SIGINT)
		if s := r.finish(t); !s.Exact || s.Version != 1 || s.Vertices != 50 || s.Stopped != "interrupt" {
			t.Errorf("%s: got %+v, want version 1 exact", flag, s)
		}
	}
}

func TestTheBudgetEndsAnIdlePipe(t *testing.T) {
	r := startPipedRun(t, "--budget=200ms")
	if s := r.finish(t); s.Stopped != "budget" || !strings.Contains(r.stderr.String(), "was not read") {
		t.Errorf("got %+v and %q, want a stop by the budget", s, &r.stderr)
	}
}

func TestGrowthPartitionsAgain(t *testing.T) {
	r := startPipedRun(t, "--verify")
	var growth strings.Builder
	for v := range 1000 {
		fmt.Fprintf(&growth, "+ v0 leaf%d\n", v)
	}
	timeline := r.send(t, growth.String()+"commit\n- v1 v2\ncommit\n", 3)
	if err := r.pipe.Close(); err != nil {
		t.Fatal(err)
	}
	if s := r.finish(t); s.Updates.Repartitions == 0 || s.Verification.Versions != 3 || !strings.Contains(timeline, `"repartitioned":true`) {
		t.Errorf("got %+v and %s, want a new partition", s.Updates, timeline)
	}
}
