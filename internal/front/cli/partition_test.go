package cli

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const twoTriangles = "a b\nb c\nc a\nc x\nx y\ny =z\n=z x\n"

// partitionTriangles runs the command in a new directory that holds g.txt.
func partitionTriangles(t *testing.T, args string) (stdout string, err error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("g.txt", []byte(twoTriangles), 0o600); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	cmd := newPartitionCommand()
	cmd.SetOut(&out)
	cmd.SetErr(io.Discard)
	cmd.SetArgs(strings.Fields(args))
	err = cmd.Execute()
	return out.String(), err
}

func TestPartitionCutsTheBridge(t *testing.T) {
	stdout, err := partitionTriangles(t, "g.txt 2 --undirected --out p.csv --json")
	if err != nil {
		t.Fatal(err)
	}
	var got partitionSummary
	if err := json.Unmarshal([]byte(stdout), &got); err != nil {
		t.Fatal(err)
	}
	if want := (partitionSummary{Vertices: 6, Edges: 7, Parts: 2, Cut: 1, Ghosts: 2, Seconds: got.Seconds}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	const want = "vertex,part\na,0\nb,0\nc,0\nx,1\ny,1\n'=z,1\n"
	mirrored := strings.NewReplacer("0", "1", "1", "0").Replace(want)
	if table, err := os.ReadFile("p.csv"); string(table) != want && string(table) != mirrored {
		t.Errorf("wrote %q (%v), want %q", table, err, want)
	}
}

func TestPartitionRefusesBadArguments(t *testing.T) {
	for args, cause := range map[string]string{
		"g.txt --out p.csv":          "number of parts",
		"g.txt 0 --out p.csv":        "whole number",
		"g.txt two --out p.csv":      "whole number",
		"g.txt 2":                    "give --out",
		"g.txt 2 --out .":            "is a directory",
		"g.txt 2 --out ./g.txt":      "overwrite the graph",
		"g.txt 2 --out absent/p.csv": "cannot write",
		"absent.txt 2 --out p.csv":   "absent.txt",
	} {
		_, err := partitionTriangles(t, args)
		if exitStatus(err) != exitUsage || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want a usage error with %q", args, err, cause)
		}
		if files, _ := filepath.Glob("*"); len(files) != 1 {
			t.Errorf("%s: left %v", args, files)
		}
	}
}
