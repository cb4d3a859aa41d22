//go:build system && linux

package systemtest

import (
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// job is a run in the coordinator's namespace that takes its batches from the test.
type job struct {
	*network
	workload
	cmd     *exec.Cmd
	batches io.WriteCloser
	stderr  log
	out     string
}

func startJob(t *testing.T, n *network, mpi string, flags ...string) *job {
	return prepare(t).start(t, n, mpi, flags...)
}

func (w workload) start(t *testing.T, n *network, mpi string, flags ...string) *job {
	j := &job{network: n, workload: w, out: t.TempDir()}
	args := n.in(0, append([]string{build(t, mpi), "run", j.graph, "--updates=-", "--threads=1", "--out", j.out}, flags...)...)
	j.cmd = bounded(t, args...)
	j.cmd.Env = append(os.Environ(), n.mpiSettings()...)
	j.cmd.Stderr = &j.stderr
	var err error
	if j.batches, err = j.cmd.StdinPipe(); err == nil {
		err = j.cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the run printed:\n%s", &j.stderr)
		}
	})
	return j
}

func (j *job) await(text string) {
	eventually(j.t, "the run says "+text, func() bool { return strings.Contains(j.stderr.String(), text) })
}

func (j *job) awaitVersions(count int) { awaitVersions(j.t, j.out, count) }

func (j *job) feed() { _, _ = io.WriteString(j.batches, read(j.t, j.updates)) }

func (j *job) finishExact() {
	_ = j.batches.Close()
	if err := j.cmd.Wait(); err != nil {
		j.t.Fatal(err)
	}
	j.requireEqual(j.t, j.out)
}

func signal(t *testing.T, pid int, s syscall.Signal) {
	if err := syscall.Kill(pid, s); err != nil {
		t.Fatal(err)
	}
}

// shipping returns once the plan is made, which is when the parts leave.
func (j *job) shipping() { j.await("keeping") }

// faults each do their harm to a host, and see to it that the batches are sent.
var faults = map[string]func(j *job, host int){
	"kill while shipping": func(j *job, host int) {
		pid := j.worker(host)
		j.shipping()
		signal(j.t, pid, syscall.SIGKILL)
		j.feed()
	},
	"kill in a round": func(j *job, host int) {
		pid := j.worker(host)
		j.shipping()
		began := cpuTicks(pid)
		eventually(j.t, "the worker is busy", func() bool { return cpuTicks(pid) >= began+3 })
		signal(j.t, pid, syscall.SIGKILL)
		j.feed()
	},
	"kill in a batch": func(j *job, host int) {
		pid := j.worker(host)
		j.feed()
		j.awaitVersions(host)
		signal(j.t, pid, syscall.SIGKILL)
	},
	"stop": func(j *job, host int) {
		j.awaitVersions(1)
		signal(j.t, j.worker(host), syscall.SIGSTOP)
		j.feed()
	},
	"cut off a host": func(j *job, host int) {
		j.awaitVersions(1)
		j.cut(host, subnet)
		j.feed()
	},
	"cut between two hosts": func(j *job, host int) {
		j.awaitVersions(1)
		j.cut(host, address(host%hostCount+1))
		j.feed()
	},
}

// flagsFor returns what a fault needs to be felt. Only repairs of kept tiles are sure to
// send rows between two workers, and a limit on memory makes the run announce its plan.
func flagsFor(fault string) []string {
	if fault == "cut between two hosts" {
		return []string{"--groups=1", "--method=closeness=tiles"}
	}
	return []string{"--memory=1GiB"}
}

func victim(fault string) int {
	return 1 + rand.New(rand.NewPCG(uint64(len(fault)), 1)).IntN(hostCount)
}

// mend lets what is left on a host that was cut off learn that its job is over.
func (j *job) mend(host int) { command(j.t, j.in(host, "nft", "flush ruleset")...) }

func TestNamespacesSSH(t *testing.T) {
	for name, fault := range faults {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n, host := newNetwork(t), victim(name)
			j := startJob(t, n, "", append(flagsFor(name), "--hosts", n.hosts, "--ssh-config", n.sshConfig)...)
			fault(j, host)
			began := time.Now()
			j.await("lost a worker")
			t.Logf("noticed after %v", time.Since(began).Round(time.Millisecond))
			j.finishExact()
			j.mend(host)
			n.requireNothingLeft()
		})
	}
	t.Run("cut between two hosts that may not need each other", func(t *testing.T) {
		t.Parallel()
		n := newNetwork(t)
		j := startJob(t, n, "", "--hosts", n.hosts, "--ssh-config", n.sshConfig)
		faults["cut between two hosts"](j, 1)
		j.finishExact()
		j.mend(1)
		n.requireNothingLeft()
	})
	t.Run("kill the coordinator", func(t *testing.T) {
		t.Parallel()
		n := newNetwork(t)
		j := startJob(t, n, "", "--hosts", n.hosts, "--ssh-config", n.sshConfig)
		j.awaitVersions(1)
		signal(t, n.worker(1), syscall.SIGSTOP)
		signal(t, j.cmd.Process.Pid, syscall.SIGKILL)
		_ = j.cmd.Wait()
		n.requireNothingLeft()
	})
}

func TestNamespacesByHand(t *testing.T) {
	t.Parallel()
	n, addr := newNetwork(t), address(0)+":7400"
	secret := write(t, filepath.Join(n.dir, "secret"), "a secret of a proper length\n")
	worker := func(host int, secret string) *exec.Cmd {
		args := n.in(host, build(t, ""), "worker", "--join", addr, "--secret-file", secret)
		return exec.CommandContext(t.Context(), args[0], args[1:]...)
	}
	join := func(host int) { go func(cmd *exec.Cmd) { _ = cmd.Run() }(worker(host, secret)) }
	join(1)
	j := startJob(t, n, "", "--listen", addr, "--workers=2", "--secret-file", secret)
	output, err := worker(4, write(t, secret+"2", "another secret of a proper length")).CombinedOutput()
	if err == nil || !strings.Contains(string(output), "another secret") {
		t.Errorf("a worker with the wrong secret got %v and %q", err, output)
	}
	join(2)
	j.awaitVersions(1)
	join(3)
	j.await("going on with 3 workers")
	// This one comes back, with its old state, after it was given up.
	sleeper := n.worker(1)
	signal(t, sleeper, syscall.SIGSTOP)
	j.await("going on with 2 workers")
	signal(t, sleeper, syscall.SIGCONT)
	j.feed()
	j.finishExact()
	n.requireNothingLeft()
}

func TestNamespacesUnderMpirun(t *testing.T) {
	for _, mpi := range mpis {
		t.Run("undisturbed with "+mpi, func(t *testing.T) {
			t.Parallel()
			n := newNetwork(t)
			j := startJob(t, n, mpi, "--launcher=mpirun", "--hosts", n.hosts)
			j.feed()
			j.finishExact()
			n.requireNothingLeft()
		})
	}
	for _, name := range []string{"kill in a batch", "stop", "cut off a host", "cut between two hosts"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n, host := newNetwork(t), victim(name)
			j := startJob(t, n, "openmpi", append(flagsFor(name), "--launcher=mpirun", "--hosts", n.hosts)...)
			faults[name](j, host)
			if err := j.cmd.Wait(); err == nil || err.Error() != "exit status 1" || !strings.Contains(j.stderr.String(), "lost") {
				t.Errorf("got %v, want status 1 and word of a lost rank", err)
			}
			j.mend(host)
			n.requireNothingLeft()
		})
	}
}
