//go:build system && linux

package systemtest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
)

const (
	hostCount = 4              // of most networks
	subnet    = "10.77.0.0/24" // exists only inside the namespaces
)

// network is a namespace for the coordinator, with a bridge to one for each host.
type network struct {
	t                *testing.T
	dir, prefix      string
	hosts, sshConfig string // files
	count            int    // of the hosts
}

var networks atomic.Int32

// address returns that of the coordinator for 0, and else that of a host.
func address(host int) string { return fmt.Sprintf("10.77.0.%d", 10+host) }

func (n *network) namespace(host int) string { return n.prefix + strconv.Itoa(host) }

func (n *network) in(host int, args ...string) []string {
	return append([]string{"ip", "netns", "exec", n.namespace(host)}, args...)
}

func newNetwork(t *testing.T) *network { return bareNetwork(t, hostCount).withSSH() }

// bareNetwork has nothing running on its hosts.
func bareNetwork(t *testing.T, count int) *network {
	if os.Geteuid() != 0 {
		t.Skip("only root can make network namespaces")
	}
	need(t, "ip", "nft", "unshare")
	// Open MPI puts sockets below its directory, so the path must stay short.
	dir, err := os.MkdirTemp(scratch, "n")
	if err != nil {
		t.Fatal(err)
	}
	n := &network{t: t, dir: dir, count: count, prefix: fmt.Sprintf("tg%d-%d-", os.Getpid(), networks.Add(1))}
	if output, err := exec.Command("ip", "netns", "add", n.namespace(0)).CombinedOutput(); err != nil {
		t.Skipf("this machine does not allow network namespaces: %s", output)
	}
	t.Cleanup(n.remove)
	ip := func(host int, line string) {
		command(t, append([]string{"ip", "-n", n.namespace(host)}, strings.Fields(line)...)...)
	}
	ip(0, "link set lo up")
	ip(0, "link add name net up type bridge")
	ip(0, "addr add "+address(0)+"/24 dev net")
	for host := 1; host <= count; host++ {
		command(t, "ip", "netns", "add", n.namespace(host))
		ip(0, fmt.Sprintf("link add name port%d up master net type veth peer name net netns %s", host, n.namespace(host)))
		ip(host, "link set lo up")
		ip(host, "link set dev net up")
		ip(host, "addr add "+address(host)+"/24 dev net")
	}
	return n
}

func (n *network) withSSH() *network {
	t, key, hosts := n.t, filepath.Join(n.dir, "key"), ""
	need(t, "ssh", "ssh-keygen", "/usr/sbin/sshd")
	command(t, "ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key)
	for host := 1; host <= n.count; host++ {
		n.startSSHD(host, key)
		hosts += address(host) + "\n"
	}
	n.hosts = write(t, filepath.Join(n.dir, "hosts"), hosts)
	n.sshConfig = write(t, filepath.Join(n.dir, "ssh_config"), fmt.Sprintf("IdentityFile %s\nIdentitiesOnly yes\nUserKnownHostsFile %s\nKexAlgorithms curve25519-sha256\n",
		key, write(t, filepath.Join(n.dir, "known_hosts"), "* "+read(t, key+".pub"))))
	return n
}

// mpiSettings is the environment that keeps an MPI inside the network.
func (n *network) mpiSettings() []string {
	return []string{
		"TMPDIR=" + n.dir, "OMPI_MCA_plm_rsh_args=-F " + n.sshConfig, "OMPI_MCA_plm_rsh_no_tree_spawn=1",
		"OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,tcp", "OMPI_MCA_btl_tcp_if_include=" + subnet, "OMPI_MCA_oob_tcp_if_include=" + subnet,
		"HYDRA_IFACE=net", "HYDRA_LAUNCHER_EXTRA_ARGS=-F " + n.sshConfig, "UCX_TLS=self,tcp", "UCX_NET_DEVICES=net",
	}
}

// daemon starts a program on a host, with a name, a /run and shared memory of its own, as a machine has.
func (n *network) daemon(host int, env []string, program ...string) *log {
	script := `hostname "$0" && mount -t tmpfs none /run && mount -t tmpfs none /dev/shm && mkdir /run/sshd && exec "$@"`
	args := n.in(host, append([]string{"unshare", "--uts", "--mount", "sh", "-c", script, "host" + strconv.Itoa(host)}, program...)...)
	cmd, output := exec.Command(args[0], args[1:]...), new(log)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), env...), output, output
	if err := cmd.Start(); err != nil {
		n.t.Fatal(err)
	}
	go func() { _ = cmd.Wait() }()
	return output
}

