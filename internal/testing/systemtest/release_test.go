//go:build system

package systemtest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

const python = "/usr/bin/python3" // Debian's modules are for this one

// shell runs a script in a folder, and stops at its first failure. What it leaves running is ended.
func shell(t *testing.T, dir, script string, env ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "bash", "-ec", script)
	cmd.Dir, cmd.Env, cmd.WaitDelay = dir, append(os.Environ(), env...), time.Second
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	output, err := cmd.CombinedOutput()
	if err != nil {
		if cmd.Process != nil {
			_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
		}
		t.Fatalf("%s: %v\n%s", script, err, output)
	}
	return string(output)
}

func checkout(t *testing.T) string {
	root, err := filepath.Abs("../../..")
	if err != nil {
		t.Fatal(err)
	}
	return root
}

// requireAllAnalyses runs a coordinator far from the checkout.
func requireAllAnalyses(t *testing.T, coordinator, version string) {
	dir := t.TempDir()
	output := shell(t, dir, `printf 'a b 2\nb c 3\n' >g.txt; "$BIN" --version; "$BIN" run g.txt --out out --verify; ls out`, "BIN="+coordinator)
	for _, want := range []string{version, "closeness.csv", "components.csv", "mst.csv", "blocks.csv", "sssp.csv", "agrees with plain Dijkstra"} {
		if !strings.Contains(output, want) {
			t.Errorf("%q is missing from:\n%s", want, output)
		}
	}
}

func TestReleaseArchive(t *testing.T) {
	need(t, "make", "tar", "sha256sum")
	dist, platform := t.TempDir(), runtime.GOOS+"-"+runtime.GOARCH
	command(t, "make", "-C", checkout(t), "dist", "VERSION=v9.9.9", "DIST="+dist, "PLATFORMS="+platform)
	shell(t, dist, "sha256sum -c SHA256SUMS; tar xzf *.tar.gz")
	requireAllAnalyses(t, filepath.Join(dist, "tidegraph-v9.9.9-"+platform, "coordinator"), "v9.9.9")
}

// git is told to find the module's address in a local repository, and to speak no other protocol.
func TestReleaseGoInstall(t *testing.T) {
	need(t, "git")
	dir, version := t.TempDir(), fmt.Sprintf("v0.0.0-test%d", time.Now().Unix())
	shell(t, dir, `git clone -q "$ROOT" repository; git -C repository tag `+version+`; go install `+module+`/cmd/coordinator@`+version,
		"ROOT="+checkout(t), "GOBIN="+dir, "GOPRIVATE="+module, "GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=2",
		"GIT_CONFIG_KEY_0=url.file://"+dir+"/repository.insteadOf", "GIT_CONFIG_VALUE_0=https://"+module,
		"GIT_CONFIG_KEY_1=safe.directory", "GIT_CONFIG_VALUE_1=*")
	requireAllAnalyses(t, filepath.Join(dir, "coordinator"), version)
}

func needModules(t *testing.T, modules string) {
	if exec.Command(python, "-c", "import "+modules).Run() != nil {
		t.Skipf("%s lacks one of %s", python, modules)
	}
}

func TestReleasePythonExample(t *testing.T) {
	needModules(t, "matplotlib")
	s, picture := startServer(t), filepath.Join(t.TempDir(), "components.png")
	defer s.kill()
	s.status(t)
	command(t, python, "../../../examples/feed.py", s.url, picture)
	if now := s.status(t); now.Version != 51 || !strings.HasPrefix(read(t, picture), "\x89PNG") {
		t.Errorf("the server is at version %d, or there is no picture", now.Version)
	}
}

// The calls and flags come from the table in the manual.
func TestReleaseFlagsReproduceOtherLibraries(t *testing.T) {
	needModules(t, "igraph, networkx")
	const compare = `
import csv, math, sys, igraph, networkx
from networkx import closeness_centrality
G = networkx.read_weighted_edgelist(sys.argv[1], create_using=networkx.DiGraph)
g = igraph.Graph.Read_Ncol(sys.argv[1], directed=True)
want = eval(sys.argv[2])
want = want if isinstance(want, dict) else dict(zip(g.vs["name"], want))
got = {row["vertex"]: float(row["closeness"]) for row in csv.DictReader(open(sys.argv[3]))}
assert got.keys() == want.keys() and all(math.isclose(got[v], 0 if math.isnan(x) else x) for v, x in want.items()), (got, want)`
	dir := t.TempDir()
	graph := write(t, filepath.Join(dir, "arcs.txt"), "a b 2\nb c 0.5\nc a 4\nc d 1\ne d 3\nx y 7\n")
	rows := regexp.MustCompile("(?m)^\\| (?:NetworkX|igraph) \\| `(.*)` \\| `(.*)` \\|$").FindAllStringSubmatch(read(t, "../../../docs/commands.md"), -1)
	for _, row := range rows {
		args := append([]string{build(t, ""), "run", graph, "--out", dir}, strings.Fields(row[2])...)
		if !strings.Contains(row[2], "--undirected") {
			args = append(args, "--directed")
		}
		command(t, args...)
		command(t, python, "-c", compare, graph, row[1], filepath.Join(dir, "closeness.csv"))
	}
	if len(rows) != 4 {
		t.Errorf("the table has %d rows for NetworkX and igraph", len(rows))
	}
}
