package analysis_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/front/cli"
	"github.com/tidegraph/tidegraph/internal/results"
)

// TestMain puts two coordinators on the PATH: one whose updaters miss every batch, and one with the analysis watch.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"stale-coordinator": func() {
			analysis.MakeStale()
			os.Exit(cli.CoordinatorMain())
		},
		"watching-coordinator": func() {
			analysis.All = append(analysis.All, watchAnalysis)
			os.Exit(cli.CoordinatorMain())
		},
	})
}

func TestAWrongUpdaterFailsVerification(t *testing.T) {
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	path := filepath.Join(t.TempDir(), "g.txt")
	if err := os.WriteFile(path, []byte("a b\nb c\nc a\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, kind := range analysis.All[1:] { // all but closeness
		t.Run(kind.Name, func(t *testing.T) {
			var stderr strings.Builder
			cmd := exec.Command("stale-coordinator", "run", path, "--analyses", kind.Name, "--updates=-", "--verify", "--json")
			cmd.Stdin, cmd.Stderr = strings.NewReader("- a b\n- a c\ncommit\n+ a b\n"), &stderr
			out, err := cmd.Output()
			if cmd.ProcessState.ExitCode() != 1 || !strings.Contains(stderr.String(), "verification failed at version 1: "+kind.Name) {
				t.Fatalf("got %v and %q", err, stderr.String())
			}
			var s results.Summary
			if err := json.Unmarshal(out, &s); err != nil {
				t.Fatal(err)
			}
			if v := s.Verification; s.Version != 1 || v.Passed || !v.UpdatersDiffer || v.UpdaterVersions != 2 {
				t.Errorf("version %d has %+v", s.Version, v)
			}
		})
	}
}
