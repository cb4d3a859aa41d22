//go:build system

package systemtest

import (
	"path/filepath"
	"strings"
	"testing"
)

const (
	module = "github.com/tidegraph/tidegraph"
	// released is the commit whose API and state directory every later one must honour.
	released = "91a6f18"
	apidiff  = "golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5"
)

// releasedTree returns a folder with the files of the release.
func releasedTree(t *testing.T) string {
	need(t, "git", "tar")
	dir := t.TempDir()
	shell(t, dir, `set -o pipefail; git -c safe.directory='*' -C "$ROOT" archive `+released+` | tar x`, "ROOT="+checkout(t))
	return dir
}

func TestReleaseAPIStillHolds(t *testing.T) {
	old, tools := releasedTree(t), t.TempDir()
	shell(t, old, `go install `+apidiff+`; "$GOBIN/apidiff" -m -w api `+module, "GOBIN="+tools)
	report := shell(t, checkout(t), `"$GOBIN/apidiff" -m -incompatible "$OLD/api" `+module+` 2>"$OLD/skipped" || { cat "$OLD/skipped"; false; }`, "GOBIN="+tools, "OLD="+old)
	if report != "" {
		t.Errorf("the exported API differs from that of %s:\n%s", released, report)
	}
}

func TestReleaseStateStillOpens(t *testing.T) {
	old, w := releasedTree(t), prepare(t)
	batches := strings.SplitAfter(read(t, w.updates), "commit\n")
	shell(t, old, "go build -o old ./cmd/coordinator")
	for name, stop := range map[string][]string{"exact": nil, "stopped early": {"--budget", "150ms"}} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			flags := []string{"run", w.graph, "--state", filepath.Join(dir, "state"), "--out", filepath.Join(dir, "out"), "--updates"}
			first := write(t, filepath.Join(dir, "first.txt"), strings.Join(batches[:3], ""))
			command(t, append(append(append([]string{filepath.Join(old, "old")}, flags...), first), stop...)...)
			output := command(t, append(append([]string{build(t, "")}, flags...), w.updates, "--verify")...)
			if !strings.Contains(output, "resuming at version 3") || stop == nil && !strings.Contains(output, "2500 targets finished") {
				t.Errorf("the stored work was not taken up:\n%s", output)
			}
			w.requireEqual(t, filepath.Join(dir, "out"))
		})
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
