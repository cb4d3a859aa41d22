//go:build system

package systemtest

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// ownLauncher returns the command by which a user would start three ranks, kept on loopback.
func ownLauncher(t *testing.T, mpi string) []string {
	need(t, "mpirun."+mpi)
	if mpi == "mpich" {
		return strings.Fields("env UCX_TLS=self,sm mpirun.mpich -launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1 -n 3")
	}
	return strings.Fields("mpirun.openmpi --allow-run-as-root --oversubscribe --bind-to none --mca btl self,vader --mca pml ob1 --mca oob_tcp_if_include 127.0.0.0/8 -np 3")
}

// quietly runs a command that must succeed with nothing but notices on standard error.
func quietly(t *testing.T, cmd *exec.Cmd) {
	t.Helper()
	var stderr log
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if text := regexp.MustCompile(`(?m)^notice: .*\n`).ReplaceAllString(stderr.String(), ""); err != nil || text != "" || strings.Contains(string(output), "WARN") {
		t.Fatalf("%v\n%s\n%s", err, text, output)
	}
}

func TestMPIEqualsALocalRun(t *testing.T) {
	for _, mpi := range mpis {
		t.Run(mpi, func(t *testing.T) {
			binary, w := build(t, mpi), prepareSmall(t)
			for _, schedule := range []string{"pairwise", "ring", "serial"} {
				out := t.TempDir()
				quietly(t, bounded(t, binary, "run", w.graph, "--updates", w.updates, "--launcher=mpirun", "--workers=3", "--groups=1", "--schedule", schedule, "--out", out))
				w.requireEqual(t, out)
			}
			out := t.TempDir()
			cmd := bounded(t, append(ownLauncher(t, mpi), binary, "run", w.graph, "--updates=-", "--out", out)...)
			cmd.Stdin = strings.NewReader(read(t, w.updates))
			quietly(t, cmd)
			w.requireEqual(t, out)
		})
	}
}

// The variables are those of an allocation whose nodes do not exist.
func TestMPIWithoutHostsStaysHereAndTakesCtrlC(t *testing.T) {
	need(t, "ss")
	for _, mpi := range mpis {
		t.Run(mpi, func(t *testing.T) {
			out, output := t.TempDir(), new(log)
			cmd := bounded(t, build(t, mpi), "run", prepareSmall(t).graph, "--updates=-", "--launcher=mpirun", "--out", out)
			cmd.Env = append(os.Environ(), "SLURM_JOBID=1", "SLURM_JOB_ID=1", "SLURM_JOB_NUM_NODES=2", "SLURM_NODELIST=127.0.0.[2-3]", "SLURM_TASKS_PER_NODE=2(x2)")
			cmd.Stdout, cmd.Stderr = output, output
			stdin, err := cmd.StdinPipe()
			if err == nil {
				err = cmd.Start()
			}
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = stdin.Close() }()
			awaitVersions(t, out, 1)
			// The ranks inherit the port of Hydra, which has no way to narrow it.
			for line := range strings.Lines(command(t, "ss", "-Hltnp")) {
				if fields := strings.Fields(line); strings.Contains(line, `"coordinator"`) && !strings.Contains(line, "hydra") && !strings.HasPrefix(fields[3], "127.") {
					t.Errorf("a rank listens beyond loopback: %s", line)
				}
			}
			_ = cmd.Process.Signal(syscall.SIGINT)
			if err := cmd.Wait(); err != nil || summaryIn(t, out).Stopped != "interrupt" {
				t.Errorf("got %v, want the results of an interrupted run\n%s", err, output)
			}
		})
	}
}

func TestMPIRefusals(t *testing.T) {
	graph, plain, open, mpich := prepareSmall(t).graph, build(t, ""), build(t, "openmpi"), build(t, "mpich")
	for _, c := range []struct {
		want           string
		launcher, args []string
	}{
		{"make mpi", nil, []string{plain, "run", graph, "--launcher=mpirun"}},
		{"make mpi", ownLauncher(t, "mpich"), []string{plain, "run", graph}},
		{"^coordinator: .*missing.txt.*\n$", nil, []string{open, "run", "missing.txt", "--launcher=mpirun"}},
		{"^coordinator: .*missing.txt.*\n$", nil, []string{mpich, "run", "missing.txt", "--launcher=mpirun"}},
		{"unknown flag", ownLauncher(t, "mpich"), []string{mpich, "run", graph, "--wrong"}},
		{"another MPI: this build has Open MPI", ownLauncher(t, "mpich"), []string{open, "run", graph}},
		{"another MPI: this build has MPICH", append([]string{"env", "UCX_TLS=self,sm"}, ownLauncher(t, "openmpi")...), []string{mpich, "run", graph}},
		{"in PATH is its launcher", []string{"env", "PATH=" + t.TempDir()}, []string{open, "run", graph, "--launcher=mpirun"}},
	} {
		args := slices.Concat(c.launcher, c.args)
		if output, err := bounded(t, args...).CombinedOutput(); err == nil || err.Error() != "exit status 2" || !regexp.MustCompile(c.want).Match(output) {
			t.Errorf("%q gave %v and %q, want status 2 and %q", args, err, output, c.want)
		}
	}
}

func TestMPIVariablesLeaveOtherCommandsAlone(t *testing.T) {
	for _, mpi := range []string{"", "openmpi"} {
		for want, args := range map[string][]string{
			"vertices":    {"inspect", prepareSmall(t).graph},
			"cannot join": {"worker", "--join=127.0.0.1:1", "--join-timeout=1ms"},
		} {
			cmd := bounded(t, append([]string{build(t, mpi)}, args...)...)
			cmd.Env = append(os.Environ(), "PMI_SIZE=4", "PMIX_RANK=1", "SLURM_STEP_NUM_TASKS=4", "TIDEGRAPH_SECRET=a secret of a proper length")
			if output, _ := cmd.CombinedOutput(); !strings.Contains(string(output), want) {
				t.Errorf("%q printed %q, want %q", args, output, want)
			}
		}
	}
}
