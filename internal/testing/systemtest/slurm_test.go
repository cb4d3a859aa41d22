//go:build system && linux

package systemtest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
)

const slurmNodes = 3

// slurm is a cluster whose controller is in the coordinator's namespace. Its nodes share their files, as those of a site do.
type slurm struct {
	*network
	env []string
}

// The nodes' names lead nowhere, so only Slurm knows their addresses. All jobs can run at once.
const slurmConf = `ClusterName=test
SlurmctldHost=host0(%[2]s)
SlurmUser=root
AuthInfo=socket=%[1]s/munge
StateSaveLocation=%[1]s/state
SlurmdSpoolDir=%[1]s/spool-%%n
TmpFS=/run
SlurmctldPidFile=/run/slurmctld.pid
SlurmdPidFile=/run/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
NodeName=host[1-3] NodeAddr=10.77.0.[11-13] CPUs=2
PartitionName=all Nodes=ALL Default=YES OverSubscribe=FORCE:16
`

func newSlurm(t *testing.T) *slurm {
	need(t, "/usr/sbin/slurmctld", "/usr/sbin/slurmd", "/usr/sbin/munged", "sbatch")
	n := bareNetwork(t, slurmNodes)
	in := func(name string) string { return filepath.Join(n.dir, name) }
	write(t, in("cgroup.conf"), "CgroupPlugin=cgroup/v1\n") // unused, but slurmd cannot guess it without /sys/fs/cgroup
	s := &slurm{n, append(n.mpiSettings(), "TMPDIR=/run", "XDG_CACHE_HOME="+in("cache"),
		"SLURM_CONF="+write(t, in("slurm.conf"), fmt.Sprintf(slurmConf, n.dir, address(0))))}
	logs := []*log{n.daemon(0, nil, "/usr/sbin/munged", "--foreground", "--force", "--socket", in("munge"), "--pid-file", in("munge.pid"),
		"--seed-file", in("munge.seed"), "--key-file", write(t, in("munge.key"), strings.Repeat("a key for this test alone ", 4)))}
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the daemons printed:\n%s", logs)
		}
	})
	eventually(t, "munged listens", func() bool {
		_, err := os.Stat(in("munge"))
		return err == nil
	})
	logs = append(logs, n.daemon(0, s.env, "/usr/sbin/slurmctld", "-D", "-c"))
	eventually(t, "slurmctld runs", func() bool { return strings.Contains(logs[1].String(), "Running as primary") })
	for host := 1; host <= slurmNodes; host++ {
		logs = append(logs, n.daemon(host, s.env, "/usr/sbin/slurmd", "-D"))
	}
	eventually(t, "the nodes are idle", func() bool {
		return s.ask(t, "", "sinfo", "--noheader", "--format=%D %t") == fmt.Sprint(slurmNodes, " idle")
	})
	return s
}

func (s *slurm) client(t *testing.T, dir string, args ...string) *exec.Cmd {
	cmd := bounded(t, s.in(0, args...)...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), s.env...)
	return cmd
}

func (s *slurm) ask(t *testing.T, dir string, args ...string) string {
	t.Helper()
	output, err := s.client(t, dir, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%q: %v\n%s", args, err, output)
	}
	return strings.TrimSpace(string(output))
}

// finish waits for a job, which must succeed without complaints.
func (s *slurm) finish(t *testing.T, dir, id string) {
	t.Helper()
	var state string
	eventually(t, "job "+id+" ends", func() bool {
		state = s.ask(t, dir, "squeue", "--noheader", "--states=all", "--format=%T", "--jobs", id)
		return !slices.Contains([]string{"PENDING", "CONFIGURING", "RUNNING", "SIGNALING", "COMPLETING"}, state)
	})
	output := read(t, dir, "slurm-"+id+".out")
	if state != "COMPLETED" || regexp.MustCompile(`(?i)error|warn|lost|without MPI`).MatchString(output) {
		t.Fatalf("the job is %s, and printed:\n%s", state, output)
	}
}

