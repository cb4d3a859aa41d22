package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/cluster"
)

// A job is several copies of this program that mpirun or srun has started. The first coordinates, and the others are its workers.

// mpiJobKey finds the cluster.Cluster in the context of a command that runs as rank 0.
type mpiJobKey struct{}

// isRank reports whether this process has a part in an MPI job. It does not parse the flags, because a rank that
// refused them would leave the others waiting for it.
func isRank(root *cobra.Command) bool {
	if !cluster.HasMPI || !cluster.UnderMPI() || cluster.Launched() {
		return false
	}
	cmd, args, err := root.Find(os.Args[1:])
	onItsOwn := slices.ContainsFunc(args, func(arg string) bool { return strings.HasPrefix(arg, "--join") || strings.HasPrefix(arg, "--parent") })
	return err == nil && !onItsOwn && slices.Contains([]string{"run", "serve", "worker"}, cmd.Name())
}

func executeAsRank(root *cobra.Command) int {
	job, node, err := cluster.InitMPI()
	switch {
	case errors.Is(err, cluster.ErrOtherMPI) && cluster.UnderSrun():
		if os.Getenv("SLURM_PROCID") == "0" {
			fmt.Fprintf(os.Stderr, "notice: going on without MPI, since %s cannot use this --mpi of srun; Open MPI needs pmix, and MPICH pmi2\n", cluster.MPILibrary())
		}
		return executeCommand(context.Background(), root)
	case err != nil:
		fmt.Fprintf(os.Stderr, "%s: %v\n", root.Name(), err)
		return exitUsage
	case node != nil:
		serveInJob(context.Background(), node)
		return exitDone
	}
	// The job ends after any error is printed, since ending it may end this process.
	defer func() { _ = job.Close() }()
	tellWrapper := callWrapper()
	status := executeCommand(context.WithValue(context.Background(), mpiJobKey{}, job), root)
	if tellWrapper(status) {
		return exitDone // or mpirun would bury the error under its own
	}
	return status
}

// serveInJob leaves the signals, which srun sends to every task, to the coordinator. It needs its workers to write the results.
func serveInJob(ctx context.Context, node cluster.Node) {
	if cluster.UnderSrun() {
		signal.Ignore(os.Interrupt, syscall.SIGTERM)
	}
	serve(ctx, node)
}

// joinJob finds this process's part in a job, if it has one. A coordinator gets f.job. A worker returns only once it has served.
func (f *clusterFlags) joinJob(cmd *cobra.Command) (served bool, err error) {
	if job, ok := cmd.Context().Value(mpiJobKey{}).(cluster.Cluster); ok {
		f.launcher, f.job = mpiLauncher, borrowed{job}
		return false, nil
	}
	switch {
	case cmd.Flags().Changed("parent"):
		return false, nil // it is the parent that has a part in the job
	case f.launcher != slurmLauncher && f.launcher+f.hostsFile+f.listen != "":
		return false, nil // the flags say where the workers come from
	case cluster.UnderSrun():
		job, node, err := cluster.JoinStep(cmd.Context(), f.slurmOptions(cmd.ErrOrStderr()))
		switch {
		case errors.Is(err, cluster.ErrApart):
			return false, nil
		case node != nil:
			serveInJob(cmd.Context(), node)
			return true, nil
		}
		f.launcher, f.job = slurmLauncher, job
		return false, err
	case cluster.UnderMPI():
		return false, usageErrorf("an MPI launcher has started this process, but %w; or give --launcher local if each rank is a run of its own", cluster.ErrNoMPI)
	}
	return false, nil
}

// borrowed is an MPI job that the session may use but not end.
type borrowed struct{ cluster.Cluster }

// Close ends the links, which is all that a session needs to stop.
func (b borrowed) Close() error {
	for _, member := range b.Members() {
		_ = member.Conn.Close()
	}
	return nil
}

// holdsNodes reports whether this process runs in the script or the shell of a Slurm job with several nodes.
// In a step that srun has started, it is meant to keep to what that step has.
func holdsNodes() bool {
	const interactiveStep = "4294967290"
	nodes, step := os.Getenv("SLURM_JOB_NUM_NODES"), os.Getenv("SLURM_STEP_ID")
	return nodes != "" && nodes != "1" && (step == "" || step == interactiveStep)
}
