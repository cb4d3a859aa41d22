package cli

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tidegraph/tidegraph/graph/format"
)

func executeGenerate(args string, out io.Writer) error {
	cmd := newGenerateCommand()
	cmd.SetArgs(strings.Fields(args))
	cmd.SetOut(out)
	cmd.SetErr(io.Discard)
	return cmd.Execute()
}

func TestGeneratedFilesReadBack(t *testing.T) {
	for args, rows := range map[string]int{
		"ba --vertices 50 --degree 2":  3 + 47*2,
		"rmat --scale 5 --weights 2-9": 32 * 8,
		"grid --rows 1 --cols 6":       5,
	} {
		var out bytes.Buffer
		if err := executeGenerate(args, &out); err != nil {
			t.Fatal(err)
		}
		r, err := format.Read(&out, args, format.Options{})
		if err != nil {
			t.Fatal(err)
		}
		got := r.Graph.NumEdges() + r.Cleanup.SelfLoops + r.Cleanup.Duplicates
		if got != rows || r.Weighted != strings.Contains(args, "--weights") {
			t.Errorf("%s: %d rows, weighted %t; want %d rows", args, got, r.Weighted, rows)
		}
	}
}

func TestGenerateRefusesBadSettings(t *testing.T) {
	for _, args := range []string{"tree", "ba x", "ba --weights 9-1", "ba --weights 0-0", "rmat --degree 0", "grid --rows 0", "updates"} {
		if executeGenerate(args, io.Discard) == nil {
			t.Errorf("%s was accepted", args)
		}
	}
}

func TestGeneratedUpdatesApply(t *testing.T) {
	path := filepath.Join(t.TempDir(), "towns.csv")
	if err := os.WriteFile(path, []byte("source,target\nAyr,New York\nNew York,Bath\nBath,Ely\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if executeGenerate("updates "+path+" --out "+path, io.Discard) == nil {
		t.Fatal("the graph was overwritten")
	}
	var out bytes.Buffer
	if err := executeGenerate("updates "+path+" --batches 5 --size 4 --weights 2-9", &out); err != nil {
		t.Fatal(err)
	}
	r, err := format.ReadFile(path, format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	changes := format.NewChangeReader(&out, "updates", format.ChangeOptions{})
	for range 5 {
		batch, err := changes.Next()
		if err != nil {
			t.Fatal(err)
		}
		if d := r.Graph.Apply(batch.Resolve(r.Names), 1); batch.Len() != 4 || d.Missed+len(d.Added) > 0 || r.Graph.NumEdges() != 3 {
			t.Fatalf("%d changes gave %+v", batch.Len(), d)
		}
	}
}
