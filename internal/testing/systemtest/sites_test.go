//go:build system && linux

package systemtest

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

// pastFailureDetection is longer than a worker may go without showing life.
const pastFailureDetection = 11 * time.Second

func (j *job) requireWorkers(count int) {
	if got := len(summaryIn(j.t, j.out).Workers); got != count || strings.Contains(j.stderr.String(), "lost") {
		j.t.Errorf("the run ended with %d workers, want %d and none lost", got, count)
	}
}

func TestNamespacesBehindAJumpHostAndFirewalls(t *testing.T) {
	t.Parallel()
	const hosts, jump, ports = 16, 17, "7400-7403"
	n := bareNetwork(t, jump).withSSH()
	write(t, n.hosts, strings.TrimSuffix(read(t, n.hosts), address(jump)+"\n"))
	write(t, n.sshConfig, read(t, n.sshConfig)+fmt.Sprintf("Host * !%s\nProxyJump %[1]s\n", address(jump)))
	for host := range hosts + 1 {
		n.firewall(host, "tcp dport "+ports, "udp dport "+ports, "tcp dport 22 ip saddr "+address(jump))
	}
	j := prepareSmall(t).start(t, n, "", "--hosts", n.hosts, "--ssh-config", n.sshConfig, "--ports", ports, "--groups=1")
	j.awaitVersions(1)
	time.Sleep(pastFailureDetection)
	j.feed()
	j.finishExact()
	j.requireWorkers(hosts)
	n.requireNothingLeft()
}

func TestNamespacesAFirewallIsNamedAsTheCause(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.firewall(0)
	j := prepareSmall(t).start(t, n, "", "--hosts", n.hosts, "--ssh-config", n.sshConfig)
	if err := j.cmd.Wait(); err == nil || err.Error() != "exit status 1" || !strings.Contains(j.stderr.String(), "firewall") {
		t.Errorf("got %v, want status 1 and word of the firewall", err)
	}
	n.requireNothingLeft()
}

// This one has the machine to itself.
func TestNamespacesSixtyFourWorkersStartTogether(t *testing.T) {
	const workers = 64
	n, addr := bareNetwork(t, hostCount), address(0)+":7400"
	secret := write(t, filepath.Join(n.dir, "secret"), "a secret of a proper length\n")
	for i := range workers {
		n.daemon(1+i%hostCount, nil, build(t, ""), "worker", "--join", addr, "--secret-file", secret)
	}
	j := prepareSmall(t).start(t, n, "", "--listen", addr, fmt.Sprint("--workers=", workers), "--secret-file", secret, "--verify")
	j.feed()
	j.finishExact()
	j.requireWorkers(workers)
	n.requireNothingLeft()
}

func listenOn(t *testing.T, host string) net.Listener {
	listener, err := net.Listen("tcp", host+":0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

// forward passes the connections of a listener on to an address.
func forward(front net.Listener, to string) {
	for {
		outer, err := front.Accept()
		if err != nil {
			return
		}
		inner, err := net.Dial("tcp", to)
		if err != nil {
			_ = outer.Close()
			continue
		}
		for _, ends := range [][2]net.Conn{{outer, inner}, {inner, outer}} {
			go func() {
				_, _ = io.Copy(ends[0], ends[1])
				_ = ends[0].Close()
			}()
		}
	}
}

// The gossip's port is not forwarded, and the workers come before anything listens behind the forwarder.
func TestClusterBehindAPortForwarder(t *testing.T) {
	t.Parallel()
	w, out, front, back := prepareSmall(t), t.TempDir(), listenOn(t, "127.0.0.2"), listenOn(t, "127.0.0.1")
	_ = back.Close()
	go forward(front, back.Addr().String())
	const script = `for _ in 1 2; do "$0" worker --join "$1" --join-timeout 60s & done; sleep 1
		{ sleep "$6"; cat "$4"; } | "$0" run "$3" --updates - --out "$5" --workers 2 --listen "$2" --advertise "$1"`
	cmd := exec.CommandContext(t.Context(), "sh", "-c", script, build(t, ""), front.Addr().String(), back.Addr().String(),
		w.graph, w.updates, out, fmt.Sprint(pastFailureDetection.Seconds()))
	cmd.Env = append(os.Environ(), "TIDEGRAPH_SECRET=a secret of a proper length")
	if output, err := cmd.CombinedOutput(); err != nil || strings.Contains(string(output), "lost") {
		t.Fatalf("%v\n%s", err, output)
	}
	w.requireEqual(t, out)
}

// Each pod is a host, and the name of the service becomes the coordinator's address.
func TestNamespacesCommandsOfTheKubernetesManifest(t *testing.T) {
	t.Parallel()
	need(t, "curl")
	const token = "a token of a proper length"
	n, env := bareNetwork(t, hostCount), []string{"TIDEGRAPH_SECRET=a secret of a proper length", "TIDEGRAPH_TOKEN=" + token}
	text := strings.NewReplacer("$(POD_IP)", address(0), "tidegraph:7400", address(0)+":7400", "=state", "="+t.TempDir()).Replace(read(t, "../../../examples/kubernetes.yaml"))
	var commands [2][]string
	for i, match := range regexp.MustCompile(`command: (.*)`).FindAllStringSubmatch(text, 2) {
		if err := json.Unmarshal([]byte(match[1]), &commands[i]); err != nil {
			t.Fatal(err)
		}
	}
	n.daemon(0, env, append([]string{build(t, "")}, commands[0][1:]...)...)
	for host := 1; host <= hostCount; host++ {
		n.daemon(host, env, append([]string{build(t, "")}, commands[1]...)...)
	}
	curl := n.in(1, "curl", "--silent", "--fail", "--noproxy", "*", "--resolve", "tidegraph:8080:"+address(0))
	eventually(t, "the probe finds the server ready", func() bool {
		return bounded(t, slices.Concat(curl, []string{"http://" + address(0) + ":8080/healthz"})...).Run() == nil
	})
	if answer := command(t, append(curl, "--header", "Authorization: Bearer "+token, "--data-binary", "+ a b", "http://tidegraph:8080/api/batches?wait=exact")...); !strings.Contains(answer, `"version":1`) {
		t.Errorf("a batch got the answer %s", answer)
	}
}
