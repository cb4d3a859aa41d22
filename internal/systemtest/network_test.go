//go:build system && linux

package systemtest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
)

const (
	hostCount = 4
	subnet    = "10.77.0.0/24" // exists only inside the namespaces
)

// network is a namespace for the coordinator, with a bridge to one for each host.
type network struct {
	t                *testing.T
	dir, prefix      string
	hosts, sshConfig string // files
}

var networks atomic.Int32

// address returns that of the coordinator for 0, and else that of a host.
func address(host int) string { return fmt.Sprintf("10.77.0.%d", 10+host) }

func (n *network) namespace(host int) string { return n.prefix + strconv.Itoa(host) }

func (n *network) in(host int, args ...string) []string {
	return append([]string{"ip", "netns", "exec", n.namespace(host)}, args...)
}

func newNetwork(t *testing.T) *network {
	if os.Geteuid() != 0 {
		t.Skip("only root can make network namespaces")
	}
	need(t, "ip", "nft", "ssh", "ssh-keygen", "unshare", "/usr/sbin/sshd")
	// Open MPI puts sockets below its directory, so the path must stay short.
	dir, err := os.MkdirTemp(scratch, "n")
	if err != nil {
		t.Fatal(err)
	}
	n := &network{t: t, dir: dir, prefix: fmt.Sprintf("tg%d-%d-", os.Getpid(), networks.Add(1))}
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
	key := filepath.Join(dir, "key")
	command(t, "ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key)
	var hosts string
	for host := 1; host <= hostCount; host++ {
		command(t, "ip", "netns", "add", n.namespace(host))
		ip(0, fmt.Sprintf("link add name port%d up master net type veth peer name net netns %s", host, n.namespace(host)))
		ip(host, "link set lo up")
		ip(host, "link set dev net up")
		ip(host, "addr add "+address(host)+"/24 dev net")
		n.startSSHD(host, key)
		hosts += address(host) + "\n"
	}
	n.hosts = write(t, filepath.Join(dir, "hosts"), hosts)
	n.sshConfig = write(t, filepath.Join(dir, "ssh_config"), fmt.Sprintf("IdentityFile %s\nIdentitiesOnly yes\nUserKnownHostsFile %s\nKexAlgorithms curve25519-sha256\n",
		key, write(t, filepath.Join(dir, "known_hosts"), "* "+read(t, key+".pub"))))
	return n
}

// mpiSettings is the environment that keeps Open MPI inside the network.
func (n *network) mpiSettings() []string {
	return []string{
		"TMPDIR=" + n.dir, "OMPI_MCA_plm_rsh_args=-F " + n.sshConfig, "OMPI_MCA_plm_rsh_no_tree_spawn=1",
		"OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,tcp", "OMPI_MCA_btl_tcp_if_include=" + subnet, "OMPI_MCA_oob_tcp_if_include=" + subnet,
	}
}

// startSSHD gives a host its own name, home and /run, as a machine has.
func (n *network) startSSHD(host int, key string) {
	home := filepath.Join(n.dir, strconv.Itoa(host))
	if err := os.Mkdir(home, 0o700); err != nil {
		n.t.Fatal(err)
	}
	config := write(n.t, home+".conf", fmt.Sprintf("ListenAddress %s\nHostKey %s\nAuthorizedKeysFile %[2]s.pub\nStrictModes no\nUsePAM no\nPidFile none\n"+
		"PasswordAuthentication no\nSetEnv HOME=%s TMPDIR=%[3]s\n", address(host), key, home))
	script := `hostname "$0" && mount -t tmpfs none /run && mkdir /run/sshd && exec /usr/sbin/sshd -D -e -f "$1"`
	args := n.in(host, "unshare", "--uts", "--mount", "sh", "-c", script, "host"+strconv.Itoa(host), config)
	sshd, output := exec.Command(args[0], args[1:]...), new(log)
	sshd.Stderr = output
	if err := sshd.Start(); err != nil {
		n.t.Fatal(err)
	}
	go func() { _ = sshd.Wait() }()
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

func (n *network) requireNothingLeft() {
	for host := range hostCount + 1 {
		eventually(n.t, fmt.Sprintf("nothing but sshd runs on host %d, which has %v", host, n.processes(host)), func() bool {
			for _, name := range n.processes(host) {
				if !strings.HasPrefix(name, "sshd") {
					return false
				}
			}
			return true
		})
	}
}

func (n *network) remove() {
	for host := range hostCount + 1 {
		for pid := range n.processes(host) {
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
		_ = exec.Command("ip", "netns", "delete", n.namespace(host)).Run()
	}
}
