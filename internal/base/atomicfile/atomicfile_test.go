package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestWriteIsAllOrNothing(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(file, []byte("old"), 0o600), os.Symlink(file, link), Check(dir)); err != nil {
		t.Fatal(err)
	}
	fresh := strings.Repeat("new", 100_000)
	for _, step := range []struct {
		fault error
		want  string
	}{{errors.New("disk full"), "old"}, {nil, fresh}} {
		err := Write(link, func(w io.Writer) error {
			_, err := io.WriteString(w, fresh)
			return errors.Join(err, step.fault)
		})
		if !errors.Is(err, step.fault) {
			t.Fatalf("got %v, want %v", err, step.fault)
		}
		if got, _ := os.ReadFile(file); string(got) != step.want {
			t.Errorf("after %v the file holds %.20q", err, got)
		}
		if info, err := os.Stat(file); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("the permissions changed: %v, %v", info, err)
		}
		if entries, _ := os.ReadDir(dir); len(entries) != 2 {
			t.Errorf("the directory holds %v", entries)
		}
	}
}