// stopAndResume has the time limit stop a job script halfway through its batches, and a second job finish them.
func (s *slurm) stopAndResume(t *testing.T, script, mpi, pmi, launcher string) {
	w, dir := prepareSmall(t), t.TempDir()
	command(t, "ln", "-s", w.graph, dir)
	command(t, "ln", "-s", filepath.Dir(build(t, mpi)), filepath.Join(dir, "bin"))
	write(t, filepath.Join(dir, "job.sh"), script)
	submit := func(updates string) string {
		return s.ask(t, dir, "env", "SLURM_MPI_TYPE="+pmi, "sbatch", "--parsable", fmt.Sprint("--nodes=", slurmNodes), "job.sh", "--verify", "--updates", updates)
	}
	pipe := filepath.Join(dir, "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	batches, err := os.OpenFile(pipe, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = batches.Close() }()
	_, _ = batches.WriteString(strings.Join(strings.SplitAfter(read(t, w.updates), "commit\n")[:3], ""))
	id := submit(pipe)
	defer func() {
		if output, _ := os.ReadFile(filepath.Join(dir, "slurm-"+id+".out")); t.Failed() {
			t.Logf("the first job printed:\n%s", output)
		}
	}()
	awaitVersions(t, filepath.Join(dir, "results"), 4)
	s.ask(t, dir, "scontrol", "update", "JobId="+id, "TimeLimit=2") // the signal is due at once, and Slurm looks twice a minute
	s.finish(t, dir, id)
	if got := summaryIn(t, dir, "results"); got.Version != 3 || got.Stopped != "interrupt" || got.Launcher != launcher || got.hosts() != slurmNodes {
		t.Errorf("the first job ended with %+v, want it interrupted at version 3, with a worker of %s on each node", got, launcher)
	}
	s.finish(t, dir, submit(w.updates))
	if got := summaryIn(t, dir, "results"); got.Version != 6 || got.Verification.Versions != 4 {
		t.Errorf("the second job ended with %+v, want versions 3 to 6 verified", got)
	}
	w.requireEqual(t, filepath.Join(dir, "results"))
}

func TestSlurm(t *testing.T) {
	scripts := regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(read(t, "../../../docs/cluster.md"), -1)
	if len(scripts) != 2 {
		t.Fatalf("the manual shows %d job scripts, want one with srun and one without", len(scripts))
	}
	w, s := prepareSmall(t), newSlurm(t)
	t.Cleanup(s.requireNothingLeft)
	for name, c := range map[string]struct{ script, mpi, pmi, launcher string }{
		"Open MPI":               {scripts[0][1], "openmpi", "pmix", "mpirun"},
		"MPICH":                  {scripts[0][1], "mpich", "pmi2", "mpirun"},
		"no MPI":                 {scripts[0][1], "", "pmix", "slurm"},
		"no MPI and no own srun": {scripts[1][1], "", "none", "slurm"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s.stopAndResume(t, c.script, c.mpi, c.pmi, c.launcher)
		})
	}
	srun := func(t *testing.T, dir string, args ...string) (string, error) {
		output, err := s.client(t, dir, append([]string{"srun", "--nodes=3", "--ntasks=3"}, args...)...).CombinedOutput()
		return string(output), err
	}
	t.Run("a build that cannot use srun's PMI goes on without MPI", func(t *testing.T) {
		for mpi, pmi := range map[string]string{"openmpi": "pmi2", "mpich": "pmix"} {
			dir := t.TempDir()
			output, err := srun(t, dir, "--mpi="+pmi, build(t, mpi), "run", w.graph, "--analyses=cc", "--out=results")
			if err != nil || strings.Count(output, "without MPI") != 1 || len(summaryIn(t, dir, "results").Workers) != 2 {
				t.Errorf("%s got %v and printed:\n%s", mpi, err, output)
			}
		}
	})
	t.Run("a wrong command ends all tasks with one cause", func(t *testing.T) {
		if output, err := srun(t, "", build(t, ""), "run", "missing.txt"); err == nil || err.Error() != "exit status 2" || strings.Count(output, "coordinator:") != 1 {
			t.Errorf("got %v and:\n%s", err, output)
		}
	})
	t.Run("a task 0 that cannot listen ends the others", func(t *testing.T) {
		output, err := srun(t, "", build(t, ""), "run", w.graph, "--launcher=slurm", "--listen=10.77.0.99:7400")
		if err == nil || strings.Count(output, "cannot wait for workers") != 1 || strings.Count(output, "task 0 has failed") != 2 {
			t.Errorf("got %v and:\n%s", err, output)
		}
	})
	t.Run("ranks end when the coordinator is killed", func(t *testing.T) {
		t.Parallel()
		const script = `[ $SLURM_PROCID != 0 ] || { while [ ! -s results/timeline.jsonl ]; do sleep 0.1; done; kill -9 $$; } &
			exec "$0" serve "$1" --http=127.0.0.1:0 --out=results`
		if output, err := srun(t, t.TempDir(), "--mpi=pmi2", "sh", "-c", script, build(t, "mpich"), w.graph); err == nil || err.Error() == "signal: killed" {
			t.Errorf("got %v and:\n%s", err, output)
		}
	})
	t.Run("tasks with different commands run apart", func(t *testing.T) {
		dir := t.TempDir()
		if output, err := srun(t, dir, "sh", "-c", `"$0" run "$1" --analyses=cc --out=$SLURM_PROCID/results`, build(t, ""), w.graph); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		for _, task := range []string{"0", "1", "2"} {
			if got := summaryIn(t, dir, task, "results").Launcher; got != "local" {
				t.Errorf("task %s has the launcher %q", task, got)
			}
		}
	})
}
