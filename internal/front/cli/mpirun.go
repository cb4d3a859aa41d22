package cli

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

// The wrapper is the process that starts mpirun. It and rank 0 talk over a Unix socket, since mpirun cannot be trusted to pass
// on a signal, and buries an exit status under its own message. The wrapper sends a byte for Ctrl-C, and rank 0 its status.
const (
	wrapperEnv = "TIDEGRAPH_MPI_WRAPPER" // the socket's path
	// mpirunGrace is how long mpirun has to end a job that failed. It would wait for ever for a host that is cut off.
	mpirunGrace = 5 * time.Second
)

// callWrapper returns a function that passes on rank 0's status, and reports whether there was a wrapper to tell.
func callWrapper() (tell func(status int) bool) {
	conn, err := net.Dial("unix", os.Getenv(wrapperEnv))
	if err != nil {
		return func(int) bool { return false }
	}
	go func() {
		if _, err := conn.Read(make([]byte, 1)); err == nil {
			_ = syscall.Kill(os.Getpid(), syscall.SIGTERM)
		}
	}()
	return func(status int) bool {
		_, err := conn.Write([]byte{byte(status)})
		return err == nil
	}
}

// awaitRankZero interrupts it once interrupted ends, and yields its status if it gives one. Calling stop closes the channel, unless rank 0 has called.
func awaitRankZero(interrupted context.Context) (path string, status <-chan int, stop func(), err error) {
	const longestDir = 60 // a socket's path may have about 100 bytes
	base := os.TempDir()
	if len(base) > longestDir {
		base = "/tmp"
	}
	dir, err := os.MkdirTemp(base, "tidegraph-")
	if err != nil {
		return "", nil, nil, err
	}
	path = filepath.Join(dir, "wrapper")
	listener, err := net.Listen("unix", path)
	if err != nil {
		return "", nil, nil, errors.Join(err, os.Remove(dir))
	}
	stop = func() {
		_ = listener.Close()
		_ = os.Remove(dir)
	}
	told := make(chan int, 1)
	go func() {
		defer close(told)
		conn, err := listener.Accept()
		if stop(); err != nil {
			return
		}
		defer func() { _ = conn.Close() }()
		context.AfterFunc(interrupted, func() { _, _ = conn.Write([]byte{0}) })
		var answer [1]byte
		if _, err := conn.Read(answer[:]); err == nil {
			told <- int(answer[0])
		}
	}()
	return path, told, stop, nil
}

// wrapsMPI reports whether this process only starts mpirun, whose rank 0 then does the work.
func (f *clusterFlags) wrapsMPI() bool { return f.launcher == mpiLauncher && f.job == nil }

func (f *clusterFlags) mpirunCommand(ctx context.Context, workers int) (*exec.Cmd, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, fmt.Errorf("cannot find this program to start it under mpirun: %w", err)
	}
	if slices.Contains(os.Args, ":") {
		return nil, usageErrorf("mpirun would take the argument \":\" for its own; join it to its flag, as in --source=:")
	}
	for _, host := range f.hosts {
		if strings.Contains(host.Name, ":") {
			return nil, usageErrorf("--hosts: mpirun cannot be given the port or the IPv6 address of %s; use an alias from your ssh configuration", host.Name)
		}
	}
	program, flavour, err := findLauncher(ctx)
	if err != nil {
		return nil, err
	}
	job := mpiJob{append([]string{self}, os.Args[1:]...), workers, f.hosts}
	args, env := flavour.launch(job)
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env = append(env, job.environment()...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	// Its own session keeps Ctrl-C from mpirun, and yet lets it read a terminal.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	endWithParent(cmd.SysProcAttr)
	cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(syscall.SIGTERM) }, mpirunGrace
	return cmd, nil
}

// mpirun runs this very command line as an MPI job, and passes on its exit status.
func (f *clusterFlags) mpirun(ctx context.Context, workers int) error {
	ctx, interrupted, restore := watchSignals(ctx)
	defer restore()
	cmd, err := f.mpirunCommand(ctx, workers)
	if err != nil {
		return err
	}
	if f.hosts == nil && holdsNodes() {
		fmt.Fprintln(os.Stderr, "notice: without --hosts all ranks stay on this node; start the program with srun to use the whole allocation")
	}
	path, told, stop, err := awaitRankZero(interrupted)
	if err != nil {
		return err
	}
	defer stop()
	cmd.Env = append(cmd.Env, wrapperEnv+"="+path)
	if err := cmd.Start(); err != nil {
		return err
	}
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_ = cmd.Wait() // ProcessState tells
		stop()
	}()
	if status := <-told; status != exitDone {
		defer time.AfterFunc(mpirunGrace, func() { _ = cmd.Process.Kill() }).Stop()
		<-ended
		return passedOn(status)
	}
	if <-ended; cmd.ProcessState.Success() || ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return fmt.Errorf("the MPI job failed (%s: %v). If no cause is given above, a rank was lost or could not start: "+
		"check that every host has this program at the same path, and enough memory", cmd.Args[0], cmd.ProcessState)
}
