package cli

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tidegraph/tidegraph/cluster"
)

// mpiJob is what an MPI launcher is to start: one rank with the command on this machine, where the user's files are, and the workers.
type mpiJob struct {
	command []string
	workers int
	hosts   []cluster.Host // nil keeps all ranks on this machine
}

// mpiFlavour is a family of MPIs that share a launcher.
type mpiFlavour struct {
	// programs are that launcher's names, and version matches its answer to --version.
	programs []string
	version  *regexp.Regexp
	// launch returns its arguments, and settings for the environment.
	launch func(mpiJob) (args, env []string)
}

var (
	openMPI = mpiFlavour{[]string{"mpirun", "mpiexec", "mpirun.openmpi"}, regexp.MustCompile(`Open ?(MPI|RTE)`), mpiJob.forOpenMPI}
	mpich   = mpiFlavour{[]string{"mpiexec", "mpirun", "mpiexec.hydra", "mpiexec.mpich"}, regexp.MustCompile(`HYDRA|Intel\(R\) MPI`), mpiJob.forHydra}
)

// findLauncher returns the one that belongs to the build's MPI. Under any other, each rank would find itself alone.
func findLauncher(ctx context.Context) (string, mpiFlavour, error) {
	flavour := mpich
	if strings.HasPrefix(cluster.MPILibrary(), "Open MPI") {
		flavour = openMPI
	}
	for _, program := range flavour.programs {
		if version, _ := exec.CommandContext(ctx, program, "--version").CombinedOutput(); flavour.version.Match(version) {
			return program, flavour, nil
		}
	}
	return "", flavour, usageErrorf("this build has %s, but none of %s in PATH is its launcher; load that MPI's module, or run `make mpi` again",
		cluster.MPILibrary(), strings.Join(flavour.programs, ", "))
}

// schedulerSetting matches the variables by which a launcher finds an allocation to spread over.
var schedulerSetting = regexp.MustCompile(`^(SLURM_|PBS_|LSB_|LSF_|SGE_|PE_HOSTFILE|LOADL_)`)

func (j mpiJob) environment() []string {
	if j.hosts == nil {
		return slices.DeleteFunc(os.Environ(), schedulerSetting.MatchString)
	}
	return os.Environ()
}

func (j mpiJob) hostList() string {
	var hosts []string
	for _, host := range j.hosts {
		hosts = append(hosts, fmt.Sprintf("%s:%d", host.Name, host.Slots))
	}
	return strings.Join(hosts, ",")
}

func (j mpiJob) forOpenMPI() (args, env []string) {
	// Without --bind-to none, each rank and all its threads would share one core.
	args = []string{"--bind-to", "none", "--oversubscribe"}
	if os.Geteuid() == 0 {
		args = append(args, "--allow-run-as-root")
	}
	if j.hosts == nil {
		// Loopback goes by its addresses, since its name differs among systems. No setting narrows the port of mpirun itself.
		args = append(args, "--mca", "btl", "self,vader", "--mca", "pml", "ob1", "--mca", "oob_tcp_if_include", "127.0.0.0/8")
		return slices.Concat(args, []string{"-np", strconv.Itoa(j.workers + 1)}, j.command), nil
	}
	if os.Getenv("OMPI_MCA_plm_rsh_agent") == "" {
		// Otherwise ssh stays behind, waiting for a host that is cut off.
		args = append(args, "--mca", "plm_rsh_agent", "ssh -o ServerAliveInterval=4")
	}
	return slices.Concat(args, []string{"-np", "1", "--host", "localhost"}, j.command,
		[]string{":", "-np", strconv.Itoa(j.workers), "--host", j.hostList(), j.command[0], "worker"}), nil
}

func (j mpiJob) forHydra() (args, env []string) {
	args = []string{"-bind-to", "none", "-n", strconv.Itoa(j.workers + 1)}
	if j.hosts == nil {
		return slices.Concat([]string{"-launcher", "fork", "-hosts", "127.0.0.1", "-localhost", "127.0.0.1"}, args, j.command), []string{"UCX_TLS=self,sm"}
	}
	return slices.Concat([]string{"-hosts", "localhost:1," + j.hostList()}, args, j.command), nil
}
