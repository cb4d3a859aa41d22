//go:build system && linux

package systemtest

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// shown returns the commands on a page of the manual that match a pattern.
func shown(t *testing.T, page, pattern string) (commands []string) {
	for _, match := range regexp.MustCompile(`(?m)^ {4}(`+pattern+`)$`).FindAllStringSubmatch(read(t, page), -1) {
		commands = append(commands, match[1])
	}
	return commands
}

// desk returns a folder with the files that the manual's commands name, and the setting that finds the program.
func desk(t *testing.T, mpi string) (dir, path string) {
	dir = t.TempDir()
	const edges = "depot mill 2\nmill port 3\nport depot 7\n"
	roads := edges
	for i := range 200 {
		roads += fmt.Sprintln("port", i, 1)
	}
	for name, text := range map[string]string{
		"graph.txt": edges, "huge.txt": edges, "roads.txt": roads,
		"numbered.txt":     "0 depot mill 2\n1 mill port 3\n",
		"trips.csv":        "from,to,km,driver\ndepot,mill,2,Ann\nmill,port,3,Bo\n",
		"messages.txt":     "a b 1700000000\nb c 1701000000\nc a 1704000000\n",
		"interactions.tsv": "protein1\tprotein2\tscore\na\tb\t990\nb\tc\t150\n",
		"ratings.csv":      "user,item\n1,1\n1,2\n2,1\n",
		"edges.csv":        "source,target\n1,2\n",
		"nodes.csv":        "id,label\n1,depot\n2,mill\n3,port\n",
		"changes.txt":      "+ mill quay 1\ncommit\n- depot port\n",
	} {
		write(t, filepath.Join(dir, name), text)
	}
	command(t, "ln", "-s", filepath.Join(checkout(t), "examples"), dir)
	bin := filepath.Join(dir, "bin")
	command(t, "mkdir", bin)
	command(t, "ln", "-s", build(t, mpi), filepath.Join(bin, "coordinator"))
	return dir, "PATH=" + bin + string(os.PathListSeparator) + os.Getenv("PATH")
}

func TestReleaseTutorial(t *testing.T) {
	need(t, "curl")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	addr := listener.Addr().String()
	_ = listener.Close()
	script := strings.NewReplacer("127.0.0.1:8080", addr, "coordinator serve", "coordinator serve --http "+addr).
		Replace(strings.Join(shown(t, "../../../docs/tutorial.md", `\S.*`), "\n"))
	dir, path := desk(t, "")
	output := shell(t, dir, script, path)
	samples := ""
	for _, block := range regexp.MustCompile("(?s)```text\n(.*?)```").FindAllStringSubmatch(read(t, "../../../docs/tutorial.md"), -1) {
		samples += block[1]
	}
	for _, want := range append(strings.Split(samples, "\n"), "16 vertices, 23 edges") {
		if !strings.Contains(output, want) {
			t.Errorf("%q is missing from:\n%s", want, output)
		}
	}
}

// requireOutput checks that a command has written what its --out names.
func requireOutput(t *testing.T, dir, line string) {
	t.Helper()
	if out := regexp.MustCompile(`--out (\S+)`).FindStringSubmatch(line); out != nil {
		if _, err := os.Stat(filepath.Join(dir, out[1])); err != nil {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestReleaseCommandsInTheManual(t *testing.T) {
	pages, _ := filepath.Glob("../../../docs/*.md")
	ran := 0
	for _, page := range append(pages, "../../../README.md") {
		if name := filepath.Base(page); name == "tutorial.md" || name == "cluster.md" {
			continue
		}
		for _, line := range shown(t, page, `.*\bcoordinator [a-z]+ .*`) {
			dir, path := desk(t, "")
			shell(t, dir, strings.NewReplacer("tail -f", "cat", "go run ./cmd/", "", "roads.txt --columns skip", "numbered.txt --columns skip").Replace(line), path)
			requireOutput(t, dir, line)
			ran++
		}
	}
	if ran < 10 {
		t.Errorf("found only %d commands", ran)
	}
}

// The page's address and ssh's settings become those of the test's own network.
func TestNamespacesCommandsInTheManual(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	dir, path := desk(t, "openmpi")
	command(t, "cp", n.hosts, dir)
	lines := shown(t, "../../../docs/cluster.md", ".*")
	if len(lines) != 5 {
		t.Fatalf("the page shows %q, want a line each for MPI and SSH, and three for workers started by hand", lines)
	}
	byHand := lines[2] + "\nfor _ in $(seq 8); do " + strings.Replace(lines[4], "worker", "coordinator worker", 1) + " & done\n" + lines[3] + "\nwait"
	for _, script := range []string{lines[0], lines[1] + " --ssh-config " + n.sshConfig, strings.ReplaceAll(byHand, "192.0.2.10", address(0))} {
		output := shell(t, dir, strings.Join(n.in(0, "bash", "-ec", `"$SCRIPT"`), " "), append(n.mpiSettings(), path, "SCRIPT="+script)...)
		if !strings.Contains(output, "3 vertices, 3 edges") {
			t.Errorf("%s printed:\n%s", script, output)
		}
	}
	n.requireNothingLeft()
}
