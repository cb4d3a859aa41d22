package cli

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/internal/app"
	"github.com/tidegraph/tidegraph/internal/machine"
)

// The ways that workers start. The last has no name on the command line: --listen alone chooses it.
const (
	localLauncher = "local"
	sshLauncher   = "ssh"
	mpiLauncher   = "mpirun"
	byHand        = "by hand"
)

// clusterFlags say where and how workers start. After check, launcher is the one in effect.
type clusterFlags struct {
	launcher, hostsFile, sshConfig string
	listen, advertise, secretFile  string

	hosts  []cluster.Host
	secret cluster.Secret
	job    cluster.Cluster // the other ranks, if this process is rank 0
}

func (f *clusterFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.launcher, "launcher", "", "`NAME` of the way to start workers: local, ssh or mpirun (default: ssh with --hosts, else local)")
	flags.StringVar(&f.hostsFile, "hosts", "", "start workers on the machines in `FILE`, which has the syntax of an Open MPI hostfile")
	flags.StringVar(&f.sshConfig, "ssh-config", "", "have ssh read `FILE` in place of your configuration")
	flags.StringVar(&f.listen, "listen", "", "wait at `HOST:PORT` for --workers workers that are started by hand, or by ssh")
	flags.StringVar(&f.advertise, "advertise", "", "the `HOST` that workers reach this machine by (default: that of --listen)")
	flags.StringVar(&f.secretFile, "secret-file", "", "read the secret of workers started by hand from `FILE` (default: $"+cluster.SecretEnv+")")
}

// check settles the launcher and the number of workers. asked is --workers, or 0.
func (f *clusterFlags) check(ctx context.Context, c *app.Config, asked int) (err error) {
	if job, ok := ctx.Value(mpiJobKey{}).(cluster.Cluster); ok {
		f.launcher, f.job, c.Plan.Workers = mpiLauncher, job, len(job.Members())
		if asked != 0 && asked != c.Plan.Workers {
			return usageErrorf("--workers is %d, but the job has %d ranks beside the coordinator; leave it out", asked, c.Plan.Workers)
		}
		return nil
	}
	if err := f.choose(); err != nil {
		return err
	}
	if f.hostsFile != "" {
		if f.hosts, err = cluster.ReadHosts(f.hostsFile); err != nil {
			return usageErrorf("--hosts: %w", err)
		}
		if asked == 0 {
			for _, host := range f.hosts {
				asked += host.Slots
			}
		}
		f.hosts, c.Plan.Workers = cluster.Assign(f.hosts, asked), asked
	}
	switch {
	case f.launcher == byHand && asked == 0:
		return usageErrorf("--listen needs --workers: say how many to wait for")
	case f.launcher == byHand:
		if f.secret, err = cluster.ReadSecret(f.secretFile); err != nil {
			return usageErrorf("--listen needs a secret, from --secret-file or the environment: %w", err)
		}
	case f.hosts == nil && asked > maxLocalWorkers:
		return usageErrorf("--workers must be from 1 to %d on one machine, not %d", maxLocalWorkers, asked)
	case f.hosts == nil:
		c.Plan.Workers = min(c.Plan.Workers, maxLocalWorkers)
	}
	return nil
}

func (f *clusterFlags) choose() error {
	switch {
	case f.launcher == "" && f.hostsFile != "":
		f.launcher = sshLauncher
	case f.launcher == "" && f.listen != "":
		f.launcher = byHand
	case f.launcher == "":
		f.launcher = localLauncher
	case f.launcher != localLauncher && f.launcher != sshLauncher && f.launcher != mpiLauncher:
		return usageErrorf("--launcher: %q is no launcher; choose from local, ssh, mpirun", f.launcher)
	}
	switch {
	case f.launcher == sshLauncher && f.hostsFile == "":
		return usageErrorf("--launcher ssh needs --hosts FILE; hosts.example shows one")
	case f.launcher == localLauncher && f.hostsFile != "":
		return usageErrorf("--launcher local has no use for --hosts; choose ssh or mpirun")
	case f.listen+f.advertise != "" && f.launcher != sshLauncher && f.launcher != byHand:
		return usageErrorf("--listen and --advertise are for workers that ssh or you start, not for --launcher %s", f.launcher)
	case f.launcher == mpiLauncher && !cluster.HasMPI:
		return usageErrorf("--launcher mpirun: %w", cluster.ErrNoMPI)
	}
	return nil
}

// borrowed is an MPI job that the session may use but not end.
type borrowed struct{ cluster.Cluster }

// localEnv keeps each local worker to its share of the cores. With more, Go wakes the goroutines that
// send and receive on a neighbour's core, which slows a graph with many ghosts by a quarter. Updaters
// keep the spare threads, so that a batch need not wait for a turn behind closeness.
func localEnv(c *app.Config) []string {
	if len(c.Selection.Specs) > 0 {
		return nil
	}
	return []string{fmt.Sprint("GOMAXPROCS=", min(c.Plan.Threads, machine.Cores()))}
}

// starter returns what starts the workers. Only local ones get env.
func (f *clusterFlags) starter(workers int, env []string, stderr io.Writer) func(context.Context) (cluster.Cluster, error) {
	return func(ctx context.Context) (cluster.Cluster, error) {
		if f.job != nil {
			return borrowed{f.job}, nil
		}
		if f.launcher == byHand {
			_, _ = fmt.Fprintf(stderr, "notice: waiting at %s for %d workers; start each with `worker --join`\n", f.listen, workers)
			return cluster.Listen(ctx, cluster.ListenOptions{Listen: f.listen, Advertise: f.advertise, Secret: f.secret, Workers: workers, Stderr: stderr})
		}
		self, err := os.Executable()
		if err != nil {
			return nil, fmt.Errorf("cannot find this program to start it as a worker: %w", err)
		}
		if f.launcher == sshLauncher {
			return cluster.LaunchSSH(ctx, cluster.SSHOptions{
				Hosts: f.hosts, Binary: self, Argument: "worker", Config: f.sshConfig, Listen: f.listen, Advertise: f.advertise, Stderr: stderr,
			})
		}
		return cluster.LaunchLocal(ctx, cluster.LocalOptions{Workers: workers, Command: []string{self, "worker"}, Env: env, Stderr: stderr})
	}
}

// Close ends the links, which is all that a session needs to stop.
func (b borrowed) Close() error {
	for _, member := range b.Members() {
		_ = member.Conn.Close()
	}
	return nil
}
