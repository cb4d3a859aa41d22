package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/internal/app"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/front/terminal"
)

// The ways that workers start. The last has no name on the command line: --listen alone chooses it.
const (
	localLauncher = "local"
	sshLauncher   = "ssh"
	mpiLauncher   = "mpirun"
	slurmLauncher = "slurm"
	byHand        = "by hand"
)

var launchers = []string{localLauncher, sshLauncher, mpiLauncher, slurmLauncher}

// clusterFlags say where and how workers start. After check, launcher is the one in effect.
type clusterFlags struct {
	launcher, hostsFile, sshConfig string
	listen, advertise, secretFile  string
	ports                          cluster.Ports

	hosts  []cluster.Host
	secret cluster.Secret
	job    cluster.Cluster // the other processes, if this one is the first of a job
}

func (f *clusterFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.launcher, "launcher", "", "`NAME` of the way to start workers: local, ssh, mpirun or slurm (default: ssh with --hosts, slurm in a job with several nodes, else local)")
	flags.StringVar(&f.hostsFile, "hosts", "", "start workers on the machines in `FILE`, which has the syntax of an Open MPI hostfile")
	flags.StringVar(&f.sshConfig, "ssh-config", "", "have ssh read `FILE` in place of your configuration")
	flags.StringVar(&f.listen, "listen", "", "wait at `HOST:PORT` for --workers workers that are started by hand, or by the launcher ssh or slurm")
	flags.StringVar(&f.advertise, "advertise", "", "the `HOST` or HOST:PORT that workers reach this machine by (default: that of --listen)")
	parsedVar(flags, &f.ports, cluster.ParsePorts, "ports", "on every machine, listen only on ports in `RANGE`, as in 7400-7499 (default: any free ones)")
	flags.StringVar(&f.secretFile, "secret-file", "", "read the secret of workers started by hand from `FILE` (default: $"+cluster.SecretEnv+")")
}

// check settles the launcher and the number of workers. asked is --workers, or 0.
func (f *clusterFlags) check(cmd *cobra.Command, c *app.Config, asked int) (err error) {
	if f.job != nil {
		if c.Plan.Workers = len(f.job.Members()); asked != 0 && asked != c.Plan.Workers {
			return usageErrorf("--workers is %d, but the job has %d processes beside the coordinator; leave it out", asked, c.Plan.Workers)
		}
		return nil
	}
	if f.launcher+f.hostsFile+f.listen == "" && holdsNodes() {
		if f.hosts, err = cluster.SlurmNodes(cmd.Context()); err == nil {
			f.launcher = slurmLauncher
		} else {
			cmd.PrintErrf("notice: only this node of the Slurm job is used: %s\n", terminal.Safe(err.Error()))
		}
	}
	if err := f.choose(); err != nil {
		return err
	}
	if f.hostsFile != "" {
		if f.hosts, err = cluster.ReadHosts(f.hostsFile); err != nil {
			return usageErrorf("--hosts: %w", err)
		}
	} else if f.launcher == slurmLauncher && f.hosts == nil {
		if f.hosts, err = cluster.SlurmNodes(cmd.Context()); err != nil {
			return usageErrorf("--launcher slurm: %w", err)
		}
	}
	if f.hosts != nil {
		if asked == 0 {
			for _, host := range f.hosts {
				asked += host.Slots
			}
		}
		if asked > maxWorkers {
			return usageErrorf("the hosts have %d slots, but there can be at most %d workers; give --workers", asked, maxWorkers)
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
	case !slices.Contains(launchers, f.launcher):
		return usageErrorf("--launcher: %q is no launcher; choose from %s", f.launcher, strings.Join(launchers, ", "))
	}
	switch {
	case f.launcher == sshLauncher && f.hostsFile == "":
		return usageErrorf("--launcher ssh needs --hosts FILE; hosts.example shows one")
	case f.launcher == localLauncher && f.hostsFile != "":
		return usageErrorf("--launcher local has no use for --hosts; choose ssh or mpirun")
	case (f.listen+f.advertise != "" || f.ports != cluster.Ports{}) && (f.launcher == localLauncher || f.launcher == mpiLauncher):
		return usageErrorf("--listen, --advertise and --ports are for workers that ssh, Slurm or you start, not for --launcher %s", f.launcher)
	case f.launcher == mpiLauncher && !cluster.HasMPI:
		return usageErrorf("--launcher mpirun: %w", cluster.ErrNoMPI)
	}
	return nil
}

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
			return f.job, nil
		}
		if f.launcher == byHand {
			_, _ = fmt.Fprintf(stderr, "notice: waiting at %s for %d workers; start each with `worker --join`\n", f.listen, workers)
			return cluster.Listen(ctx, cluster.ListenOptions{
				Listen: f.listen, Advertise: f.advertise, Ports: f.ports, Secret: f.secret, Workers: workers, Stderr: stderr,
			})
		}
		self, err := os.Executable()
		if err != nil {
			return nil, fmt.Errorf("cannot find this program to start it as a worker: %w", err)
		}
		switch f.launcher {
		case slurmLauncher:
			return cluster.LaunchSlurm(ctx, f.hosts, self, "worker", f.slurmOptions(stderr))
		case sshLauncher:
			return cluster.LaunchSSH(ctx, cluster.SSHOptions{
				Hosts: f.hosts, Binary: self, Argument: "worker", Config: f.sshConfig,
				Listen: f.listen, Advertise: f.advertise, Ports: f.ports, Stderr: stderr,
			})
		}
		return cluster.LaunchLocal(ctx, cluster.LocalOptions{Workers: workers, Command: []string{self, "worker"}, Env: env, Stderr: stderr})
	}
}

func (f *clusterFlags) slurmOptions(stderr io.Writer) cluster.SlurmOptions {
	return cluster.SlurmOptions{Listen: f.listen, Advertise: f.advertise, Ports: f.ports, Stderr: stderr}
}
