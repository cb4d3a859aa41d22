package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// SlurmOptions says how workers come together in a Slurm job.
type SlurmOptions struct {
	// Listen and Advertise are those of [ListenOptions]. The default is a free port at the address that leads to the job's nodes.
	Listen, Advertise string
	Ports             Ports
	// Stderr takes notices and what the nodes print; nil discards it.
	Stderr io.Writer
}

func envNumber(name string) int {
	n, _ := strconv.Atoi(os.Getenv(name))
	return n
}

// SlurmNodes returns the nodes of the Slurm job that this process runs in, with one slot each.
func SlurmNodes(ctx context.Context) ([]Host, error) {
	nodes, err := describeNodes(ctx)
	if err != nil {
		return nil, err
	}
	hosts := make([]Host, len(nodes))
	for i, node := range nodes {
		hosts[i] = Host{Name: node.name, Slots: 1}
	}
	return hosts, nil
}

// slurmNode has the address by which Slurm itself reaches a node, which need not be that of its name.
type slurmNode struct{ name, addr string }

var nodeLine = regexp.MustCompile(`(?m)^NodeName=(\S+) .*?\bNodeAddr=(\S+)`)

func describeNodes(ctx context.Context) ([]slurmNode, error) {
	list := os.Getenv("SLURM_JOB_NODELIST")
	if list == "" || list[0] == '-' {
		return nil, errors.New("this process is in no Slurm job; start it from sbatch or salloc")
	}
	ctx, cancel := context.WithTimeout(ctx, joinTimeout)
	defer cancel()
	output, err := exec.CommandContext(ctx, "scontrol", "--oneliner", "show", "node", list).CombinedOutput()
	var nodes []slurmNode
	for _, match := range nodeLine.FindAllStringSubmatch(string(output), -1) {
		nodes = append(nodes, slurmNode{match[1], match[2]})
	}
	if err == nil && nodes == nil {
		err = errors.New("it lists none")
	}
	if err != nil {
		return nil, fmt.Errorf("scontrol cannot describe the nodes %s: %w %s", list, err, strings.TrimSpace(string(output)))
	}
	return nodes, nil
}

// listenOptions does not go by this machine's own name alone, which often leads to loopback.
func (o SlurmOptions) listenOptions(ctx context.Context) (ListenOptions, error) {
	listen := ListenOptions{Listen: o.Listen, Advertise: o.Advertise, Ports: o.Ports, Stderr: o.Stderr}
	if listen.Listen != "" {
		return listen, nil
	}
	nodes, err := describeNodes(ctx)
	for _, node := range nodes {
		var ip net.IP
		if ip, err = addressTowards(ctx, node.addr); err == nil {
			if listen.Listen = net.JoinHostPort(ip.String(), "0"); !ip.IsLoopback() {
				break
			}
		}
	}
	if err != nil {
		return listen, fmt.Errorf("cannot tell by which address the job's nodes reach this one: %w; say which one to listen on", err)
	}
	return listen, nil
}

// LaunchSlurm starts workers on some of the [SlurmNodes], and returns when all have joined. Each runs in a job step of its own, so that it
// can be replaced. The binary, which must have the same path on all nodes, gets one argument and must call [Join]. ctx bounds only the call.
func LaunchSlurm(ctx context.Context, nodes []Host, binary, argument string, opts SlurmOptions) (Cluster, error) {
	if !slices.ContainsFunc(nodes, func(h Host) bool { return h.Slots > 0 }) {
		return nil, errors.New("cannot start workers without nodes")
	}
	listen, err := opts.listenOptions(ctx)
	if err != nil {
		return nil, err
	}
	// srun takes these for options, and they describe the job's tasks, not the workers.
	layout := regexp.MustCompile(`^(SLURM|SRUN)_(NTASKS|NPROCS|CPUS_PER_TASK|TRES_PER_TASK|CPU_BIND|DISTRIBUTION)`)
	env := slices.DeleteFunc(os.Environ(), layout.MatchString)
	return spawn(ctx, listen, nodes, newLogins(opts.Stderr), func(node string) *exec.Cmd {
		cmd := exec.Command("srun", "--nodes=1", "--ntasks=1", "--nodelist="+node, "--overlap", "--whole", "--cpu-bind=none", "--mpi=none",
			"--export=ALL", "--job-name=tidegraph-worker", "/bin/sh", "-c", `f=$0 a=$1; `+workerScript, binary, argument)
		cmd.Env = env
		return cmd
	})
}
