package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	// wrapperEnv gives rank 0 the id of the process that started mpirun, on the same machine.
	wrapperEnv = "TIDEGRAPH_MPI_WRAPPER"
	// mpirunGrace is how long mpirun has to end a job that failed. It would wait for ever for a host that is cut off.
	mpirunGrace = 5 * time.Second
)

// tellWrapper lets that process know that the job has failed.
func tellWrapper() {
	if pid, _ := strconv.Atoi(os.Getenv(wrapperEnv)); pid > 1 {
		_ = syscall.Kill(pid, syscall.SIGUSR2)
	}
}

// wrapsMPI reports whether this process only starts mpirun, whose rank 0 then does the work.
func (f *clusterFlags) wrapsMPI() bool { return f.launcher == mpiLauncher && f.job == nil }

// mpirunArgs puts rank 0 on this machine, where the user's files are.
func (f *clusterFlags) mpirunArgs(self string, workers int) []string {
	// Without --bind-to none, each rank and all its threads would share one core.
	args := []string{"--bind-to", "none", "--oversubscribe", "--quiet"}
	if os.Geteuid() == 0 {
		args = append(args, "--allow-run-as-root")
	}
	if f.hosts == nil {
		args = append(args, "--mca", "btl", "self,vader", "--mca", "pml", "ob1", "--mca", "oob_tcp_if_include", "lo")
		return append(append(args, "-np", strconv.Itoa(workers+1), self), os.Args[1:]...)
	}
	if os.Getenv("OMPI_MCA_plm_rsh_agent") == "" {
		// Otherwise ssh stays behind, waiting for a host that is cut off.
		args = append(args, "--mca", "plm_rsh_agent", "ssh -o ServerAliveInterval=4")
	}
	var hosts []string
	for _, host := range f.hosts {
		hosts = append(hosts, fmt.Sprintf("%s:%d", host.Name, host.Slots))
	}
	args = append(append(args, "-np", "1", "--host", "localhost", self), os.Args[1:]...)
	return append(args, ":", "-np", strconv.Itoa(workers), "--host", strings.Join(hosts, ","), self, "worker")
}

// mpirun runs this very command line as an MPI job, and passes on its exit status.
func (f *clusterFlags) mpirun(ctx context.Context, workers int) error {
	self, err := os.Executable()
	if err != nil {
		return fmt.Errorf("cannot find this program to start it under mpirun: %w", err)
	}
	for _, arg := range os.Args {
		if arg == ":" {
			return usageErrorf("mpirun would take the argument \":\" for its own; join it to its flag, as in --source=:")
		}
	}
	// Its own session keeps Ctrl-C from mpirun, and yet lets it read a terminal.
	cmd := exec.CommandContext(ctx, "mpirun", f.mpirunArgs(self, workers)...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	endWithParent(cmd.SysProcAttr)
	cmd.Env = append(os.Environ(), fmt.Sprint(wrapperEnv, "=", os.Getpid()))
	failed := make(chan os.Signal, 1)
	signal.Notify(failed, syscall.SIGUSR2)
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGUSR1)
	defer signal.Stop(signals)
	if err := cmd.Start(); err != nil {
		return usageErrorf("%w; install Open MPI (Debian: openmpi-bin)", err)
	}
	go func() {
		// mpirun kills the job on any signal but SIGUSR1, which rank 0 takes for Ctrl-C.
		<-signals
		_ = cmd.Process.Signal(syscall.SIGUSR1)
		<-signals
		_ = cmd.Process.Signal(syscall.SIGTERM)
	}()
	go func() {
		<-failed
		time.Sleep(mpirunGrace)
		_ = cmd.Process.Kill()
	}()
	err = cmd.Wait()
	if ended, ok := errors.AsType[*exec.ExitError](err); ok {
		if ended.ExitCode() == exitUsage {
			return passedOn(exitUsage)
		}
		return fmt.Errorf("the MPI job failed (%v). If no cause is given above, a rank was lost or could not start: "+
			"check that every host has %s and enough memory", ended.ProcessState, self)
	}
	return err
}