// startSSHD gives a host its own home.
func (n *network) startSSHD(host int, key string) {
	home := filepath.Join(n.dir, strconv.Itoa(host))
	if err := os.Mkdir(home, 0o700); err != nil {
		n.t.Fatal(err)
	}
	config := write(n.t, home+".conf", fmt.Sprintf("ListenAddress %s\nHostKey %s\nAuthorizedKeysFile %[2]s.pub\nStrictModes no\nUsePAM no\nPidFile none\n"+
		"PasswordAuthentication no\nSetEnv HOME=%s TMPDIR=%[3]s\n", address(host), key, home))
	output := n.daemon(host, nil, "/usr/sbin/sshd", "-D", "-e", "-f", config)
	eventually(n.t, "sshd listens", func() bool { return strings.Contains(output.String(), "listening") })
}

// processes returns those in a host's namespace, all of which this test has started, by id and name.
func (n *network) processes(host int) map[int]string {
	found := map[int]string{}
	output, _ := exec.Command("ip", "netns", "pids", n.namespace(host)).Output()
	for _, word := range strings.Fields(string(output)) {
		if name, err := os.ReadFile("/proc/" + word + "/comm"); err == nil {
			pid, _ := strconv.Atoi(word)
			found[pid] = strings.TrimSpace(string(name))
		}
	}
	return found
}

// worker waits for the worker of a host.
func (n *network) worker(host int) (pid int) {
	eventually(n.t, "a worker runs", func() bool {
		for id, name := range n.processes(host) {
			if strings.HasPrefix(name, "worker-") || strings.HasPrefix(name, "coordinator") {
				pid = id
			}
		}
		return pid != 0
	})
	return pid
}

// cut drops all that passes between a host and an address or subnet.
func (n *network) cut(host int, from string) {
	command(n.t, n.in(host, "nft", fmt.Sprintf("add table ip cut; add chain ip cut in { type filter hook input priority 0; }; "+
		"add rule ip cut in iifname net ip saddr %s drop; add chain ip cut out { type filter hook output priority 0; }; "+
		"add rule ip cut out oifname net ip daddr %[1]s drop", from))...)
}

// firewall lets nothing into a host but answers and what the rules accept.
func (n *network) firewall(host int, rules ...string) {
	script := "add table ip wall; add chain ip wall in { type filter hook input priority 0; policy drop; }"
	for _, rule := range append(rules, "iifname lo", "ct state established") {
		script += "; add rule ip wall in " + rule + " accept"
	}
	command(n.t, n.in(host, "nft", script)...)
}

func (n *network) requireNothingLeft() {
	for host := range n.count + 1 {
		eventually(n.t, fmt.Sprintf("nothing but daemons run on host %d, which has %v", host, n.processes(host)), func() bool {
			for _, name := range n.processes(host) {
				if !strings.HasPrefix(name, "sshd") && !slices.Contains([]string{"munged", "slurmctld", "slurmscriptd", "slurmd"}, name) {
					return false
				}
			}
			return true
		})
	}
}

func (n *network) remove() {
	for host := range n.count + 1 {
		for pid := range n.processes(host) {
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
		_ = exec.Command("ip", "netns", "delete", n.namespace(host)).Run()
	}
}
