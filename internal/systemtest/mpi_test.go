//go:build system

package systemtest

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestMPIEqualsALocalRun(t *testing.T) {
	binary, w := build(t, "mpi"), prepare(t)
	for _, schedule := range []string{"pairwise", "ring", "serial"} {
		t.Run(schedule, func(t *testing.T) {
			out := t.TempDir()
			command(t, binary, "run", w.graph, "--updates", w.updates, "--launcher=mpirun", "--workers=3", "--schedule", schedule, "--out", out)
			w.requireEqual(t, out)
		})
	}
	t.Run("own mpirun and standard input", func(t *testing.T) {
		out := t.TempDir()
		args := []string{"--oversubscribe", "--bind-to", "none", "--mca", "btl", "self,vader", "--mca", "pml", "ob1", "--mca", "oob_tcp_if_include", "lo"}
		if os.Geteuid() == 0 {
			args = append(args, "--allow-run-as-root")
		}
		cmd := exec.Command("mpirun", append(args, "-np", "3", binary, "run", w.graph, "--updates=-", "--out", out)...)
		cmd.Stdin = strings.NewReader(read(t, w.updates))
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		w.requireEqual(t, out)
	})
}

func TestMPIRefusals(t *testing.T) {
	for tags, want := range map[string]string{"": "make mpi", "mpi": "missing.txt"} {
		output, err := exec.Command(build(t, tags), "run", "missing.txt", "--launcher=mpirun").CombinedOutput()
		if err == nil || err.Error() != "exit status 2" || !strings.Contains(string(output), want) {
			t.Errorf("with tags %q got %v and %q, want status 2 and %q", tags, err, output, want)
		}
	}
}
